/** The function pointers that the linkers make for method handles. */
import { JavaException } from '../errors/java-exception.ts';
import type { Address } from '../memory/address-map.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { Task } from '../runtime/task.ts';
import { attachFromC } from '../runtime/threads/lifecycle.ts';
import type { Vm } from '../runtime/vm.ts';
import { failBelowC } from './callbacks.ts';
import type { Channel } from './channel.ts';
import { Crossing } from './crossing.ts';

/** How a stub passes what C gives it to Java, and back. Each call has a block of memory for that. */
export interface UpcallShape {
  readonly blockBytes: number;
  /** Copies the arguments from the channel to the block. */
  takeArguments(channel: Channel, block: Address): void;
  /** Calls the handle with the arguments in the block, and leaves the result in the channel. */
  invoke(handle: JavaObject, channel: Channel, block: Address): Task<void>;
}

export class Upcalls {
  private readonly crossing: Crossing;
  private readonly handles = new Map<bigint, JavaObject>();

  constructor(private readonly vm: Vm) {
    this.crossing = vm.state(Crossing);
  }

  createStub(handle: JavaObject, shape: UpcallShape): bigint {
    const stub = this.crossing.pointerTo((channel) => this.serve(shape, this.handles.get(stub) as JavaObject, channel));
    this.handles.set(stub, this.vm.retain(handle));
    return stub;
  }

  freeStub(stub: bigint): boolean {
    const handle = this.handles.get(stub);
    if (!handle) return false;
    this.crossing.freePointer(stub);
    this.vm.releaseHandle(handle);
    return this.handles.delete(stub);
  }

  private *serve(shape: UpcallShape, handle: JavaObject, channel: Channel): Task<void> {
    const { vm } = this;
    const block = vm.native.allocate(shape.blockBytes);
    if (block === 0) failBelowC(vm, 'there is no memory left for a callback from C');
    try {
      shape.takeArguments(channel, block);
      if (!vm.thread.object) yield* attachFromC(vm, { isDaemon: true });
      yield* shape.invoke(handle, channel, block);
    } catch (error) {
      if (error instanceof JavaException) failBelowC(vm, 'an exception escaped from a callback from C');
      throw error;
    } finally {
      vm.native.free(block);
    }
  }
}
