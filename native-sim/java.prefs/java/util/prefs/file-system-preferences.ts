import { chmodSync, closeSync, constants, fchmodSync, openSync } from 'node:fs';
import type { JavaObject, NativeInterface, NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { hostOf } from '../../../../host/chosen-host.ts';
import { errorNumber } from '../../../../host/error-codes.ts';
import { failureOf, HostError, succeeds } from '../../../../host/host-error.ts';
import { HostLocale } from '../../../../host/locale.ts';

/** Opens and locks a file without waiting, and gives its descriptor. */
function lockFile(vm: NativeInterface, path: string | Buffer, mode: number, shared: boolean): number {
  const fd = openSync(path, shared ? constants.O_RDONLY : constants.O_WRONLY | constants.O_CREAT, mode);
  try {
    // Other users must be able to lock the system preferences, whatever our umask. Only the owner can see to that.
    if (!shared) succeeds(() => fchmodSync(fd, mode));
    if (!hostOf(vm).files.lock(fd, shared ? 'shared' : 'exclusive', 0n, 0n)) throw new HostError('EAGAIN');
    return fd;
  } catch (error) {
    closeSync(fd);
    throw error;
  }
}

function errorNumberFrom(action: () => void): number {
  const code = failureOf(action);
  return code ? errorNumber(code) : 0;
}

export const PREFERENCES_NATIVES: NativeTable = {
  'java/util/prefs/FileSystemPreferences': {
    'chmod(Ljava/lang/String;I)I': (vm, path: JavaObject, mode: number) =>
      errorNumberFrom(() => chmodSync(vm.state(HostLocale).encode(path.text), mode)),

    // The result is the descriptor, or 0 and the error number.
    'lockFile0(Ljava/lang/String;IZ)[I': (vm, path: JavaObject, mode: number, shared: boolean) => {
      const result = vm.newPrimitiveArray('I', 2);
      let fd = 0;
      const number = errorNumberFrom(() => {
        fd = lockFile(vm, vm.state(HostLocale).encode(path.text), mode, shared);
      });
      result.ints().set([fd, number]);
      return result;
    },

    // Closing the file releases its lock.
    'unlockFile0(I)I': (_vm, fd: number) => errorNumberFrom(() => closeSync(fd)),
  },
};
