/**
 * `MethodHandle.linkToNative`, in which the library's handle for a C function ends. Its last argument is an *entry
 * point*, which says in which register each of the others belongs.
 *
 * The arguments are read from `OUTGOING_ARGUMENTS`, and the result is left there. Compiled code writes them itself and
 * calls `tryCall`, so that a hot call needs no frame.
 */
import type { Kind, ReturnKind } from '../classfile/descriptors.ts';
import { type Address, OUTGOING_ARGUMENTS, type Ref } from '../memory/address-map.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { Value } from '../runtime/native-interface.ts';
import { toJavaAddress } from '../runtime/native-memory.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { ARGUMENT_BYTES } from '../stubs/calling-convention.ts';
import type { CFunction, CRuntime, TypeSpec } from './c-runtime.ts';
import { type Operand, Registers, Storage } from './registers.ts';

/** The indices of `Storage.STUB`. */
export const StubArgument = { TARGET: 0, RETURN_BUFFER: 1, ERRNO: 2 };

/** The library puts a variadic call's count of vector registers here. koffi does that by itself. */
const RAX = 0;
const HIGH_WORD = 2 ** 32;

/** One argument of `linkToNative` and its place. */
export interface Move {
  /** `L` is the array of a heap segment, and the next argument is then the offset in it. */
  readonly kind: Kind;
  readonly position: number;
  readonly storage: number;
  readonly index: number;
}

export interface DowncallShape {
  readonly moves: readonly Move[];
  readonly resultKind: ReturnKind;
  /** Of the registers that hold the result. */
  readonly resultStorages: readonly number[];
  /** The program has promised that the function does not call back. */
  readonly isCritical: boolean;
}

/** Calls the C functions that have one prototype. */
export class CCaller {
  private readonly prototype: TypeSpec;
  private readonly functions = new Map<number, CFunction>();
  private readonly values: unknown[];

  constructor(
    private readonly vm: Vm,
    private readonly parameters: readonly Operand[],
    readonly result: Operand,
  ) {
    this.prototype = vm.state(Registers).prototype(parameters, result);
    this.values = parameters.map(() => undefined);
  }

  /** `target` is where the function's address lies. Gives the result as koffi does. */
  call(target: Address, block: Address): unknown {
    const { parameters, values } = this;
    for (let index = 0; index < parameters.length; index++) values[index] = parameters[index].read(block);
    return this.functionIn(target)(...values);
  }

  private functionIn(slot: Address): CFunction {
    const { memory } = this.vm;
    // A number can hold any address of code, and is a quicker key than a bigint.
    const address = memory.word(slot + Uint32Array.BYTES_PER_ELEMENT) * HIGH_WORD + memory.word(slot);
    let callee = this.functions.get(address);
    if (!callee) {
      callee = this.vm.state(Registers).c.functionAt(BigInt(address), this.prototype);
      this.functions.set(address, callee);
    }
    return callee;
  }
}

const offsetOf = ({ position }: Move): number => position * ARGUMENT_BYTES;

function callerFor(vm: Vm, { moves, resultKind, resultStorages }: DowncallShape): CCaller {
  const registers = vm.state(Registers);
  const inRegisters = moves
    .filter(({ storage, index }) => storage === Storage.VECTOR || (storage === Storage.INTEGER && index !== RAX))
    .map((move) => registers.scalar(move.kind === 'L' ? 'J' : move.kind, offsetOf(move)));
  const onStack = registers.stack(moves.filter(({ storage }) => storage === Storage.STACK).map(offsetOf));
  return new CCaller(vm, [...inRegisters, ...onStack], registers.result(resultKind, resultStorages));
}

class Downcall {
  private readonly caller: CCaller;
  private readonly c: CRuntime;
  private readonly isCritical: boolean;
  /** Where these arguments lie, if the call has them. */
  private readonly target: Address;
  private readonly returnBuffer: Address | undefined;
  private readonly errno: Address | undefined;
  private readonly heapSegments: readonly Address[];

  constructor(
    private readonly vm: Vm,
    shape: DowncallShape,
  ) {
    const slotOf = (move: Move): Address => OUTGOING_ARGUMENTS + offsetOf(move);
    const stubArgument = (wanted: number): Address | undefined =>
      shape.moves.filter(({ storage, index }) => storage === Storage.STUB && index === wanted).map(slotOf)[0];
    this.caller = callerFor(vm, shape);
    this.c = vm.state(Registers).c;
    this.isCritical = shape.isCritical;
    this.target = stubArgument(StubArgument.TARGET) as Address;
    this.returnBuffer = stubArgument(StubArgument.RETURN_BUFFER);
    this.errno = stubArgument(StubArgument.ERRNO);
    this.heapSegments = shape.moves.filter(({ kind }) => kind === 'L').map(slotOf);
  }

  get mayCallBack(): boolean {
    return this.c.hasCallbacks && !this.isCritical;
  }

  run(): void {
    const { memory, nativeMemory } = this.vm;
    for (const slot of this.heapSegments) this.makePointer(slot);
    // A callback would overwrite the arguments, so all are read first.
    const errno = this.errno && memory.data.getBigInt64(this.errno, true);
    const buffer = this.returnBuffer && memory.data.getBigInt64(this.returnBuffer, true);
    const value = this.caller.call(this.target, OUTGOING_ARGUMENTS);
    if (errno) {
      const number = this.c.koffi.errno();
      nativeMemory.view(errno, Int32Array.BYTES_PER_ELEMENT).writeInt32LE(number);
    }
    this.caller.result.write(buffer ? nativeMemory.linearAddress(buffer) : OUTGOING_ARGUMENTS, value);
  }

  /** Only a critical call has heap segments. It reaches no safepoint, so the array stays where it is. */
  private makePointer(slot: Address): void {
    const { memory, nativeMemory } = this.vm;
    const array = memory.word(slot);
    const base = array === 0 ? 0n : nativeMemory.forC(toJavaAddress(array));
    memory.data.setBigInt64(slot, base + memory.data.getBigInt64(slot + ARGUMENT_BYTES, true), true);
  }
}

/** Entry points of one shape share a downcall, which is kept for good: a program has few shapes. */
export class Downcalls {
  /** By number. An entry point with 0 has not been given one yet. */
  private readonly downcalls: (Downcall | undefined)[] = [undefined];
  private readonly numbers = new Map<string, number>();
  /** Where an entry point holds its number. */
  private numberOffset = 0;

  constructor(private readonly vm: Vm) {}

  numberOf(shape: DowncallShape): number {
    const key = JSON.stringify(shape);
    if (!this.numbers.has(key)) this.numbers.set(key, this.downcalls.push(new Downcall(this.vm, shape)) - 1);
    return this.numbers.get(key) as number;
  }

  /** For compiled code. False if it must call `linkToNative` after all. */
  tryCall(entryPoint: Ref): boolean {
    if (this.numberOffset === 0) return false;
    const downcall = this.downcalls[this.vm.memory.word(entryPoint + this.numberOffset)];
    if (!downcall || downcall.mayCallBack) return false;
    downcall.run();
    return true;
  }

  /** The body of `linkToNative`. `numberField` names the field in which the entry point holds its number. */
  call(method: JavaMethod, args: readonly Value[], numberField: string): Value | Task<Value> {
    const entryPoint = args.at(-1) as JavaObject;
    this.numberOffset = entryPoint.type.fieldNamed(numberField).offset;
    const downcall = this.downcalls[Number(entryPoint.get(numberField))] as Downcall;
    return downcall.mayCallBack ? this.runAtSafepoint(downcall, method, args) : this.run(downcall, method, args);
  }

  private *runAtSafepoint(downcall: Downcall, method: JavaMethod, args: readonly Value[]): Task<Value> {
    return this.run(downcall, method, args);
  }

  private run(downcall: Downcall, { argumentKinds, type }: JavaMethod, args: readonly Value[]): Value {
    const { heap, memory } = this.vm;
    for (const [position, kind] of argumentKinds.entries()) {
      const slot = OUTGOING_ARGUMENTS + position * ARGUMENT_BYTES;
      if (kind === 'L') memory.setWord(slot, (args[position] as JavaObject | null)?.ref ?? 0);
      else heap.write(slot, kind, args[position]);
    }
    downcall.run();
    return type.resultKind === 'V' ? null : heap.read(OUTGOING_ARGUMENTS, type.resultKind);
  }
}
