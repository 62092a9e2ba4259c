import { JavaException, type NativeInterface } from '../../../../../lib/runtime/native-interface.ts';
import type { Failure } from '../../../../host/system-error.ts';

/** `sun.nio.fs` turns this into the exception that the user sees. */
export const unixException: Failure = (errno) => JavaException.constructed('sun/nio/fs/UnixException', '(I)V', errno);

/** A copy of the path that Java code has put in native memory. */
export function pathAt(vm: NativeInterface, address: bigint): Buffer {
  return Buffer.from(vm.nativeMemory.cString(address));
}
