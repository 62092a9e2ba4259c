/**
 * How native methods, and the launcher, see the VM.
 *
 * A native is a function of the VM, its receiver (unless it is static) and its arguments. It takes one of two forms:
 *
 * - A plain function is a *leaf*, called straight from WebAssembly. It may read, write, allocate and throw. If an
 *   allocation needs a collection first, the leaf is abandoned and run again, so it must allocate before it has any
 *   effect that cannot be repeated. A leaf that finds that it has to block or call Java returns a `Task` to do so.
 *   Where failure is common, it returns its `JavaException`, since a JavaScript `throw` takes microseconds.
 * - A generator function is *full*. The thread's compiled frames are unwound before it starts, which costs microseconds.
 *   It is never run twice, and it may block or call Java with `yield*`.
 *
 * Objects are seen through `JavaObject` handles, which stay right while the collector moves objects, and last until
 * the native returns. Views of memory (`bytes()` and the like) last only until the next allocation or yield.
 */
import type { JavaException } from '../errors/java-exception.ts';
import type { VmOptions } from '../vm-options.ts';
import type { JavaClass } from './classes/java-class.ts';
import type { JavaObject } from './java-object.ts';
import type { TailCall } from './relays.ts';
import type { Task } from './task.ts';

export { JavaException } from '../errors/java-exception.ts';
export { isTask } from './task.ts';
export type { JavaClass, JavaObject, Task };

/** A Java value: `long` is a bigint, `boolean` a boolean, and every other primitive, `char` too, a number. */
export type Value = number | bigint | boolean | JavaObject | null;

/** Where the VM takes a value, a string stands for a new `java.lang.String`. */
export type Argument = Value | string;

// biome-ignore lint/suspicious/noConfusingVoidType: natives of void methods return nothing
export type NativeResult = Argument | JavaException | TailCall | undefined | void;

/** Each native states its own parameter types, which its descriptor guarantees. */
export type Native<Context = NativeInterface> = (vm: Context, ...args: never[]) => NativeResult | Task<NativeResult>;

/**
 * Natives by internal class name, and then by name and descriptor: `'read0()I'`. Where a descriptor differs between
 * releases, list both. A method that has bytecode is never replaced.
 */
export type NativeTable<Context = NativeInterface> = Readonly<
  Record<string, Readonly<Record<string, Native<Context>>>>
>;

export type PrimitiveCode = 'Z' | 'B' | 'C' | 'S' | 'I' | 'J' | 'F' | 'D';

/** Memory outside the Java heap, by the `long` addresses that Java code holds. */
export interface NativeMemory {
  /** Memory that is zeroed unless that is declined, or 0n if there is no room. */
  allocate(bytes: number, zeroed?: boolean): bigint;
  free(address: bigint): void;
  /** To be called before allocating what a program may hand to C. It loads koffi, if that is installed. */
  useProcessAddresses(): void;
  /** A window on the memory, not a copy. It stays valid until the memory is freed. */
  view(address: bigint, length: number): Buffer;
  /** The bytes before the first NUL, as a window. */
  cString(address: bigint): Buffer;
  /**
   * Starts a module from `lib/wasm` on the VM's memory. To its code, the address of any window, on native memory or on
   * an array, is the window's `byteOffset`.
   */
  instantiate(module: Uint8Array<ArrayBuffer>, functions?: WebAssembly.ModuleImports): WebAssembly.Exports;
}

export interface NativeInterface {
  readonly options: VmOptions;
  /** The feature release of the class library: 17 or 25. */
  readonly release: number;
  readonly nativeMemory: NativeMemory;
  /** A number that stands for the running thread, above 0 and never reused. */
  readonly threadId: number;

  /** This VM's one instance of a class that holds natives' state, made on first use. */
  state<T>(kind: new (vm: NativeInterface) => T): T;

  /** A class of the boot loader, by internal name or array descriptor. It is loaded but not initialized. */
  bootClass(name: string): JavaClass;
  /** The class that a `java.lang.Class` stands for. */
  classOf(mirror: JavaObject): JavaClass;
  mirrorOf(type: JavaClass): JavaObject;
  /** A view through which the static fields of a class are read and written by name. */
  statics(type: JavaClass | string): FieldAccess;
  initialize(type: JavaClass | string): Task<JavaClass>;

  newString(text: string): JavaObject;
  /** A new `byte[]` with a copy of the bytes. */
  newBytes(bytes: Uint8Array): JavaObject;
  newPrimitiveArray(element: PrimitiveCode, length: number): JavaObject;
  /** A new array of references, with the given elements or that many nulls. */
  newArray(element: JavaClass | string, content: number | readonly (JavaObject | string | null)[]): JavaObject;
  /** An instance of an initialized class, with no constructor run. */
  allocate(type: JavaClass): JavaObject;

  /** Calls into Java name a method as `'valueOf(I)Ljava/lang/Integer;'`, and throw `JavaException` if it throws. */
  construct(type: JavaClass | string, descriptor: string, ...args: Argument[]): Task<JavaObject>;
  callStatic<T extends Value = Value>(type: JavaClass | string, method: string, ...args: Argument[]): Task<T>;
  callVirtual<T extends Value = Value>(receiver: JavaObject, method: string, ...args: Argument[]): Task<T>;

  /** Blocks this Java thread alone until the promise is settled. A rejection is thrown as it is. */
  await<T>(promise: Promise<T>): Task<T>;
  /** Blocks it until `done` is called. Another Java thread can do that without a turn of Node's event loop. */
  awaitEvent(start: (done: () => void) => void): Task<void>;
  /** Registers a way to look for awaited events without waiting. It is tried before each turn of the event loop. */
  addEventPoller(poll: () => void): void;
  /** Lets other threads run if this one's turn is over. A native that may work for long calls it every millisecond or so. */
  giveWay(): Task<void>;
  /** A handle that outlives the native, until `releaseHandle`. */
  retain(object: JavaObject): JavaObject;
  releaseHandle(retained: JavaObject): void;
  /** Runs a task on a new daemon thread of the system thread group. It may be called from any Node callback. */
  startSystemThread(name: string, body: () => Task<void>): void;
  /**
   * Turns an access beyond the end of a mapped file into an `InternalError`. Such a page is replaced by a blank one, so
   * `repair` is called to map the files again. Only for Linux with koffi.
   */
  catchMappingFaults(repair: () => void): void;
  /** Registers work for the moment that the VM ends, such as flushing output. */
  atExit(action: () => void | Promise<void>): void;
  /** Ends the VM with the status. The calling thread never runs again. */
  halt(status: number): Task<never>;
}

/** Fields by name, inherited and private ones too. `Int` serves byte, short and char, and `Double` serves float. */
export interface FieldAccess {
  getInt(name: string): number;
  getLong(name: string): bigint;
  getDouble(name: string): number;
  getBoolean(name: string): boolean;
  getObject(name: string): JavaObject | null;
  /** The text of a `String` field. */
  getText(name: string): string | undefined;
  /** A field that is known not to be null. */
  requireObject(name: string): JavaObject;
  set(name: string, value: Argument): void;
}
