import type { JavaObject, NativeInterface, NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { withTimeout } from '../../../../host/blocking-io.ts';
import { hostOf } from '../../../../host/chosen-host.ts';
import { Poll } from '../../../../host/descriptor.ts';
import { DescriptorTable, descriptorOf } from '../../../../host/descriptor-table.ts';
import type { FolderWatcher } from '../../../../host/host.ts';
import { HostError } from '../../../../host/host-error.ts';
import { FOREVER } from '../../../../host/readiness.ts';
import { reporting } from '../../../../host/reporting.ts';
import { andThen } from '../../../../host/results.ts';
import { WatchRecord } from '../../../../host/watch-records.ts';
import { pathAt, unixException } from './unix-exception.ts';

function watcherOf(vm: NativeInterface, fd: number): FolderWatcher {
  const descriptor = descriptorOf(vm, fd);
  if (!('watchFolder' in descriptor)) throw new HostError('EINVAL');
  return descriptor as FolderWatcher;
}

export const WATCH_SERVICE_NATIVES: NativeTable = {
  'sun/nio/fs/LinuxWatchService': reporting(unixException, {
    'eventSize()I': () => WatchRecord.bytes,
    'eventOffsets()[I': (vm) => {
      const { watch, change, cookie, nameBytes, name } = WatchRecord;
      const offsets = [watch, change, cookie, nameBytes, name];
      const array = vm.newPrimitiveArray('I', offsets.length);
      array.ints().set(offsets);
      return array;
    },
    'inotifyInit()I': (vm) => vm.state(DescriptorTable).add(hostOf(vm).channels.folderWatcher()),
    'inotifyAddWatch(IJI)I': (vm, fd: number, path: bigint, changes: number) =>
      watcherOf(vm, fd).watchFolder(pathAt(vm, path), changes),
    'inotifyRmWatch(II)V': (vm, fd: number, watch: number) => watcherOf(vm, fd).stopWatching(watch),
    'configureBlocking(IZ)V': (vm, fd: number, blocking: boolean) => {
      descriptorOf(vm, fd).blocking = blocking;
    },
    // The service only reads the first and writes the second, so a pipe will do.
    'socketpair([I)V': (vm, ends: JavaObject) => {
      const { readEnd, writeEnd } = hostOf(vm).channels.pipe();
      ends.ints().set([readEnd, writeEnd].map((end) => vm.state(DescriptorTable).add(end)));
    },
    'poll(II)I': (vm, first: number, second: number) => {
      const interests = [first, second].map((fd) => ({ descriptor: descriptorOf(vm, fd), events: Poll.in }));
      const countReady = (): number => interests.filter(({ descriptor }) => descriptor.poll(Poll.in) !== 0).length;
      return andThen(withTimeout(vm, interests, FOREVER, countReady), (count) => Math.max(count, 0));
    },
  }),
};
