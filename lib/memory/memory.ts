import { MEMORY_PAGES } from '../wasm/module-builder.ts';
import type { Address } from './address-map.ts';

/** The shared linear memory, with typed views. Any thread can wrap the same `WebAssembly.Memory`. */
export class Memory {
  readonly buffer: SharedArrayBuffer;
  readonly bytes: Uint8Array;
  readonly words: Uint32Array;
  /** The view that `Atomics.wait` needs. */
  readonly signedWords: Int32Array;
  readonly data: DataView;

  constructor(readonly wasm = new WebAssembly.Memory({ initial: MEMORY_PAGES, maximum: MEMORY_PAGES, shared: true })) {
    this.buffer = wasm.buffer as unknown as SharedArrayBuffer;
    this.bytes = new Uint8Array(this.buffer);
    this.words = new Uint32Array(this.buffer);
    this.signedWords = new Int32Array(this.buffer);
    this.data = new DataView(this.buffer);
  }

  /** The unsigned word at an aligned address. */
  word(address: Address): number {
    return this.words[address >>> 2];
  }

  setWord(address: Address, value: number): void {
    this.words[address >>> 2] = value;
  }

  /** A window on the memory, not a copy. */
  view(address: Address, length: number): Buffer {
    return Buffer.from(this.buffer, address, length);
  }

  zero(address: Address, length: number): void {
    // Buffer's fill is a memset, while a typed array's goes byte by byte in shared memory.
    this.view(address, length).fill(0);
  }

  copy(target: Address, source: Address, length: number): void {
    this.bytes.copyWithin(target, source, source + length);
  }
}
