/** `EPoll` and `poll`, under selectors, asynchronous channels and the pollers of virtual threads. */

import type { Native, NativeInterface, NativeTable, Task } from '../../../../../lib/runtime/native-interface.ts';
import { withTimeout } from '../../../../host/blocking-io.ts';
import { hostOf } from '../../../../host/chosen-host.ts';
import { Poll } from '../../../../host/descriptor.ts';
import { DescriptorTable, descriptorOf } from '../../../../host/descriptor-table.ts';
import { errorNumber } from '../../../../host/error-codes.ts';
import type { Selector } from '../../../../host/host.ts';
import { failureOf, HostError } from '../../../../host/host-error.ts';
import { ioException, reporting } from '../../../../host/reporting.ts';

/** The operations, from 1 on, and the flag that the class library has compiled in. Its event bits are those of `Poll`. */
const CHANGES = ['add', 'remove', 'modify'] as const;
const ONE_SHOT = 1 << 30;
/** The class library asks for this layout. That of Windows reads the descriptor as a `long`. */
export const SelectedEvent = { events: 0, fd: 8, bytes: 16 } as const;
/** It has this one compiled in. */
const PollRequest = { fd: 0, events: 4, returnedEvents: 6, bytes: 8 } as const;

type Change = (typeof CHANGES)[number];

function selectorOf(vm: NativeInterface, fd: number): Selector {
  const descriptor = descriptorOf(vm, fd);
  if (!('take' in descriptor)) throw new HostError('EINVAL');
  return descriptor as Selector;
}

/** Gives 0 or the number of an error. */
export function changeSelector(
  vm: NativeInterface,
  selectorFd: number,
  change: Change,
  fd: number,
  events: number,
  once: boolean,
): number {
  const failure = failureOf(() => {
    const selector = selectorOf(vm, selectorFd);
    if (change === 'remove') selector.remove(fd);
    else selector[change](descriptorOf(vm, fd), events, once);
  });
  return failure ? errorNumber(failure) : 0;
}

export function select(
  vm: NativeInterface,
  selectorFd: number,
  address: bigint,
  capacity: number,
  timeoutMillis: number,
): number | Task<number> {
  const selector = selectorOf(vm, selectorFd);
  const selected = vm.nativeMemory.view(address, capacity * SelectedEvent.bytes);
  const report = (index: number, fd: number, events: number): void => {
    selected.writeInt32LE(events, index * SelectedEvent.bytes + SelectedEvent.events);
    selected.writeBigInt64LE(BigInt(fd), index * SelectedEvent.bytes + SelectedEvent.fd);
  };
  const interests = [{ descriptor: selector, events: Poll.in }];
  return withTimeout(vm, interests, timeoutMillis, () => selector.take(capacity, report));
}

const pollMany: Native = (vm, address: bigint, count: number, timeoutMillis: number) => {
  const requests = vm.nativeMemory.view(address, count * PollRequest.bytes);
  const interests = Array.from({ length: count }, (_, index) => ({
    descriptor: descriptorOf(vm, requests.readInt32LE(index * PollRequest.bytes + PollRequest.fd)),
    events: requests.readInt16LE(index * PollRequest.bytes + PollRequest.events),
  }));
  return withTimeout(vm, interests, timeoutMillis, () => {
    const states = interests.map(({ descriptor, events }) => descriptor.poll(events));
    for (const [index, state] of states.entries()) {
      requests.writeInt16LE(state, index * PollRequest.bytes + PollRequest.returnedEvents);
    }
    return states.filter((state) => state !== 0).length;
  });
};

export const SELECTOR_NATIVES: NativeTable = {
  'sun/nio/ch/EPoll': reporting(ioException, {
    'eventSize()I': () => SelectedEvent.bytes,
    'eventsOffset()I': () => SelectedEvent.events,
    'dataOffset()I': () => SelectedEvent.fd,
    'create()I': (vm) => vm.state(DescriptorTable).add(hostOf(vm).channels.selector()),
    'ctl(IIII)I': (vm, selector: number, operation: number, fd: number, events: number) =>
      changeSelector(vm, selector, CHANGES[operation - 1], fd, events & ~ONE_SHOT, (events & ONE_SHOT) !== 0),
    'wait(IJII)I': select,
  }),

  'sun/nio/ch/EventFD': reporting(ioException, {
    'eventfd0()I': (vm) => vm.state(DescriptorTable).add(hostOf(vm).channels.wakeUpCounter()),
    'set0(I)I': (vm, fd: number) => descriptorOf(vm, fd).write(Buffer.from(BigInt64Array.of(1n).buffer)),
  }),

  'sun/nio/ch/PollSelectorImpl': reporting(ioException, { 'poll(JII)I': pollMany }),
};
