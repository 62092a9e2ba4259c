/**
 * Mappings that are copies of the file.
 *
 * A writable one keeps a second copy, of what the file is known to hold, and writes back only the bytes that differ
 * from that. It does so on `force`, on `unmap`, at exit, and before this VM reads the same part of the file. This VM's
 * writes to the file are copied into its mappings. What other processes write is not seen.
 */
import type { NativeInterface } from '../../../lib/runtime/native-interface.ts';
import type { Descriptor } from '../descriptor.ts';
import type { FileObserver, MapMode, Mapper, Mapping } from '../host.ts';
import { lacks, succeeds } from '../host-error.ts';
import { FileTraffic, OpenFile } from '../open-file.ts';
import { syncFile } from '../thread-pool.ts';

const PAGE_BYTES = 4096;
/** Node reads at most 2 GB less a byte at once. */
const READ_BYTES = 2 ** 30;

/** A copy that follows this VM's writes to the file. */
class FollowingCopy {
  constructor(
    protected readonly content: Buffer,
    protected readonly position: number,
  ) {}

  absorb(position: number, bytes: Buffer): void {
    copyOverlap(bytes, position, this.content, this.position);
  }

  /** Writes back what Java has changed in this part of the file. */
  writeBack(_position: number, _length: number): void {}
}

class WritableCopy extends FollowingCopy {
  private readonly inFile = Buffer.from(this.content);

  constructor(
    content: Buffer,
    position: number,
    private readonly file: Descriptor,
  ) {
    super(content, position);
  }

  override absorb(position: number, bytes: Buffer): void {
    super.absorb(position, bytes);
    copyOverlap(bytes, position, this.inFile, this.position);
  }

  override writeBack(position: number, length: number): void {
    const { content, inFile } = this;
    const first = Math.max(position - this.position, 0);
    const last = Math.min(position + length - this.position, content.length);
    if (first >= last || content.compare(inFile, first, last, first, last) === 0) return;
    // A file that has been cut short since is not made longer again.
    const end = Math.min(last, this.file.size - this.position);
    for (let page = first; page < end; page += PAGE_BYTES) this.writeChanged(page, Math.min(page + PAGE_BYTES, end));
  }

  /** Writes the span from the first changed byte of a page to its last. */
  private writeChanged(pageStart: number, pageEnd: number): void {
    const { content, inFile } = this;
    if (content.compare(inFile, pageStart, pageEnd, pageStart, pageEnd) === 0) return;
    let start = pageStart;
    let end = pageEnd;
    while (content[start] === inFile[start]) start++;
    while (content[end - 1] === inFile[end - 1]) end--;
    while (start < end) start += this.file.writeAt(content.subarray(start, end), this.position + start);
  }
}

/** Copies the bytes that two parts of a file have in common. */
function copyOverlap(source: Buffer, sourcePosition: number, target: Buffer, targetPosition: number): void {
  const shift = sourcePosition - targetPosition;
  if (shift < target.length && -shift < source.length) source.copy(target, Math.max(shift, 0), Math.max(-shift, 0));
}

function fill(pages: Buffer, file: Descriptor, position: number, length: number): void {
  let filled = 0;
  for (let count = 1; filled < length && count > 0; filled += count) {
    count = file.readAt(pages.subarray(filled, Math.min(length, filled + READ_BYTES)), position + filled);
  }
  pages.fill(0, filled);
}

export class CopyingMapper implements Mapper, FileObserver {
  readonly pageBytes = PAGE_BYTES;
  readonly copies = true;
  private readonly copiesByFile = new Map<string, Set<FollowingCopy>>();

  constructor(private readonly vm: NativeInterface) {
    vm.atExit(() => {
      for (const copy of [...this.copiesByFile.values()].flatMap((copies) => [...copies])) {
        succeeds(() => copy.writeBack(0, Number.POSITIVE_INFINITY));
      }
    });
  }

  map(pages: Buffer, file: Descriptor, mode: MapMode, position: number, length: number): Mapping {
    const isWritable = mode === 'read-write';
    if (isWritable && !(file instanceof OpenFile)) throw lacks('writable mappings of devices and inherited files');
    fill(pages, file, position, length);
    const content = pages.subarray(0, length);
    const copy = isWritable ? new WritableCopy(content, position, file) : new FollowingCopy(content, position);
    const unregister = mode !== 'private' && file instanceof OpenFile ? this.register(file.identity, copy) : undefined;
    // A mapping outlives its channel.
    if (isWritable) file.hold();
    return {
      force: (range) => {
        copy.writeBack(position + range.byteOffset - pages.byteOffset, range.length);
        return isWritable ? syncFile(file.fd, false) : undefined;
      },
      advise: () => {},
      isResident: () => true,
      unmap: () => {
        succeeds(() => copy.writeBack(position, length));
        unregister?.();
        if (isWritable) file.release();
      },
    };
  }

  beforeRead(file: OpenFile, position: number, length: number): void {
    for (const copy of this.copiesByFile.get(file.identity) ?? []) copy.writeBack(position, length);
  }

  afterWrite(file: OpenFile, position: number, bytes: Buffer): void {
    for (const copy of this.copiesByFile.get(file.identity) ?? []) copy.absorb(position, bytes);
  }

  /** Gives the function that undoes it. Files are observed only while some are mapped. */
  private register(identity: string, copy: FollowingCopy): () => void {
    const traffic = this.vm.state(FileTraffic);
    const copies = this.copiesByFile.get(identity) ?? new Set();
    this.copiesByFile.set(identity, copies.add(copy));
    traffic.observer = this;
    return () => {
      copies.delete(copy);
      if (copies.size === 0) this.copiesByFile.delete(identity);
      if (this.copiesByFile.size === 0) traffic.observer = undefined;
    };
  }
}
