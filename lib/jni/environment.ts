/** `JNIEnv` and `JavaVM`. All threads are given the same pointers, since the running Java thread says whose call it is. */

import type { Kind } from '../classfile/descriptors.ts';
import { JavaException } from '../errors/java-exception.ts';
import { CRuntime, POINTER_BYTES } from '../foreign/c-runtime.ts';
import { type Channel, offsetOfPlace, type Place } from '../foreign/channel.ts';
import { Crossing } from '../foreign/crossing.ts';
import type { Address } from '../memory/address-map.ts';
import type { JavaField } from '../runtime/classes/java-field.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { Loader } from '../runtime/classes/loader.ts';
import { throwableOf } from '../runtime/exceptions/throwables.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { Nullable } from '../runtime/native-arguments.ts';
import type { Argument, NativeResult, Value } from '../runtime/native-interface.ts';
import { isTask, type Task } from '../runtime/task.ts';
import type { ThreadStack } from '../runtime/threads/thread-stack.ts';
import type { Vm } from '../runtime/vm.ts';
import { type ArgumentList, isFloating, Places } from './argument-lists.ts';
import { arrayFunctions } from './arrays.ts';
import { invocationFunctions } from './invocation.ts';
import { memberFunctions } from './members.ts';
import { objectFunctions } from './objects.ts';
import { MemberIds, References } from './references.ts';
import { decodeUtf, stringFunctions } from './strings.ts';
import { environmentTable, INVOCATION_TABLE } from './table.ts';

/**
 * A shape is the parameters after the environment, a colon and the result, in the letters of descriptors. `J` serves
 * for pointers and ids, `T` is a C string, and `K` is a reference to a class, which arrives as a `JavaClass`. A dot
 * stands for variadic arguments, which arrive as one `ArgumentList`.
 */
export type JniFunction = [shape: string, body: (...args: never[]) => NativeResult | Task<NativeResult>];

export const JNI_OK = 0;
export const JNI_ERR = -1;

/** What belongs to one thread's newest call into C. */
interface Visit {
  /** Where `FindClass` looks. Undefined on a thread that C started, which uses the system class loader. */
  readonly loader: Loader | undefined;
  /** A global reference to the pending exception, or 0. */
  pending: number;
}

/** On both processors, the first register of each kind. */
function resultPlace(letter: string): Place {
  return { storage: isFloating(letter) ? 'vector' : 'integer', index: 0 };
}

export class Environment {
  readonly c: CRuntime;
  readonly references: References;
  readonly methods = new MemberIds<JavaMethod>();
  readonly fields = new MemberIds<JavaField>();
  readonly address: bigint;
  readonly javaVm: bigint;
  private readonly crossing: Crossing;
  private readonly visits = new WeakMap<ThreadStack, Visit>();

  constructor(readonly vm: Vm) {
    this.c = vm.state(CRuntime);
    this.crossing = vm.state(Crossing);
    this.references = new References(vm);
    const functions = {
      ...objectFunctions(this),
      ...memberFunctions(this),
      ...stringFunctions(this),
      ...arrayFunctions(this),
      ...invocationFunctions(this),
    };
    this.address = this.newInterface(environmentTable(), functions);
    this.javaVm = this.newInterface(INVOCATION_TABLE, functions);
  }

  get visit(): Visit {
    const { stack } = this.vm;
    if (!this.visits.has(stack)) this.visits.set(stack, { loader: undefined, pending: 0 });
    return this.visits.get(stack) as Visit;
  }

  get pending(): number {
    return this.visit.pending;
  }

  /** Calls a function of C in a frame of its own for local references, and throws what it leaves pending. */
  *call(loader: Loader, target: number, kinds: readonly Kind[], args: readonly Value[], result: string): Task<Value> {
    const { references, crossing, visit: outer } = this;
    const { stack } = this.vm;
    const channel = yield* crossing.channelFor(target);
    const { depth } = references;
    references.pushFrame();
    this.visits.set(stack, { loader, pending: 0 });
    try {
      const places = new Places(this.c.cpu);
      for (const [index, kind] of kinds.entries()) this.write(channel, places.next(kind), kind, args[index]);
      channel.setCall(target, places.stackBytes);
      yield* crossing.call(channel, target);
      const thrown = references.get(this.pending);
      if (thrown) throw JavaException.of(thrown);
      return result === 'V' ? null : (this.read(channel.incoming(resultPlace(result)), result) as Value);
    } finally {
      references.popFramesTo(depth);
      references.delete(this.pending);
      this.visits.set(stack, outer);
    }
  }

  setPending(throwable: JavaObject | null): void {
    this.references.delete(this.pending);
    this.visit.pending = this.references.global(throwable);
  }

  textAt(address: bigint): string {
    return decodeUtf(this.vm.nativeMemory.cString(address));
  }

  storePointer(target: bigint, pointer: bigint): void {
    this.vm.nativeMemory.view(target, POINTER_BYTES).writeBigInt64LE(pointer);
  }

  /** A copy for C to work on, since the collector may move the original. Zeroes follow it, to end a string. */
  lend(bytes: Buffer, isCopy: bigint): bigint {
    const { nativeMemory } = this.vm;
    const copy = nativeMemory.allocate(bytes.length + Uint16Array.BYTES_PER_ELEMENT);
    if (copy === 0n) throw new JavaException('java/lang/OutOfMemoryError');
    nativeMemory.view(copy, bytes.length).set(bytes);
    if (isCopy !== 0n) nativeMemory.view(isCopy, 1)[0] = 1;
    return copy;
  }

  /** A pointer to a table of functions, followed by that table. */
  private newInterface(names: readonly string[], functions: Record<string, JniFunction>): bigint {
    const address = this.vm.nativeMemory.allocate((names.length + 1) * POINTER_BYTES);
    const table = address + BigInt(POINTER_BYTES);
    this.storePointer(address, table);
    for (const [index, name] of names.entries()) {
      if (name in functions) this.storePointer(table + BigInt(index * POINTER_BYTES), this.export(functions[name]));
    }
    return address;
  }

  private export([shape, body]: JniFunction): bigint {
    const [parameters, result] = shape.split(':');
    return this.crossing.pointerTo((channel) => this.serve(channel, body, parameters, result));
  }

  private *serve(channel: Channel, body: JniFunction[1], parameters: string, result: string): Task<void> {
    const places = new Places(this.c.cpu);
    // The first argument is the environment.
    places.next('J');
    // C widens a variadic `float` to a `double`.
    const rest: ArgumentList = (kind) =>
      this.read(channel.incoming(places.next(kind)), isFloating(kind) ? 'D' : 'J') as number | bigint;
    try {
      const args = [...parameters].map((letter) =>
        letter === '.' ? rest : this.read(channel.incoming(places.next(letter)), letter),
      );
      const outcome = body(...(args as never[]));
      const value = isTask<NativeResult>(outcome) ? yield* outcome : outcome;
      if (result !== 'V') this.write(channel, resultPlace(result), result, value);
    } catch (error) {
      if (!(error instanceof JavaException)) throw error;
      this.setPending(yield* throwableOf(this.vm, error));
      channel.setSlot(offsetOfPlace(resultPlace(result)), 0n);
    }
  }

  private write(channel: Channel, place: Place, letter: string, value: NativeResult): void {
    const { heap } = this.vm;
    const offset = offsetOfPlace(place);
    if (isFloating(letter)) heap.write(channel.record + offset, letter as Kind, value as number);
    else if (letter !== 'L') channel.setSlot(offset, BigInt(value as number | bigint | boolean));
    else channel.setSlot(offset, BigInt(this.references.local(heap.toValue((value ?? null) as Argument) as Nullable)));
  }

  /** Only as many bits of a register count as the type has. */
  private read(slot: Address, letter: string): unknown {
    const { heap } = this.vm;
    if (!'LKT'.includes(letter)) return heap.read(slot, letter as Kind);
    const bits = heap.read(slot, 'J') as bigint;
    if (letter === 'T') return bits === 0n ? null : this.textAt(bits);
    const object = this.references.get(Number(bits));
    return letter === 'K' && object ? this.vm.classOf(object) : object;
  }
}
