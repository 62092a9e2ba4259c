/** The process as C sees it: shared libraries, function pointers and true addresses, all through koffi. */

import { JavaException } from '../errors/java-exception.ts';
import type { Koffi } from '../host/koffi.ts';
import type { Vm } from '../runtime/vm.ts';

export type TypeSpec = Parameters<Koffi['sizeof']>[0];

/** koffi gives a 64-bit integer as a number whenever one can hold it. */
export type CInteger = number | bigint;
export type CFunction = (...args: unknown[]) => unknown;

export const POINTER_BYTES = 8;

const RTLD_LAZY = 1;

export class CRuntime {
  readonly koffi: Koffi;
  private readonly dlopen: (path: string, mode: number) => CInteger;
  private readonly dlsym: (handle: bigint, name: string) => CInteger;
  private readonly dlclose: (handle: bigint) => number;
  private readonly dlerror: () => string | null;
  private callbackCount = 0;

  constructor(vm: Vm) {
    const koffi = vm.nativeMemory.useProcessAddresses();
    if (!koffi) {
      const message = 'Calls into C need the optional package koffi, which tsjava could not load: npm install koffi';
      throw new JavaException('java/lang/UnsatisfiedLinkError', message);
    }
    this.koffi = koffi;
    const process = koffi.load(null);
    this.dlopen = process.func('int64_t dlopen(const char *, int)');
    this.dlsym = process.func('int64_t dlsym(int64_t, const char *)');
    this.dlclose = process.func('int dlclose(int64_t)');
    this.dlerror = process.func('const char *dlerror()');
  }

  /** The library's handle, or 0n with the reason in `lastError`. */
  open(path: string): bigint {
    return BigInt(this.dlopen(path, RTLD_LAZY));
  }

  get lastError(): string {
    return this.dlerror() ?? 'unknown error';
  }

  close(library: bigint): void {
    this.dlclose(library);
  }

  find(library: bigint, symbol: string): bigint {
    return BigInt(this.dlsym(library, symbol));
  }

  functionAt(address: bigint, prototype: TypeSpec): CFunction {
    return this.koffi.decode(address, prototype) as CFunction;
  }

  /** A function pointer through which C calls `callback`. */
  pointerTo(callback: (...args: never[]) => unknown, prototype: TypeSpec): bigint {
    const type = this.koffi.pointer(prototype);
    let pointer: bigint;
    try {
      pointer = this.koffi.register(callback, type);
    } catch (error) {
      const message = `Failed to allocate upcall stub: ${(error as Error).message}`;
      throw new JavaException('java/lang/OutOfMemoryError', message);
    }
    this.callbackCount++;
    return pointer;
  }

  freePointer(pointer: bigint): void {
    this.koffi.unregister(pointer);
    this.callbackCount--;
  }

  /** Whether C has any way to call Java: an upcall stub, or the functions of JNI. */
  get hasCallbacks(): boolean {
    return this.callbackCount > 0;
  }
}
