/** Maps files over pages of the VM's memory. They cost nothing until they are touched. */
import type { Descriptor } from '../descriptor.ts';
import type { MapMode, Mapper, Mapping } from '../host.ts';
import { preparePool } from '../thread-pool.ts';
import { Advice, MapFlag, MS_SYNC, Protection, RemapFlag } from './abi.ts';
import { callInPool, libc, systemCall } from './libc.ts';

const FAILED = -1;
const READ_WRITE = Protection.read | Protection.write;
const MODES = {
  // A private mapping sees later changes to the file until it is written to. It is writable so that a stray
  // `Unsafe` store cannot bring down the process.
  'read-only': MapFlag.private | MapFlag.noReserve,
  'read-write': MapFlag.shared,
  private: MapFlag.private | MapFlag.noReserve,
} as const;

function makeBlank(pages: Buffer): void {
  const flags = MapFlag.private | MapFlag.anonymous | MapFlag.noReserve | MapFlag.fixed;
  systemCall('mmap', pages, pages.length, READ_WRITE, flags, -1, 0);
}

export class LinuxMapper implements Mapper {
  /** arm64 kernels are built for 4, 16 or 64 KB. */
  readonly pageBytes = libc('getpagesize');
  readonly copies = false;

  map(pages: Buffer, file: Descriptor, mode: MapMode, position: number): Mapping {
    try {
      systemCall('mmap', pages, pages.length, READ_WRITE, MODES[mode] | MapFlag.fixed, file.fd, position);
    } catch (error) {
      // A failed call may have taken the old pages away.
      makeBlank(pages);
      throw error;
    }
    // The descriptor may be closed long before a repair, but one shared page is enough to map the file again from.
    // A private mapping is not repaired, since that would undo the changes to its other pages.
    const protection = mode === 'read-write' ? READ_WRITE : Protection.read;
    const anchor =
      mode === 'private' ? FAILED : libc('mmap', null, this.pageBytes, protection, MapFlag.shared, file.fd, position);
    return {
      repair: () => {
        if (anchor !== FAILED) libc('mremap', anchor, 0, pages.length, RemapFlag.mayMove | RemapFlag.fixed, pages);
      },
      force: (range) => {
        preparePool();
        return callInPool('msync', range, range.length, MS_SYNC);
      },
      advise: (range, isNeeded) =>
        systemCall('madvise', range, range.length, isNeeded ? Advice.willNeed : Advice.dontNeed),
      isResident: (range) => {
        const states = new Uint8Array(Math.ceil(range.length / this.pageBytes));
        systemCall('mincore', range, range.length, states);
        return states.every((state) => state & 1);
      },
      unmap: () => {
        makeBlank(pages);
        if (anchor !== FAILED) libc('munmap', anchor, this.pageBytes);
      },
    };
  }
}
