import { constants, fsyncSync } from 'node:fs';
import {
  JavaException,
  type JavaObject,
  type Native,
  type NativeTable,
} from '../../../../lib/runtime/native-interface.ts';
import { DescriptorTable, fdOf } from '../../../host/descriptor-table.ts';
import { descriptorState } from '../../../host/linux/procfs.ts';
import { ioException, reporting, succeeds } from '../../../host/system-error.ts';

const sync: Native = (_vm, fileDescriptor: JavaObject) => {
  const fd = fdOf(fileDescriptor);
  if (fd < 0 || !succeeds(() => fsyncSync(fd))) throw new JavaException('java/io/SyncFailedException', 'sync failed');
};

export const FILE_DESCRIPTOR_NATIVES: NativeTable = {
  'java/io/FileDescriptor': reporting(ioException, {
    'sync()V': sync,
    'sync0()V': sync,
    // Handles exist only on Windows.
    'getHandle(I)J': () => -1n,
    'getAppend(I)Z': (_vm, fd: number) => ((descriptorState(fd)?.flags ?? 0) & constants.O_APPEND) !== 0,
    'close0()V': (vm, fileDescriptor: JavaObject) => {
      const fd = fdOf(fileDescriptor);
      if (fd === -1) return;
      fileDescriptor.set('fd', -1);
      vm.state(DescriptorTable).close(fd);
    },
  }),

  'java/io/FileCleanable': reporting(ioException, {
    'cleanupClose0(IJ)V': (vm, fd: number) => {
      if (fd !== -1) vm.state(DescriptorTable).close(fd);
    },
  }),
};
