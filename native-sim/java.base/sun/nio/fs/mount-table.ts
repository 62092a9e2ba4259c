/** The table of mounts, from which `FileStore`s are made. */
import { readFileSync } from 'node:fs';
import type { JavaObject, NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { HandleTable } from '../../../../host/handle-table.ts';
import { reporting } from '../../../../host/system-error.ts';
import { pathAt, unixException } from './unix-exception.ts';

const FIELDS = ['name', 'dir', 'fstype', 'opts'];

class MountTables extends HandleTable<{ lines: string[]; next: number }> {}

/** White space in a field is written as a backslash and three octal digits. */
function unescapeField(field: string): Buffer {
  const text = field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(Number.parseInt(octal, 8)));
  return Buffer.from(text, 'latin1');
}

export const MOUNT_TABLE_NATIVES: NativeTable = {
  'sun/nio/fs/LinuxNativeDispatcher': reporting(unixException, {
    // Nothing needs preparing: the C code looks up field IDs here.
    'init()V': () => {},
    'setmntent0(JJ)J': (vm, path: bigint) => {
      const lines = readFileSync(pathAt(vm, path), 'latin1').split('\n');
      return vm.state(MountTables).add({ lines: lines.filter((line) => /^\s*[^#\s]/.test(line)), next: 0 });
    },
    'getmntent0(JLsun/nio/fs/UnixMountEntry;JI)I': (vm, handle: bigint, entry: JavaObject) => {
      const table = vm.state(MountTables).get(handle);
      if (table.next === table.lines.length) return -1;
      const values = table.lines[table.next].trim().split(/[ \t]+/);
      for (const [index, field] of FIELDS.entries()) entry.set(field, vm.newBytes(unescapeField(values[index] ?? '')));
      table.next++;
      return 0;
    },
    'endmntent(J)V': (vm, handle: bigint) => void vm.state(MountTables).remove(handle),
  }),

  'sun/nio/fs/UnixNativeDispatcher': {
    'getlinelen(J)I': (vm, handle: bigint) => {
      const table = vm.state(MountTables).get(handle);
      return table.next < table.lines.length ? table.lines[table.next++].length + 1 : -1;
    },
    'rewind(J)V': (vm, handle: bigint) => {
      vm.state(MountTables).get(handle).next = 0;
    },
  },
};
