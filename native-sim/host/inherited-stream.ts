import { closeSync } from 'node:fs';
import { Descriptor, Poll, readFrom, type Wake, writeTo } from './descriptor.ts';
import type { Direction, Host } from './host.ts';
import { succeeds } from './host-error.ts';

/** A little short output goes straight to a stream, which has room for it, so that short programs set up nothing. */
const UNGUARDED = { writes: 32, bytesEach: 2048 };

/** One direction of the stream. */
class Side {
  /** A second, non-blocking descriptor for the stream, if the host can open one. */
  readonly twin: number | undefined;
  /** The host's own descriptor, which is made when a thread first has to wait. */
  made: Descriptor | undefined;

  constructor(
    private readonly fd: number,
    private readonly direction: Direction,
    private readonly host: Host,
    isSocket: boolean,
  ) {
    this.twin = isSocket ? undefined : host.descriptors.reopen(fd, direction);
  }

  get stream(): Descriptor {
    const { fd, twin, direction, host } = this;
    this.made ??= twin === undefined ? host.channels.borrow(fd, direction) : host.channels.adopt(twin, direction);
    return this.made;
  }

  close(): void {
    if (this.made) this.made.close();
    else if (this.twin !== undefined) closeSync(this.twin);
  }
}

/**
 * A pipe, socket or terminal that other processes may hold too, such as standard output. Making it non-blocking would
 * change it for them as well, so it is opened a second time where the system allows that.
 */
export class InheritedStream extends Descriptor {
  private readonly sides: Partial<Record<Direction, Side>> = {};
  private unguardedWrites = UNGUARDED.writes;

  constructor(
    fd: number,
    private readonly host: Host,
    private readonly isSocket: boolean,
  ) {
    super(fd);
  }

  read(target: Buffer): number {
    const side = this.side('read');
    return side.twin === undefined || side.made ? side.stream.read(target) : readFrom(side.twin, target);
  }

  write(source: Buffer): number {
    const side = this.side('write');
    if (side.made) return side.made.write(source);
    if (side.twin !== undefined) return writeTo(side.twin, source);
    const isShort = source.length <= UNGUARDED.bytesEach && this.unguardedWrites-- > 0;
    return isShort ? writeTo(this.fd, source) : side.stream.write(source);
  }

  available(): number {
    return this.side('read').stream.available();
  }

  poll(events: number): number {
    return this.streamFor(events).poll(events);
  }

  watch(events: number, wake: Wake): () => void {
    return this.streamFor(events).watch(events, wake);
  }

  override get lags(): boolean {
    return this.sides.read?.made?.lags ?? false;
  }

  override get hasBacklog(): boolean {
    return this.sides.write?.made?.hasBacklog ?? false;
  }

  close(): void {
    this.closeSides();
    // Node closes a descriptor that it has borrowed, unless that is a standard stream.
    succeeds(() => closeSync(this.fd));
  }

  closeSides(): void {
    for (const direction of ['read', 'write'] as const) {
      this.sides[direction]?.close();
      this.sides[direction] = undefined;
    }
  }

  private streamFor(events: number): Descriptor {
    return this.side(events & Poll.out ? 'write' : 'read').stream;
  }

  private side(direction: Direction): Side {
    this.sides[direction] ??= new Side(this.fd, direction, this.host, this.isSocket);
    return this.sides[direction];
  }
}
