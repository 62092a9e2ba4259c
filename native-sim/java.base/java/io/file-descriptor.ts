import { JavaException, type JavaObject, type NativeTable } from '../../../../lib/runtime/native-interface.ts';
import { hostOf } from '../../../host/chosen-host.ts';
import { DescriptorTable, descriptorOf, fdOf } from '../../../host/descriptor-table.ts';
import { ioException, reported, reporting } from '../../../host/reporting.ts';
import { syncFile } from '../../../host/thread-pool.ts';

const sync = reported(
  () => new JavaException('java/io/SyncFailedException', 'sync failed'),
  (vm, fileDescriptor: JavaObject) => vm.await(syncFile(descriptorOf(vm, fileDescriptor).fd, true)),
);

export const FILE_DESCRIPTOR_NATIVES: NativeTable = {
  'java/io/FileDescriptor': reporting(ioException, {
    'sync()V': sync,
    'sync0()V': sync,
    // Handles exist only on Windows.
    'getHandle(I)J': () => -1n,
    'getAppend(I)Z': (vm, fd: number) => hostOf(vm).descriptors.isAppending(fd) ?? false,
    'close0()V': (vm, fileDescriptor: JavaObject) => {
      const fd = fdOf(fileDescriptor);
      if (fd === -1) return;
      fileDescriptor.set('fd', -1);
      fileDescriptor.set('handle', -1n);
      vm.state(DescriptorTable).close(fd);
    },
  }),

  'java/io/FileCleanable': reporting(ioException, {
    'cleanupClose0(IJ)V': (vm, fd: number) => {
      if (fd !== -1) vm.state(DescriptorTable).close(fd);
    },
  }),
};
