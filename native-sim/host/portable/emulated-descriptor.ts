/** Descriptors whose readiness is known here, not in the kernel. */
import type { NativeInterface } from '../../../lib/runtime/native-interface.ts';
import { Descriptor, Poll, type Wake } from '../descriptor.ts';

/** Above any number that the system gives out. */
const FIRST_NUMBER = 2 ** 24;
/** How long the end of the VM waits for peers to take what sockets still hold. The kernel would go on sending it. */
const LINGER_MILLIS = 2000;

/** What the emulated descriptors of one VM share. */
export class Emulation {
  private readonly freeNumbers: number[] = [];
  private nextNumber = FIRST_NUMBER;
  private readonly unsent = new Set<Promise<void>>();

  constructor(vm: NativeInterface) {
    vm.atExit(() => this.finishSending());
  }

  takeNumber(): number {
    return this.freeNumbers.pop() ?? this.nextNumber++;
  }

  returnNumber(fd: number): void {
    if (fd >= FIRST_NUMBER) this.freeNumbers.push(fd);
  }

  /** Notes output that Java believes to be with the kernel already. */
  sendBeforeExit(sending: Promise<void>): void {
    this.unsent.add(sending);
    sending.then(() => this.unsent.delete(sending));
  }

  private async finishSending(): Promise<void> {
    if (this.unsent.size === 0) return;
    await Promise.race([Promise.all(this.unsent), new Promise((resolve) => setTimeout(resolve, LINGER_MILLIS))]);
  }
}

export abstract class EmulatedDescriptor extends Descriptor {
  /** Set by `preClose` and `close`. From then on reads find the end, and writes a broken pipe. */
  isClosed = false;
  private readonly listeners = new Set<() => void>();

  constructor(
    protected readonly emulation: Emulation,
    fd = emulation.takeNumber(),
  ) {
    super(fd);
  }

  /** The bits of `Poll` that hold. `wanted` says which of them somebody cares about. */
  protected abstract readiness(wanted: number): number;

  /** Gives up what is open. It is called once. */
  protected abstract dispose(): void;

  available(): number {
    return 0;
  }

  poll(events: number): number {
    const state = this.isClosed ? Poll.in | Poll.out | Poll.hangUp : this.readiness(events);
    return state & (events | Poll.error | Poll.hangUp);
  }

  /** Calls the listener whenever readiness may have changed, until the function that it gives is called. */
  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  watch(events: number, wake: Wake): () => void {
    const check = (): void => {
      if (this.poll(events) !== 0) wake(this.isClosed ? 'interrupted' : 'ready');
    };
    if (this.poll(events) !== 0) wake('ready');
    return this.subscribe(check);
  }

  override preClose(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.dispose();
    this.changed();
  }

  close(): void {
    this.preClose();
    this.emulation.returnNumber(this.fd);
  }

  protected changed(): void {
    for (const listener of this.listeners) listener();
  }
}
