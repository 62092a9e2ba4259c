/**
 * `Unsafe.allocateMemory`. A program may hand any address that it has to C, as a `long` that cannot be told from a
 * number, so it must be given the process's own. That takes loading koffi, which the library's private buffers are spared.
 */
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import { isCallMachinery } from '../runtime/invoke/call-machinery.ts';
import type { Vm } from '../runtime/vm.ts';

/** These allocate for whoever calls them. */
const GO_BETWEENS = ['jdk/internal/misc/Unsafe', 'sun/misc/Unsafe', 'java/nio/DirectByteBuffer', 'java/nio/ByteBuffer'];
const SEGMENT_PACKAGE = 'jdk/internal/foreign';

function isForProgram({ stack }: Vm): boolean {
  const passesOn = (method: JavaMethod): boolean => GO_BETWEENS.includes(method.holder.name) || isCallMachinery(method);
  let caller = stack.method;
  stack.walk(({ method }) => {
    caller = method;
    return passesOn(method);
  });
  const { loader, name } = caller.holder;
  return !loader.isBoot || name.startsWith(SEGMENT_PACKAGE);
}

export function allocateMemory(vm: Vm, bytes: number): bigint {
  if (!vm.nativeMemory.areAddressesSettled && isForProgram(vm)) vm.nativeMemory.useProcessAddresses();
  return vm.nativeMemory.allocate(bytes);
}
