import { JavaException, type NativeInterface } from '../../lib/runtime/native-interface.ts';

/** Zeroed memory outside the Java heap, which generated loops can reach. */
export class NativeBlock {
  /** The address by which Java code knows it. */
  readonly pointer: bigint;
  readonly bytes: Buffer;

  constructor(
    private readonly vm: NativeInterface,
    size: number,
  ) {
    this.pointer = vm.nativeMemory.allocate(size);
    if (this.pointer === 0n)
      throw new JavaException('java/lang/OutOfMemoryError', `no room for ${size} bytes of pixels`);
    this.bytes = vm.nativeMemory.view(this.pointer, size);
  }

  /** The address by which loops know it. */
  get address(): number {
    return this.bytes.byteOffset;
  }

  ints(): Int32Array {
    return new Int32Array(this.bytes.buffer, this.address, this.bytes.length >> 2);
  }

  free(): void {
    this.vm.nativeMemory.free(this.pointer);
  }
}

const SMALLEST_SCRATCH_BYTES = 4096;

/** Room for a row or a mask, which lasts until the next call of `reserve`. */
export class Scratch {
  private block: NativeBlock | undefined;

  constructor(private readonly vm: NativeInterface) {}

  reserve(size: number): NativeBlock {
    if (this.block && this.block.bytes.length >= size) return this.block;
    const larger = new NativeBlock(this.vm, Math.max(size, SMALLEST_SCRATCH_BYTES));
    this.block?.free();
    this.block = larger;
    return larger;
  }
}
