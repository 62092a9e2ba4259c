import { chmodSync, closeSync, constants, fchmodSync, openSync } from 'node:fs';
import type { JavaObject, NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { setLock } from '../../../../host/file-locks.ts';
import { LockType } from '../../../../host/linux/abi.ts';
import { HostLocale } from '../../../../host/locale.ts';
import { errnoFrom, succeeds } from '../../../../host/system-error.ts';

/** Opens and locks a file without waiting, and gives its descriptor. */
function lockFile(path: string | Buffer, mode: number, shared: boolean): number {
  const fd = openSync(path, shared ? constants.O_RDONLY : constants.O_WRONLY | constants.O_CREAT, mode);
  try {
    // Other users must be able to lock the system preferences, whatever our umask. Only the owner can see to that.
    if (!shared) succeeds(() => fchmodSync(fd, mode));
    setLock(fd, shared ? LockType.shared : LockType.exclusive);
    return fd;
  } catch (error) {
    closeSync(fd);
    throw error;
  }
}

export const PREFERENCES_NATIVES: NativeTable = {
  'java/util/prefs/FileSystemPreferences': {
    'chmod(Ljava/lang/String;I)I': (vm, path: JavaObject, mode: number) =>
      errnoFrom(() => chmodSync(vm.state(HostLocale).encode(path.text), mode)),

    // The result is the descriptor, or 0 and the error number.
    'lockFile0(Ljava/lang/String;IZ)[I': (vm, path: JavaObject, mode: number, shared: boolean) => {
      const result = vm.newPrimitiveArray('I', 2);
      let fd = 0;
      const errno = errnoFrom(() => {
        fd = lockFile(vm.state(HostLocale).encode(path.text), mode, shared);
      });
      result.ints().set([fd, errno]);
      return result;
    },

    // Closing the file releases its lock.
    'unlockFile0(I)I': (_vm, fd: number) => errnoFrom(() => closeSync(fd)),
  },
};
