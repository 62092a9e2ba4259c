/** The addresses that Java code passes to `WindowsNativeDispatcher`, in the forms that koffi takes. */
import type { NativeInterface } from '../../../lib/runtime/native-interface.ts';
import { addressOf, CHAR_BYTES } from '../../win32/api.ts';

export const DISPATCHER = 'sun/nio/fs/WindowsNativeDispatcher';

/** koffi passes a window as the address of its start, so its length does not matter. */
export function pointer(vm: NativeInterface, address: bigint): Buffer | null {
  return address === 0n ? null : vm.nativeMemory.view(address, 1);
}

export function textAt(vm: NativeInterface, address: bigint): string {
  const STEP_BYTES = 256;
  for (let start = 0; ; start += STEP_BYTES) {
    const piece = vm.nativeMemory.view(address + BigInt(start), STEP_BYTES);
    for (let at = 0; at < STEP_BYTES; at += CHAR_BYTES) {
      if ((piece[at] | piece[at + 1]) === 0) return vm.nativeMemory.view(address, start + at).toString('utf16le');
    }
  }
}

/** `SECURITY_ATTRIBUTES`. */
const SecurityAttributes = { descriptor: 8, SIZE: 24 } as const;

/** What a new file is created with, given the address of a security descriptor or 0. */
export function securityAttributes(vm: NativeInterface, descriptor: bigint): Buffer | null {
  if (descriptor === 0n) return null;
  const attributes = Buffer.alloc(SecurityAttributes.SIZE);
  attributes.writeInt32LE(SecurityAttributes.SIZE);
  attributes.writeBigUInt64LE(addressOf(vm.nativeMemory.view(descriptor, 1)), SecurityAttributes.descriptor);
  return attributes;
}
