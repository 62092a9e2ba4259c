import type { JavaObject, NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { withTimeout } from '../../../../host/blocking-io.ts';
import { DescriptorTable, PRIVATE_FLAGS } from '../../../../host/descriptor-table.ts';
import { InotifyEvent, Poll } from '../../../../host/linux/abi.ts';
import { nulTerminated, systemCall } from '../../../../host/linux/libc.ts';
import { FOREVER, pollNow } from '../../../../host/readiness.ts';
import { socketPair } from '../../../../host/sockets.ts';
import { andThen, reporting } from '../../../../host/system-error.ts';
import { pathAt, unixException } from './unix-exception.ts';

export const WATCH_SERVICE_NATIVES: NativeTable = {
  'sun/nio/fs/LinuxWatchService': reporting(unixException, {
    'eventSize()I': () => InotifyEvent.bytes,
    'eventOffsets()[I': (vm) => {
      const { watch, mask, cookie, length, name } = InotifyEvent;
      const offsets = [watch, mask, cookie, length, name];
      const array = vm.newPrimitiveArray('I', offsets.length);
      array.ints().set(offsets);
      return array;
    },
    'inotifyInit()I': (vm) => vm.state(DescriptorTable).adopt(systemCall('inotify_init1', PRIVATE_FLAGS)),
    'inotifyAddWatch(IJI)I': (vm, fd: number, path: bigint, mask: number) =>
      systemCall('inotify_add_watch', fd, nulTerminated(pathAt(vm, path)), mask),
    'inotifyRmWatch(II)V': (_vm, fd: number, watch: number) => void systemCall('inotify_rm_watch', fd, watch),
    'configureBlocking(IZ)V': (vm, fd: number, blocking: boolean) => {
      vm.state(DescriptorTable).get(fd).blocking = blocking;
    },
    'socketpair([I)V': (vm, ends: JavaObject) => ends.ints().set(socketPair(vm)),
    'poll(II)I': (vm, first: number, second: number) => {
      const interests = [first, second].map((fd) => ({ fd, events: Poll.in }));
      const countReady = (): number => interests.filter(({ fd, events }) => pollNow(fd, events) !== 0).length;
      return andThen(withTimeout(vm, interests, FOREVER, countReady), (count) => Math.max(count, 0));
    },
  }),
};
