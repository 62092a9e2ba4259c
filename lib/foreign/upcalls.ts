/** The function pointers that the linkers make for method handles. */

import { JavaException } from '../errors/java-exception.ts';
import type { Address } from '../memory/address-map.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { toJavaAddress } from '../runtime/native-memory.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import type { TypeSpec } from './c-runtime.ts';
import { failBelowC, runCallback } from './callbacks.ts';
import { type Operand, Registers } from './registers.ts';

/** How the stubs of one shape pass what C gives them to Java, and back. Each call has a block of memory for that. */
export interface UpcallShape {
  readonly parameters: readonly Operand[];
  readonly result: Operand;
  readonly blockBytes: number;
  /** Calls the handle with the arguments in the block, and leaves the result there. Java knows it as `address`. */
  invoke(handle: JavaObject, block: Address, address: bigint): Task<void>;
}

export class Upcalls {
  private readonly registers: Registers;
  private readonly handles = new Map<bigint, JavaObject>();
  /** koffi never frees a type, so stubs share them. */
  private readonly shapes = new Map<string, [UpcallShape, TypeSpec]>();

  constructor(private readonly vm: Vm) {
    this.registers = vm.state(Registers);
  }

  /** `describe` is called once for each key. */
  createStub(handle: JavaObject, key: string, describe: () => UpcallShape): bigint {
    const { vm, registers, shapes } = this;
    if (!shapes.has(key)) {
      const described = describe();
      shapes.set(key, [described, registers.prototype(described.parameters, described.result)]);
    }
    const [shape, prototype] = shapes.get(key) as [UpcallShape, TypeSpec];
    const callback = (...args: unknown[]): unknown => this.serve(shape, this.handles.get(stub) as JavaObject, args);
    const stub = registers.c.pointerTo(callback, prototype);
    this.handles.set(stub, vm.retain(handle));
    return stub;
  }

  freeStub(stub: bigint): boolean {
    const handle = this.handles.get(stub);
    if (!handle) return false;
    this.registers.c.freePointer(stub);
    this.vm.releaseHandle(handle);
    return this.handles.delete(stub);
  }

  private serve(shape: UpcallShape, handle: JavaObject, args: readonly unknown[]): unknown {
    const { vm } = this;
    const block = vm.native.allocate(shape.blockBytes);
    if (block === 0) failBelowC(vm, 'there is no memory left for a callback from C');
    try {
      for (const [index, parameter] of shape.parameters.entries()) parameter.write(block, args[index]);
      runCallback(vm, shape.invoke(handle, block, vm.nativeMemory.forC(toJavaAddress(block))));
      return shape.result.read(block);
    } catch (error) {
      if (error instanceof JavaException) failBelowC(vm, 'an exception escaped from a callback from C');
      throw error;
    } finally {
      vm.native.free(block);
    }
  }
}
