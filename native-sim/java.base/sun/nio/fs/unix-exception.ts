import { JavaException, type NativeInterface } from '../../../../../lib/runtime/native-interface.ts';
import { errorNumber } from '../../../../host/error-codes.ts';
import type { Failure } from '../../../../host/reporting.ts';

/** `sun.nio.fs` turns this into the exception that the user sees. */
export const unixException: Failure = (code) =>
  JavaException.constructed('sun/nio/fs/UnixException', '(I)V', errorNumber(code));

/** A copy of the path that Java code has put in native memory. */
export function pathAt(vm: NativeInterface, address: bigint): Buffer {
  return Buffer.from(vm.nativeMemory.cString(address));
}
