/** Shared libraries as `SymbolLookup` sees them. */

import type { JavaObject } from '../runtime/java-object.ts';
import type { VmNatives } from '../runtime/native-arguments.ts';
import type { Vm } from '../runtime/vm.ts';
import { CRuntime } from './c-runtime.ts';
import { Placement } from './placement.ts';

/** The handle of the libraries that are linked into the VM. Their natives are bound by name, and have no addresses. */
export const BUILT_IN_HANDLE = 1n;
/** The handle of `syslookup`, which stands for the standard libraries of C. */
export const STANDARD_HANDLE = 2n;
const STANDARD_LIBRARIES = ['libc.so.6', 'libm.so.6', 'libdl.so.2'];

function findEntry(vm: Vm, handle: bigint, name: JavaObject): bigint {
  if (handle === BUILT_IN_HANDLE) return 0n;
  const c = vm.state(CRuntime);
  if (handle !== STANDARD_HANDLE) return c.find(handle, name.text);
  for (const library of STANDARD_LIBRARIES) {
    const address = c.find(c.open(library), name.text);
    if (address !== 0n) return address;
  }
  return 0n;
}

export function closeLibrary(vm: Vm, handle: bigint): void {
  vm.state(CRuntime).close(handle);
  vm.state(Placement).forget();
}

export const LIBRARY_NATIVES: VmNatives = {
  'jdk/internal/loader/NativeLibraries': {
    'findEntry0(Ljdk/internal/loader/NativeLibraries$NativeLibraryImpl;Ljava/lang/String;)J': (
      vm,
      library: JavaObject,
      name: JavaObject,
    ) => findEntry(vm, library.getLong('handle'), name),
  },

  'jdk/internal/loader/NativeLibrary': { 'findEntry0(JLjava/lang/String;)J': findEntry },

  'jdk/internal/loader/RawNativeLibraries': {
    'load0(Ljdk/internal/loader/RawNativeLibraries$RawNativeLibraryImpl;Ljava/lang/String;)Z': (
      vm,
      library: JavaObject,
      name: JavaObject,
    ) => {
      const handle = vm.state(CRuntime).open(name.text);
      library.set('handle', handle);
      return handle !== 0n;
    },
    'unload0(Ljava/lang/String;J)V': (vm, _name: JavaObject, handle: bigint) => closeLibrary(vm, handle),
  },
};
