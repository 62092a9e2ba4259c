/**
 * Files mapped into the VM's memory. Java code can address only the linear memory, so a block of it is allocated and
 * the file is mapped over that block's pages. They cost nothing until they are touched.
 */
import { readSync } from 'node:fs';
import type { NativeInterface } from '../../lib/runtime/native-interface.ts';
import { MapFlag, PAGE_BYTES, Protection } from './linux/abi.ts';
import { Errno } from './linux/errno.ts';
import { hasLibc, needsKoffi, systemCall } from './linux/libc.ts';
import { SystemError } from './system-error.ts';

export type MapMode = 'read-only' | 'read-write' | 'private';

const READ_WRITE = Protection.read | Protection.write;
const MODES = {
  // A private mapping sees later changes to the file until it is written to. It is writable so that a stray
  // `Unsafe` store cannot bring down the process.
  'read-only': MapFlag.private | MapFlag.noReserve,
  'read-write': MapFlag.shared,
  private: MapFlag.private | MapFlag.noReserve,
} as const;

export class Mappings {
  private readonly mappings = new Map<bigint, { block: bigint; pages: Buffer }>();

  constructor(private readonly vm: NativeInterface) {}

  /** The address of a new mapping. Without koffi, one that cannot change the file is a copy. */
  map(fd: number, mode: MapMode, position: number, length: number): bigint {
    if (mode === 'read-write' && !hasLibc()) throw needsKoffi('Writable mapped files');
    const { nativeMemory } = this.vm;
    nativeMemory.useProcessAddresses();
    const bytes = Math.ceil(length / PAGE_BYTES) * PAGE_BYTES;
    const zeroed = false;
    const block = nativeMemory.allocate(bytes + PAGE_BYTES, zeroed);
    if (block === 0n) throw new SystemError(Errno.ENOMEM);
    const page = BigInt(PAGE_BYTES);
    const address = ((block + page - 1n) / page) * page;
    const pages = nativeMemory.view(address, bytes);
    this.mappings.set(address, { block, pages });
    try {
      if (hasLibc()) systemCall('mmap', pages, bytes, READ_WRITE, MODES[mode] | MapFlag.fixed, fd, position);
      else readSync(fd, pages, 0, length, position);
    } catch (error) {
      this.unmap(address);
      throw error;
    }
    return address;
  }

  unmap(address: bigint): void {
    const mapping = this.mappings.get(address);
    if (!mapping) throw new SystemError(Errno.EINVAL);
    this.mappings.delete(address);
    const { block, pages } = mapping;
    const blank = MapFlag.private | MapFlag.anonymous | MapFlag.noReserve | MapFlag.fixed;
    if (hasLibc()) systemCall('mmap', pages, pages.length, READ_WRITE, blank, -1, 0);
    this.vm.nativeMemory.free(block);
  }
}
