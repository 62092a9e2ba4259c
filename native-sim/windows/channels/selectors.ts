/** `WEPoll`, which is epoll by another name, under selectors and the pollers of virtual threads. */
import type { NativeTable } from '../../../lib/runtime/native-interface.ts';
import { hostOf } from '../../host/chosen-host.ts';
import { DescriptorTable } from '../../host/descriptor-table.ts';
import { ioException, reporting } from '../../host/reporting.ts';
import { changeSelector, SelectedEvent, select } from '../../java.base/sun/nio/ch/selectors.ts';

/** By the value of `EPOLL_CTL_ADD`, `EPOLL_CTL_MOD` and `EPOLL_CTL_DEL`, which start at 1. */
const CHANGES = ['add', 'modify', 'remove'] as const;
const ONE_SHOT = 1 << 31;

export const SELECTOR_NATIVES: NativeTable = {
  'sun/nio/ch/WEPoll': reporting(ioException, {
    'eventSize()I': () => SelectedEvent.bytes,
    'eventsOffset()I': () => SelectedEvent.events,
    'dataOffset()I': () => SelectedEvent.fd,
    'create()J': (vm) => BigInt(vm.state(DescriptorTable).add(hostOf(vm).channels.selector())),
    'ctl(JIJI)I': (vm, selector: bigint, operation: number, socket: bigint, events: number) =>
      changeSelector(vm, Number(selector), CHANGES[operation - 1], Number(socket), events & ~ONE_SHOT, events < 0),
    'wait(JJII)I': (vm, selector: bigint, address: bigint, capacity: number, timeoutMillis: number) =>
      select(vm, Number(selector), address, capacity, timeoutMillis),
    'close(J)V': (vm, selector: bigint) => vm.state(DescriptorTable).close(Number(selector)),
  }),
};
