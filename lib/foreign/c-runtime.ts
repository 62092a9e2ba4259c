/** The process as C sees it: shared libraries, true addresses and executable memory, all through koffi. */
import { JavaException } from '../errors/java-exception.ts';
import type { Koffi } from '../host/koffi.ts';
import { type Address, alignUp, KB } from '../memory/address-map.ts';
import { toJavaAddress } from '../runtime/native-memory.ts';
import type { Vm } from '../runtime/vm.ts';
import { ARM64 } from './machine/arm64.ts';
import type { GlueContext } from './machine/glue.ts';
import type { Processor } from './machine/processor.ts';
import { X64 } from './machine/x64.ts';

/** koffi gives a 64-bit integer as a number whenever one can hold it. */
export type CInteger = number | bigint;
export type CFunction = (...args: (CInteger | string | Buffer)[]) => CInteger;

export const POINTER_BYTES = 8;

const PROCESSORS: Readonly<Record<string, Processor | undefined>> = { x64: X64, arm64: ARM64 };

const RTLD_DEFAULT = 0n;
const RTLD_LAZY = 1;
const RTLD_NOLOAD = 4;
export const Protection = { READ: 1, WRITE: 2, EXECUTE: 4 };
export const MAP_PRIVATE_ANONYMOUS = 0x22;
const MAP_FAILED = -1n;
const PAGE_BYTES = 4 * KB;
const DlInfo = { fileName: 0, base: 8, SIZE: 32 };

export interface LoadedObject {
  readonly path: string;
  readonly base: bigint;
}

export class CRuntime implements GlueContext {
  readonly koffi: Koffi;
  readonly cpu: Processor;
  /** The name by which each address was looked up. */
  readonly symbols = new Map<bigint, string>();
  private readonly process: ReturnType<Koffi['load']>;
  private readonly functions = new Map<string, CFunction>();

  constructor(private readonly vm: Vm) {
    const cpu = process.platform === 'linux' && PROCESSORS[process.arch];
    if (!cpu) throw unsatisfiedLink(`tsjava does not support calls into C on ${process.platform} ${process.arch}`);
    const koffi = vm.nativeMemory.useProcessAddresses();
    if (!koffi) {
      throw unsatisfiedLink(
        'Calls into C need the optional package koffi, which tsjava could not load: npm install koffi',
      );
    }
    this.cpu = cpu;
    this.koffi = koffi;
    this.process = koffi.load(null);
    // Declaring a function would clear the error that this one is to report.
    this.declare('int64_t dlerror()');
  }

  /** A function of the C library, by its prototype. */
  declare(prototype: string): CFunction {
    if (!this.functions.has(prototype)) this.functions.set(prototype, this.process.func(prototype));
    return this.functions.get(prototype) as CFunction;
  }

  /** The library's handle, or 0n with the reason in `lastError`. */
  open(path: string, { ifLoaded = false } = {}): bigint {
    return BigInt(this.declare('int64_t dlopen(const char *, int)')(path, RTLD_LAZY | (ifLoaded ? RTLD_NOLOAD : 0)));
  }

  get lastError(): string {
    const message = BigInt(this.declare('int64_t dlerror()')());
    return message === 0n ? 'unknown error' : this.textAt(message);
  }

  close(library: bigint): void {
    this.declare('int dlclose(int64_t)')(library);
  }

  find(library: bigint, symbol: string): bigint {
    const address = BigInt(this.declare('int64_t dlsym(int64_t, const char *)')(library, symbol));
    this.symbols.set(address, symbol);
    return address;
  }

  libc(name: string): bigint {
    return this.find(RTLD_DEFAULT, name);
  }

  /** The library or executable in which an address lies. */
  objectAt(address: bigint): LoadedObject | undefined {
    const info = Buffer.alloc(DlInfo.SIZE);
    if (this.declare('int dladdr(int64_t, void *)')(address, info) === 0) return undefined;
    return { path: this.textAt(info.readBigInt64LE(DlInfo.fileName)), base: info.readBigInt64LE(DlInfo.base) };
  }

  /** The address by which C knows a place in the linear memory. */
  pointerTo(address: Address): bigint {
    return this.vm.nativeMemory.forC(toJavaAddress(address));
  }

  /** The pages are never writable and executable at once. Linux brings the instruction cache up to date when they change. */
  install(code: Uint8Array): bigint {
    const bytes = alignUp(code.length, PAGE_BYTES);
    const map = this.declare('int64_t mmap(int64_t, size_t, int, int, int, int64_t)');
    const protect = this.declare('int mprotect(int64_t, size_t, int)');
    const address = BigInt(map(0, bytes, Protection.READ | Protection.WRITE, MAP_PRIVATE_ANONYMOUS, -1, 0));
    if (address !== MAP_FAILED) {
      this.vm.nativeMemory.view(address, code.length).set(code);
      if (protect(address, bytes, Protection.READ | Protection.EXECUTE) === 0) return address;
    }
    throw new JavaException('java/lang/OutOfMemoryError', 'Failed to allocate executable memory for calls into C');
  }

  private textAt(address: bigint): string {
    return this.vm.nativeMemory.cString(address).toString();
  }
}

function unsatisfiedLink(message: string): JavaException {
  return new JavaException('java/lang/UnsatisfiedLinkError', message);
}
