/** `JNIEnv` and `JavaVM`. No thread is switched out while it is in C, so one environment serves them all. */

import { JavaException } from '../errors/java-exception.ts';
import { type CInteger, CRuntime, POINTER_BYTES, type TypeSpec } from '../foreign/c-runtime.ts';
import { runCallback } from '../foreign/callbacks.ts';
import type { JavaField } from '../runtime/classes/java-field.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { Loader } from '../runtime/classes/loader.ts';
import { throwableOf } from '../runtime/exceptions/throwables.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { Argument, NativeResult } from '../runtime/native-interface.ts';
import { isTask, type Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { arrayFunctions } from './arrays.ts';
import { memberFunctions } from './members.ts';
import { objectFunctions } from './objects.ts';
import { MemberIds, References } from './references.ts';
import { decodeUtf, stringFunctions } from './strings.ts';
import { environmentTable, INVOCATION_TABLE } from './table.ts';

/**
 * A shape is the parameters after the environment, a colon and the result, in the letters of descriptors. `J` serves
 * for pointers and ids, `T` is a C string, and `K` is a reference to a class, which arrives as a `JavaClass`.
 */
export type JniFunction = [shape: string, body: (...args: never[]) => NativeResult | Task<NativeResult>];

export const JNI_OK = 0;
export const JNI_ERR = -1;

const C_TYPES: Readonly<Record<string, string | undefined>> = {
  Z: 'uint8_t',
  B: 'int8_t',
  C: 'uint16_t',
  S: 'int16_t',
  I: 'int32_t',
  F: 'float',
  D: 'double',
  V: 'void',
};

export class Environment {
  readonly c: CRuntime;
  readonly references: References;
  readonly methods = new MemberIds<JavaMethod>();
  readonly fields = new MemberIds<JavaField>();
  readonly address: bigint;
  readonly javaVm: bigint;
  /** Where `FindClass` looks. */
  loader: Loader;
  /** A global reference to the pending exception, or 0. */
  pending = 0;

  constructor(readonly vm: Vm) {
    if (process.arch !== 'x64')
      throw new JavaException('java/lang/UnsatisfiedLinkError', `tsjava does not support JNI on ${process.arch}`);
    this.c = vm.state(CRuntime);
    this.references = new References(vm);
    this.loader = vm.classes.boot;
    const functions = {
      ...objectFunctions(this),
      ...memberFunctions(this),
      ...stringFunctions(this),
      ...arrayFunctions(this),
    };
    this.address = this.newInterface(environmentTable(), functions);
    this.javaVm = this.newInterface(INVOCATION_TABLE, functions);
  }

  prototype(parameters: readonly string[], result: string): TypeSpec {
    const typeOf = (letter: string): string => C_TYPES[letter] ?? 'int64_t';
    return this.c.koffi.proto(typeOf(result), parameters.map(typeOf));
  }

  /** Runs C code in a frame of its own for local references, and throws what it leaves pending. */
  enter<T>(loader: Loader, call: () => T): T {
    const { references, loader: outerLoader, pending: outerPending } = this;
    const { depth } = references;
    references.pushFrame();
    this.loader = loader;
    this.pending = 0;
    try {
      const result = call();
      const thrown = references.get(this.pending);
      if (thrown) throw JavaException.of(thrown);
      return result;
    } finally {
      references.popFramesTo(depth);
      references.delete(this.pending);
      this.loader = outerLoader;
      this.pending = outerPending;
    }
  }

  setPending(throwable: JavaObject | null): void {
    this.references.delete(this.pending);
    this.pending = this.references.global(throwable);
  }

  toC(letter: string, value: NativeResult): unknown {
    if (letter !== 'L') return typeof value === 'boolean' ? Number(value) : value;
    return this.references.local(this.vm.heap.toValue((value ?? null) as Argument) as JavaObject | null);
  }

  fromC(letter: string, value: unknown): unknown {
    switch (letter) {
      case 'L':
        return this.references.get(Number(value));
      case 'K': {
        const mirror = this.references.get(Number(value));
        return mirror && this.vm.classOf(mirror);
      }
      case 'T':
        return value ? this.textAt(BigInt(value as CInteger)) : null;
      case 'J':
        return BigInt(value as CInteger);
      case 'Z':
        return value !== 0;
      default:
        return value;
    }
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
    const [letters, result] = shape.split(':');
    const parameters = [...letters];
    const callback = (_env: CInteger, ...args: unknown[]): unknown =>
      runCallback(this.vm, this.serve(body, parameters, result, args));
    return this.c.pointerTo(callback, this.prototype(['J', ...parameters], result));
  }

  private *serve(body: JniFunction[1], parameters: string[], result: string, args: unknown[]): Task<unknown> {
    try {
      const outcome = body(...(parameters.map((letter, index) => this.fromC(letter, args[index])) as never[]));
      return this.toC(result, isTask<NativeResult>(outcome) ? yield* outcome : outcome);
    } catch (error) {
      if (!(error instanceof JavaException)) throw error;
      this.setPending(yield* throwableOf(this.vm, error));
      return 0;
    }
  }
}
