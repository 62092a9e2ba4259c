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
import { type Channel, codeAddressIn, copySlot, offsetOfPlace, type Place } from './channel.ts';
import { Crossing } from './crossing.ts';
import { SLOT_BYTES } from './machine/channel-record.ts';

/** What the VM itself is given beside the function's arguments, in the library's order. */
export enum StubArgument {
  Target,
  ReturnBuffer,
  Errno,
}

/** One argument of `linkToNative` and its place. */
export interface Move {
  /** `L` is the array of a heap segment, and the next argument is then the offset in it. */
  readonly kind: Kind;
  readonly position: number;
  readonly place: Place | StubArgument;
}

export interface DowncallShape {
  readonly moves: readonly Move[];
  readonly results: readonly Place[];
  /** C leaves the rest of the register undefined if this is narrower than an `int`. */
  readonly resultKind: ReturnKind;
  /** The program has promised that the function is short and does not call back. */
  readonly isCritical: boolean;
}

const VECTOR_BYTES = 16;

/** In a buffer, the library lays registers out one after the other, at their full widths. */
export const widthOf = ({ storage }: Place): number => (storage === 'vector' ? VECTOR_BYTES : SLOT_BYTES);

export function bufferOffsets(places: readonly Place[]): number[] {
  return places.map((_, count) => places.slice(0, count).reduce((sum, place) => sum + widthOf(place), 0));
}

/** A value's address among the outgoing arguments or its offset in a result, and its offset in a channel. */
type Transfer = readonly [java: number, channel: number];

class Downcall {
  private readonly isCritical: boolean;
  private readonly arguments: readonly Transfer[];
  private readonly results: readonly Transfer[];
  private readonly stackBytes: number;
  private readonly narrowResult: Kind | undefined;
  /** Where these arguments lie, if the call has them. */
  private readonly targetSlot: Address;
  private readonly returnBuffer: Address | undefined;
  private readonly errno: Address | undefined;
  private readonly heapSegments: readonly Address[];

  constructor(
    private readonly vm: Vm,
    private readonly crossing: Crossing,
    { moves, results, resultKind, isCritical }: DowncallShape,
  ) {
    const slotOf = ({ position }: Move): Address => OUTGOING_ARGUMENTS + position * ARGUMENT_BYTES;
    const stubArgument = (wanted: StubArgument): Address | undefined =>
      moves.filter(({ place }) => place === wanted).map(slotOf)[0];
    const forC = moves.filter((move): move is Move & { place: Place } => typeof move.place === 'object');
    this.isCritical = isCritical;
    this.narrowResult = (['B', 'C', 'S'] as const).find((kind) => kind === resultKind);
    this.arguments = forC.map((move) => [slotOf(move), offsetOfPlace(move.place)]);
    this.results = bufferOffsets(results).map((offset, index) => [offset, offsetOfPlace(results[index])]);
    this.stackBytes = Math.max(
      0,
      ...forC.map(({ place }) => (place.storage === 'stack' ? place.index + SLOT_BYTES : 0)),
    );
    this.targetSlot = stubArgument(StubArgument.Target) as Address;
    this.returnBuffer = stubArgument(StubArgument.ReturnBuffer);
    this.errno = stubArgument(StubArgument.Errno);
    this.heapSegments = moves.filter(({ kind }) => kind === 'L').map(slotOf);
  }

  /** Makes the call that the outgoing arguments describe, unless it could wait or call back. */
  tryAtOnce(): boolean {
    const { crossing } = this;
    const target = codeAddressIn(this.vm.memory, this.targetSlot);
    if (!this.isCritical && !crossing.isLeaf(target)) return false;
    for (const slot of this.heapSegments) this.makePointer(slot);
    this.passArguments(crossing.inPlace, target);
    crossing.callInPlace();
    this.takeResults(crossing.inPlace, this.pointerIn(this.returnBuffer), this.pointerIn(this.errno));
    return true;
  }

  /** Other calls overwrite the outgoing arguments whenever this one is set aside, so `write` puts them back. */
  *run(write: () => void): Task<void> {
    write();
    const target = codeAddressIn(this.vm.memory, this.targetSlot);
    const [returnBuffer, errno] = [this.pointerIn(this.returnBuffer), this.pointerIn(this.errno)];
    const channel = yield* this.crossing.channelFor(target);
    write();
    this.passArguments(channel, target);
    yield* this.crossing.call(channel, target);
    this.takeResults(channel, returnBuffer, errno);
  }

  private pointerIn(slot: Address | undefined): bigint | undefined {
    return slot === undefined ? undefined : this.vm.memory.data.getBigInt64(slot, true);
  }

  private passArguments(channel: Channel, target: number): void {
    for (const [slot, offset] of this.arguments) copySlot(this.vm.memory, channel.record + offset, slot);
    channel.setCall(target, this.stackBytes);
  }

  private takeResults(channel: Channel, returnBuffer: bigint | undefined, errno: bigint | undefined): void {
    const { memory, nativeMemory, heap } = this.vm;
    if (errno) nativeMemory.view(errno, Int32Array.BYTES_PER_ELEMENT).writeInt32LE(channel.errno);
    const start = returnBuffer ? nativeMemory.linearAddress(returnBuffer) : OUTGOING_ARGUMENTS;
    for (const [offset, source] of this.results) copySlot(memory, start + offset, channel.record + source);
    if (this.narrowResult) heap.write(start, 'I', heap.read(start, this.narrowResult));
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
    if (!this.numbers.has(key))
      this.numbers.set(key, this.downcalls.push(new Downcall(this.vm, this.vm.state(Crossing), shape)) - 1);
    return this.numbers.get(key) as number;
  }

  /** For compiled code. False if it must call `linkToNative` after all. */
  tryCall(entryPoint: Ref): boolean {
    if (this.numberOffset === 0) return false;
    const downcall = this.downcalls[this.vm.memory.word(entryPoint + this.numberOffset)];
    return downcall?.tryAtOnce() ?? false;
  }

  /** The body of `linkToNative`. `numberField` names the field in which the entry point holds its number. */
  call(method: JavaMethod, args: readonly Value[], numberField: string): Value | Task<Value> {
    const entryPoint = args.at(-1) as JavaObject;
    this.numberOffset = entryPoint.type.fieldNamed(numberField).offset;
    const downcall = this.downcalls[Number(entryPoint.get(numberField))] as Downcall;
    this.writeArguments(method, args);
    return downcall.tryAtOnce() ? this.readResult(method) : this.runAtSafepoint(downcall, method, args);
  }

  private *runAtSafepoint(downcall: Downcall, method: JavaMethod, args: readonly Value[]): Task<Value> {
    yield* downcall.run(() => this.writeArguments(method, args));
    return this.readResult(method);
  }

  private writeArguments({ argumentKinds }: JavaMethod, args: readonly Value[]): void {
    const { heap, memory } = this.vm;
    for (const [position, kind] of argumentKinds.entries()) {
      const slot = OUTGOING_ARGUMENTS + position * ARGUMENT_BYTES;
      if (kind === 'L') memory.setWord(slot, (args[position] as JavaObject | null)?.ref ?? 0);
      else heap.write(slot, kind, args[position]);
    }
  }

  private readResult({ type }: JavaMethod): Value {
    return type.resultKind === 'V' ? null : this.vm.heap.read(OUTGOING_ARGUMENTS, type.resultKind);
  }
}
