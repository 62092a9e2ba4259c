/**
 * The `long`s that Java code takes for handles. That of a file or pipe is its number in the `DescriptorTable`, so that
 * the natives that are shared with Unix can use it. Any other is Windows' own, with a tag.
 */
import type { NativeInterface } from '../../lib/runtime/native-interface.ts';
import { DescriptorTable } from '../host/descriptor-table.ts';
import type { Handle } from '../win32/api.ts';
import { closeHandle, descriptorFor, handleOf } from '../win32/handles.ts';

/** Only the low 32 bits of a handle matter, even on 64-bit Windows. */
const TAG = 1n << 32n;

export const NO_HANDLE = -1n;

export function tagged(handle: Handle | bigint): bigint {
  return TAG | BigInt.asUintN(32, BigInt(handle));
}

/** Enters a file or pipe in the table, which takes the handle over. */
export function adopted(vm: NativeInterface, handle: Handle): bigint {
  return BigInt(vm.state(DescriptorTable).get(descriptorFor(handle)).fd);
}

export function systemHandle(handle: bigint): Handle {
  return handle >= TAG ? Number(BigInt.asIntN(32, handle)) : handleOf(Number(handle));
}

export function close(vm: NativeInterface, handle: bigint): void {
  if (handle >= TAG) closeHandle(systemHandle(handle));
  else if (handle !== NO_HANDLE) vm.state(DescriptorTable).close(Number(handle));
}
