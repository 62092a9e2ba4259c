/** epoll and poll, under selectors, asynchronous channels and the pollers of virtual threads. */
import type { NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { withTimeout } from '../../../../host/blocking-io.ts';
import { DescriptorTable, PRIVATE_FLAGS } from '../../../../host/descriptor-table.ts';
import { EpollEvent, O_CLOEXEC, Poll, PollFd } from '../../../../host/linux/abi.ts';
import { lastErrno, systemCall } from '../../../../host/linux/libc.ts';
import { epollControl } from '../../../../host/readiness.ts';
import { ioException, reporting } from '../../../../host/system-error.ts';

export const SELECTOR_NATIVES: NativeTable = {
  'sun/nio/ch/EPoll': reporting(ioException, {
    'eventSize()I': () => EpollEvent.bytes,
    'eventsOffset()I': () => EpollEvent.events,
    'dataOffset()I': () => EpollEvent.data,
    'create()I': (vm) => vm.state(DescriptorTable).adopt(systemCall('epoll_create1', O_CLOEXEC)),
    'ctl(IIII)I': (_vm, epoll: number, operation: number, fd: number, events: number) =>
      epollControl(epoll, operation, fd, events) === 0 ? 0 : lastErrno(),
    // An epoll instance is itself readable while it has events.
    'wait(IJII)I': (vm, epoll: number, address: bigint, capacity: number, timeoutMillis: number) => {
      const events = vm.nativeMemory.view(address, capacity * EpollEvent.bytes);
      return withTimeout(vm, [{ fd: epoll, events: Poll.in }], timeoutMillis, () =>
        systemCall('epoll_wait', epoll, events, capacity, 0),
      );
    },
  }),

  'sun/nio/ch/EventFD': reporting(ioException, {
    'eventfd0()I': (vm) => vm.state(DescriptorTable).adopt(systemCall('eventfd', 0, PRIVATE_FLAGS)),
    'set0(I)I': (vm, fd: number) =>
      vm
        .state(DescriptorTable)
        .get(fd)
        .write(Buffer.from(BigInt64Array.of(1n).buffer)),
  }),

  'sun/nio/ch/PollSelectorImpl': reporting(ioException, {
    'poll(JII)I': (vm, address: bigint, count: number, timeoutMillis: number) => {
      const requests = vm.nativeMemory.view(address, count * PollFd.bytes);
      const interests = Array.from({ length: count }, (_, index) => ({
        fd: requests.readInt32LE(index * PollFd.bytes + PollFd.fd),
        events: requests.readInt16LE(index * PollFd.bytes + PollFd.events),
      }));
      return withTimeout(vm, interests, timeoutMillis, () => systemCall('poll', requests, count, 0));
    },
  }),
};
