import { type Descriptor, Poll } from '../descriptor.ts';
import type { Selector } from '../host.ts';
import { HostError } from '../host-error.ts';
import { EmulatedDescriptor } from './emulated-descriptor.ts';

interface Member {
  readonly descriptor: EmulatedDescriptor;
  readonly unsubscribe: () => void;
  /** Undefined while it rests after its one report. */
  events: number | undefined;
  once: boolean;
}

/**
 * A level-triggered selector. It looks only at the members that have had news since it last found them idle, so a
 * selection costs the same however many idle connections there are.
 */
export class PortableSelector extends EmulatedDescriptor implements Selector {
  private readonly members = new Map<number, Member>();
  private readonly candidates = new Set<Member>();

  add(descriptor: Descriptor, events: number, once: boolean): void {
    if (!(descriptor instanceof EmulatedDescriptor)) throw new HostError('EPERM');
    if (this.members.get(descriptor.fd)) throw new HostError('EEXIST');
    const member: Member = { descriptor, events, once, unsubscribe: descriptor.subscribe(() => this.notice(member)) };
    this.members.set(descriptor.fd, member);
    this.notice(member);
  }

  modify(descriptor: Descriptor, events: number, once: boolean): void {
    const member = this.members.get(descriptor.fd);
    if (!member) throw new HostError('ENOENT');
    member.events = events;
    member.once = once;
    this.notice(member);
  }

  remove(fd: number): void {
    const member = this.members.get(fd);
    if (!member) throw new HostError('ENOENT');
    this.drop(member);
  }

  take(limit: number, report: (index: number, fd: number, events: number) => void): number {
    const reported: Member[] = [];
    for (const member of this.candidates) {
      if (reported.length === limit) break;
      const happened = this.examine(member);
      if (happened === 0) continue;
      report(reported.length, member.descriptor.fd, happened);
      reported.push(member);
    }
    // Those that stay go to the back, so that the others get their turn when there are more than the limit.
    for (const member of reported) {
      this.candidates.delete(member);
      if (member.once) member.events = undefined;
      else this.candidates.add(member);
    }
    return reported.length;
  }

  read(): number {
    throw new HostError('EINVAL');
  }

  write(): number {
    throw new HostError('EINVAL');
  }

  override get lags(): boolean {
    return true;
  }

  protected readiness(): number {
    for (const member of this.candidates) {
      if (this.examine(member) !== 0) return Poll.in;
    }
    return 0;
  }

  protected dispose(): void {
    for (const member of this.members.values()) this.drop(member);
  }

  /** As with epoll, a descriptor leaves the set when it is closed. */
  private notice(member: Member): void {
    if (member.descriptor.isClosed) {
      this.drop(member);
    } else if (member.events !== undefined) {
      this.candidates.add(member);
      this.changed();
    }
  }

  private examine(member: Member): number {
    const happened = member.events === undefined ? 0 : member.descriptor.poll(member.events);
    if (happened === 0) this.candidates.delete(member);
    return happened;
  }

  private drop(member: Member): void {
    member.unsubscribe();
    this.members.delete(member.descriptor.fd);
    this.candidates.delete(member);
  }
}
