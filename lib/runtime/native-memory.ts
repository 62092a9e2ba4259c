import { JavaException } from '../errors/java-exception.ts';
import type { Collector } from '../gc/collector.ts';
import { type Koffi, loadKoffi } from '../host/koffi.ts';
import { fittedToMemory } from '../host/memory-policy.ts';
import { type Address, MB, NATIVE_ADDRESS_TAG } from '../memory/address-map.ts';
import { Control } from '../memory/layout.ts';
import type { Memory } from '../memory/memory.ts';
import { type NativeAllocator, Spare } from '../memory/native-allocator.ts';
import { IMPORT_NAMESPACE } from '../wasm/module-builder.ts';
import type { NativeMemory } from './native-interface.ts';

const TAG = BigInt(NATIVE_ADDRESS_TAG) << 32n;
const ADDRESS_SPACE = 1n << 32n;
/** Nothing is mapped outside these addresses. */
const MAPPABLE = { start: 1n << 16n, end: 1n << 56n };
/** The heap lends whole regions, which a smaller block would mostly waste. */
const LEAST_BORROWED_BYTES = MB;

/** The `long` by which Java code knows an address in the linear memory. */
export function toJavaAddress(address: Address): bigint {
  return TAG + BigInt(address);
}

export function isJavaAddress(value: bigint): boolean {
  return value >= TAG && value < TAG + ADDRESS_SPACE;
}

/** Where C would crash on a wild address, Java code gets the error that HotSpot gives for a fault in `Unsafe`. */
export function memoryFault(): never {
  throw new JavaException('java/lang/InternalError', 'a fault occurred in an unsafe memory access operation');
}

/**
 * Addresses are tagged offsets until a program may hand them to C, because only koffi can tell where the linear memory
 * lies. From then on new ones are the process's own, and both kinds are valid.
 */
export class TaggedNativeMemory implements NativeMemory {
  private base = TAG;
  private koffi: Koffi | undefined;
  private hasSoughtKoffi = false;
  /** The sizes of the blocks that the heap has lent. */
  private readonly borrowed = new Map<Address, number>();

  constructor(
    private readonly memory: Memory,
    private readonly allocator: NativeAllocator,
    private readonly lender: Pick<Collector, 'lend' | 'takeBack'>,
  ) {}

  /** Whether `useProcessAddresses` has nothing left to do. */
  get areAddressesSettled(): boolean {
    return this.hasSoughtKoffi;
  }

  /** Gives koffi. If it is not installed, addresses stay tagged, and C can never see them. */
  useProcessAddresses(): Koffi | undefined {
    if (this.hasSoughtKoffi) return this.koffi;
    this.hasSoughtKoffi = true;
    this.koffi = loadKoffi();
    if (!this.koffi) return undefined;
    this.base = this.koffi.address(this.memory.bytes);
    this.memory.view(Control.addressShift, BigInt64Array.BYTES_PER_ELEMENT).writeBigInt64LE(this.base - TAG);
    return this.koffi;
  }

  /** Where an address of either kind lies in the linear memory. */
  linearAddress(address: bigint): Address {
    return this.offsetOf(address) ?? memoryFault();
  }

  /** The address by which C knows the same place. */
  forC(address: bigint): bigint {
    return isJavaAddress(address) ? address - TAG + this.base : address;
  }

  allocate(bytes: number, zeroed = true): bigint {
    const block = this.takeBlock(bytes, zeroed);
    return block === 0 ? 0n : this.base + BigInt(block);
  }

  reallocate(address: bigint, bytes: number): bigint {
    const old = this.linearAddress(address);
    const block = this.takeBlock(bytes, true);
    if (block === 0) return 0n;
    this.memory.copy(block, old, Math.min(this.borrowed.get(old) ?? this.allocator.sizeOf(old), bytes));
    this.freeBlock(old);
    return this.base + BigInt(block);
  }

  free(address: bigint): void {
    if (address !== 0n) this.freeBlock(this.linearAddress(address));
  }

  view(address: bigint, length: number): Buffer {
    const offset = length === 0 ? 0 : this.offsetOf(address);
    if (offset !== undefined) return this.memory.view(offset, length);
    if (!this.koffi || address < MAPPABLE.start || address >= MAPPABLE.end) memoryFault();
    return Buffer.from(this.koffi.view(address, length));
  }

  cString(address: bigint): Buffer {
    const start = this.offsetOf(address);
    let length = 0;
    if (start === undefined) while (this.view(address + BigInt(length), 1)[0]) length++;
    else while (this.memory.bytes[start + length]) length++;
    return this.view(address, length);
  }

  instantiate(module: Uint8Array<ArrayBuffer>, functions?: WebAssembly.ModuleImports): WebAssembly.Exports {
    const imports = { [IMPORT_NAMESPACE]: { ...functions, memory: this.memory.wasm } };
    return new WebAssembly.Instance(new WebAssembly.Module(fittedToMemory(module)), imports).exports;
  }

  private takeBlock(bytes: number, zeroed: boolean): Address {
    const block = this.allocator.allocate(bytes, zeroed, Spare.FOR_GROWTH);
    if (block !== 0 || bytes < LEAST_BORROWED_BYTES) return block;
    const loan = this.lender.lend(bytes, zeroed);
    if (loan !== 0) this.borrowed.set(loan, bytes);
    return loan;
  }

  private freeBlock(block: Address): void {
    const lentBytes = this.borrowed.get(block);
    this.borrowed.delete(block);
    if (lentBytes === undefined) this.allocator.free(block);
    else this.lender.takeBack(block, lentBytes);
  }

  /** Where an address lies in the linear memory, if it does. */
  private offsetOf(address: bigint): Address | undefined {
    const offset = address - (address >= TAG ? TAG : this.base);
    return offset >= 0n && offset < ADDRESS_SPACE ? Number(offset) : undefined;
  }
}
