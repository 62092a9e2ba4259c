/** The table of mounts, from which `FileStore`s are made. */

import type { JavaObject, NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { hostOf } from '../../../../host/chosen-host.ts';
import { totalLength } from '../../../../host/descriptor.ts';
import { HandleTable } from '../../../../host/handle-table.ts';
import type { Mount } from '../../../../host/host.ts';
import { reporting } from '../../../../host/reporting.ts';
import { pathAt, unixException } from './unix-exception.ts';

const FIELDS = ['name', 'dir', 'fstype', 'opts'];

class MountTables extends HandleTable<{ rows: Mount[]; next: number }> {}

export const MOUNT_TABLE_NATIVES: NativeTable = {
  'sun/nio/fs/LinuxNativeDispatcher': reporting(unixException, {
    // Nothing needs preparing: the C code looks up field IDs here.
    'init()V': () => {},
    'setmntent0(JJ)J': (vm, path: bigint) =>
      vm.state(MountTables).add({ rows: hostOf(vm).machine.mounts(pathAt(vm, path)), next: 0 }),
    'getmntent0(JLsun/nio/fs/UnixMountEntry;JI)I': (vm, handle: bigint, entry: JavaObject) => {
      const table = vm.state(MountTables).get(handle);
      if (table.next === table.rows.length) return -1;
      for (const [index, field] of FIELDS.entries()) entry.set(field, vm.newBytes(table.rows[table.next][index]));
      table.next++;
      return 0;
    },
    'endmntent(J)V': (vm, handle: bigint) => void vm.state(MountTables).remove(handle),
  }),

  'sun/nio/fs/UnixNativeDispatcher': {
    'getlinelen(J)I': (vm, handle: bigint) => {
      const table = vm.state(MountTables).get(handle);
      return table.next < table.rows.length ? totalLength(table.rows[table.next++]) + FIELDS.length : -1;
    },
    'rewind(J)V': (vm, handle: bigint) => {
      vm.state(MountTables).get(handle).next = 0;
    },
  },
};
