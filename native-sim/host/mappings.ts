/**
 * Files mapped into the VM's memory. Java code can address only the linear memory, so a block of it is allocated and
 * the host makes that block's pages show the file.
 */
import type { NativeInterface } from '../../lib/runtime/native-interface.ts';
import { hostOf } from './chosen-host.ts';
import type { Descriptor } from './descriptor.ts';
import type { MapMode, Mapping } from './host.ts';
import { HostError } from './host-error.ts';

export class Mappings {
  private readonly mappings = new Map<bigint, { block: bigint; pages: Buffer; mapping: Mapping }>();

  constructor(private readonly vm: NativeInterface) {}

  /** The address of a new mapping. */
  map(file: Descriptor, mode: MapMode, position: number, length: number): bigint {
    const { nativeMemory } = this.vm;
    const { mapper } = hostOf(this.vm);
    nativeMemory.useProcessAddresses();
    const bytes = Math.ceil(length / mapper.pageBytes) * mapper.pageBytes;
    const zeroed = false;
    const block = nativeMemory.allocate(bytes + mapper.pageBytes, zeroed);
    if (block === 0n) throw new HostError('ENOMEM');
    const page = BigInt(mapper.pageBytes);
    const address = ((block + page - 1n) / page) * page;
    const pages = nativeMemory.view(address, bytes);
    try {
      const mapping = mapper.map(pages, file, mode, position, length);
      this.mappings.set(address, { block, pages, mapping });
      if (mapping.repair) this.vm.catchMappingFaults(() => this.repair());
    } catch (error) {
      nativeMemory.free(block);
      throw error;
    }
    return address;
  }

  private repair(): void {
    for (const { mapping } of this.mappings.values()) mapping.repair?.();
  }

  unmap(address: bigint): void {
    const entry = this.mappings.get(address);
    if (!entry) throw new HostError('EINVAL');
    this.mappings.delete(address);
    entry.mapping.unmap();
    this.vm.nativeMemory.free(entry.block);
  }

  /** The mapping that holds these bytes, and their range in it, widened to start at a page. */
  locate(address: bigint, length: bigint): { mapping: Mapping; range: Buffer } {
    const { pageBytes } = hostOf(this.vm).mapper;
    for (const [start, { pages, mapping }] of this.mappings) {
      const offset = Number(address - start);
      if (offset < 0 || offset >= pages.length) continue;
      return { mapping, range: pages.subarray(offset - (offset % pageBytes), offset + Number(length)) };
    }
    throw new HostError('ENOMEM');
  }
}
