import { type Address, NATIVE_ADDRESS_TAG } from '../memory/address-map.ts';
import type { Memory } from '../memory/memory.ts';
import type { NativeAllocator } from '../memory/native-allocator.ts';
import { JavaException } from './java-exception.ts';
import type { NativeMemory } from './native-interface.ts';

const TAG = BigInt(NATIVE_ADDRESS_TAG) << 32n;
const ADDRESS_SPACE = 1n << 32n;

/** The `long` by which Java code knows an address in the linear memory. */
export function toJavaAddress(address: Address): bigint {
  return TAG + BigInt(address);
}

export function isJavaAddress(value: bigint): boolean {
  return value >= TAG && value < TAG + ADDRESS_SPACE;
}

/** Where C would crash on a wild address, Java code gets the error that HotSpot gives for a fault in `Unsafe`. */
export function fromJavaAddress(address: bigint): Address {
  if (isJavaAddress(address)) return Number(address - TAG);
  throw new JavaException('java/lang/InternalError', 'a fault occurred in an unsafe memory access operation');
}

export class TaggedNativeMemory implements NativeMemory {
  constructor(
    private readonly memory: Memory,
    private readonly allocator: NativeAllocator,
  ) {}

  allocate(bytes: number, zeroed = true): bigint {
    const block = this.allocator.allocate(bytes, zeroed);
    return block === 0 ? 0n : toJavaAddress(block);
  }

  free(address: bigint): void {
    if (address !== 0n) this.allocator.free(fromJavaAddress(address));
  }

  view(address: bigint, length: number): Buffer {
    return this.memory.view(length === 0 ? 0 : fromJavaAddress(address), length);
  }

  cString(address: bigint): Buffer {
    const start = fromJavaAddress(address);
    let end = start;
    while (this.memory.bytes[end]) end++;
    return this.memory.view(start, end - start);
  }
}
