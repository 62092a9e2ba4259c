/**
 * A C library that was compiled to WebAssembly. It has a memory of its own and no access to files, so nothing that a
 * damaged font, picture or profile makes it do can reach the VM. The build puts the libraries in dist/desktop/.
 */
import { readFileSync } from 'node:fs';
import { artifactPath } from '../../../lib/host/artifacts.ts';
import { JavaException } from '../../../lib/runtime/native-interface.ts';

/** A C function. Pointers and integers are all numbers. */
export type CFunction = (...args: number[]) => number;
export type Imports = Readonly<Record<string, (...args: number[]) => unknown>>;

const PAGE_BYTES = 65536;

/** The library gave up, or crashed. */
export class LibraryFault extends Error {}

export function isFault(error: unknown): boolean {
  // V8 reports a stack overflow, and an access to a view beyond its end, as a RangeError.
  return error instanceof LibraryFault || error instanceof WebAssembly.RuntimeError || error instanceof RangeError;
}

export function compileLibrary(name: string): WebAssembly.Module {
  return new WebAssembly.Module(readFileSync(artifactPath(`desktop/${name}.wasm`)));
}

export class WasmLibrary<Name extends string> {
  readonly c: Readonly<Record<Name | 'malloc' | 'free', CFunction>>;
  readonly table: WebAssembly.Table;
  private readonly memory: WebAssembly.Memory;
  private views: { readonly bytes: Buffer; readonly data: DataView } | undefined;

  /** An import that is not given is one that the library needs only to fail, and calling it is a fault. */
  constructor(module: WebAssembly.Module, given: Imports = {}) {
    const imports: Imports = {
      emscripten_resize_heap: (size) => this.grow(size >>> 0),
      emscripten_memcpy_js: (target, source, size) => void this.bytes.copyWithin(target, source, source + size),
      ...given,
    };
    const namespaces: Record<string, WebAssembly.ModuleImports> = {};
    for (const { module: namespace, name } of WebAssembly.Module.imports(module)) {
      namespaces[namespace] ??= {};
      namespaces[namespace][name] = imports[name] ?? faultIn(name);
    }
    const { exports } = new WebAssembly.Instance(module, namespaces);
    this.c = exports as typeof this.c;
    this.memory = exports.memory as WebAssembly.Memory;
    this.table = exports.__indirect_function_table as WebAssembly.Table;
  }

  /** The library's memory. A view of it lasts only until the next call, which may make it grow. */
  get bytes(): Buffer {
    return this.currentViews().bytes;
  }

  get data(): DataView {
    return this.currentViews().data;
  }

  int(address: number): number {
    return this.data.getInt32(address, true);
  }

  short(address: number): number {
    return this.data.getInt16(address, true);
  }

  setInts(address: number, ...values: number[]): void {
    for (const [index, value] of values.entries()) this.data.setInt32(address + 4 * index, value, true);
  }

  text(address: number): string {
    return this.bytes.toString('latin1', address, this.bytes.indexOf(0, address));
  }

  allocate(size: number): number {
    const address = size < 2 ** 31 ? this.c.malloc(Math.max(size, 1)) >>> 0 : 0;
    if (address === 0) throw new JavaException('java/lang/OutOfMemoryError', `no room for ${size} bytes of image data`);
    return address;
  }

  /** The caller frees the copy. */
  copyIn(content: Uint8Array): number {
    const address = this.allocate(content.length);
    this.bytes.set(content, address);
    return address;
  }

  withMemory<T>(size: number, use: (address: number) => T): T {
    const address = this.allocate(size);
    try {
      return use(address);
    } finally {
      this.c.free(address);
    }
  }

  private currentViews(): { readonly bytes: Buffer; readonly data: DataView } {
    // Growing detaches the old buffer, which leaves its views empty.
    if (!this.views?.bytes.length) {
      this.views = { bytes: Buffer.from(this.memory.buffer), data: new DataView(this.memory.buffer) };
    }
    return this.views;
  }

  private grow(size: number): boolean {
    try {
      this.memory.grow(Math.ceil((size - this.memory.buffer.byteLength) / PAGE_BYTES));
      return true;
    } catch {
      return false;
    }
  }
}

function faultIn(name: string): () => never {
  return () => {
    throw new LibraryFault(name);
  };
}
