import { MEMORY_GROWS } from '../host/memory-policy.ts';
import { MEMORY_PAGES } from '../wasm/module-builder.ts';
import { type Address, HEAP_BASE, MB, MEMORY_BYTES, MEMORY_SIZE } from './address-map.ts';
import { enterAsWorker, leaveAsWorker, withWorkersOut } from './growth.ts';

const PAGE_BYTES = MEMORY_BYTES / MEMORY_PAGES;
/** A memory that grows starts with room for a boot's objects. */
const FIRST_BYTES = HEAP_BASE + 32 * MB;
const LEAST_GROWTH_BYTES = 16 * MB;

function newMemory(): WebAssembly.Memory {
  const initial = MEMORY_GROWS ? FIRST_BYTES / PAGE_BYTES : MEMORY_PAGES;
  return new WebAssembly.Memory({ initial, maximum: MEMORY_PAGES, shared: true });
}

/**
 * The shared linear memory, with typed views. Any thread can wrap the same `WebAssembly.Memory`. Where it grows, it never
 * moves, so windows stay valid. But the views of the whole are replaced, and must not be kept across an allocation.
 */
export class Memory {
  declare buffer: SharedArrayBuffer;
  declare bytes: Uint8Array;
  declare words: Uint32Array;
  /** The view that `Atomics.wait` needs. */
  declare signedWords: Int32Array;
  declare data: DataView;
  /** A window is cut from this in a third of the time that `Buffer.from` takes. */
  declare private whole: Buffer;
  /** Only the thread that made the memory may grow it. */
  private readonly isOwn: boolean;
  readonly wasm: WebAssembly.Memory;
  readonly grows: boolean;

  constructor(shared?: WebAssembly.Memory) {
    this.isOwn = !shared;
    this.wasm = shared ?? newMemory();
    this.makeViews();
    this.grows = this.bytes.length < MEMORY_BYTES;
  }

  /** Whether the addresses below `end` can be used. It grows if it must and may, unless the system has no room. */
  reach(end: Address): boolean {
    if (end <= this.bytes.length) return true;
    if (!this.isOwn) return false;
    const pages = Math.min(Math.ceil((end + LEAST_GROWTH_BYTES) / PAGE_BYTES), MEMORY_PAGES);
    try {
      withWorkersOut(this.signedWords, () => {
        this.wasm.grow(pages - this.bytes.length / PAGE_BYTES);
        this.setWord(MEMORY_SIZE, pages);
      });
    } catch {
      return false;
    }
    this.makeViews();
    return true;
  }

  /** A worker calls this before a slice of work. The size then stays as the worker sees it until `leave`. */
  enter(): void {
    if (!this.grows) return;
    enterAsWorker(this.signedWords);
    if (this.word(MEMORY_SIZE) * PAGE_BYTES <= this.bytes.length) return;
    // This tells the thread's own instances of the new size at once.
    this.wasm.grow(0);
    this.makeViews();
  }

  leave(): void {
    if (this.grows) leaveAsWorker(this.signedWords);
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
    return this.whole.subarray(address, address + length);
  }

  zero(address: Address, length: number): void {
    // Buffer's fill is a memset, while a typed array's goes byte by byte in shared memory.
    this.view(address, length).fill(0);
  }

  copy(target: Address, source: Address, length: number): void {
    this.bytes.copyWithin(target, source, source + length);
  }

  private makeViews(): void {
    this.buffer = this.wasm.buffer as unknown as SharedArrayBuffer;
    this.bytes = new Uint8Array(this.buffer);
    this.words = new Uint32Array(this.buffer);
    this.signedWords = new Int32Array(this.buffer);
    this.data = new DataView(this.buffer);
    this.whole = Buffer.from(this.buffer);
  }
}
