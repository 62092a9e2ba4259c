/** Loads and unloads JNI libraries. Both may call back, so both are tasks. */

import { JavaException } from '../errors/java-exception.ts';
import { CRuntime } from '../foreign/c-runtime.ts';
import { closeLibrary } from '../foreign/libraries.ts';
import type { Loader } from '../runtime/classes/loader.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { Environment } from './environment.ts';
import { isSupportedVersion, JNI_VERSION_1_1 } from './versions.ts';

function* callHook(vm: Vm, handle: bigint, hook: string, loader: Loader): Task<number | undefined> {
  const address = vm.state(CRuntime).find(handle, hook);
  if (address === 0n) return undefined;
  const env = vm.state(Environment);
  return (yield* env.call(loader, Number(address), ['J', 'J'], [env.javaVm, 0n], 'I')) as number;
}

/** Gives the version of JNI that the library needs. */
function* initializeLibrary(vm: Vm, handle: bigint, path: string, loader: Loader): Task<number> {
  const version = (yield* callHook(vm, handle, 'JNI_OnLoad', loader)) ?? JNI_VERSION_1_1;
  if (isSupportedVersion(vm.release, version)) return version;
  const digits = (version >>> 0).toString(16).toUpperCase().padStart(8, '0');
  throw new JavaException('java/lang/UnsatisfiedLinkError', `unsupported JNI version 0x${digits} required by ${path}`);
}

export function* loadLibrary(vm: Vm, library: JavaObject, path: string, mustLoad: boolean): Task<boolean> {
  const c = vm.state(CRuntime);
  const handle = c.open(path);
  if (handle === 0n) {
    if (mustLoad) throw new JavaException('java/lang/UnsatisfiedLinkError', `${path}: ${c.lastError}`);
    return false;
  }
  const { loader } = vm.classOf(library.requireObject('fromClass'));
  try {
    library.set('jniVersion', yield* initializeLibrary(vm, handle, path, loader));
  } catch (error) {
    closeLibrary(vm, handle);
    throw error;
  }
  library.set('handle', handle);
  return true;
}

export function* unloadLibrary(vm: Vm, handle: bigint): Task<void> {
  yield* callHook(vm, handle, 'JNI_OnUnload', vm.classes.boot);
  closeLibrary(vm, handle);
}
