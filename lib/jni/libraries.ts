/** Loads and unloads JNI libraries. Both may call back, so both are tasks. */
import { CRuntime } from '../foreign/c-runtime.ts';
import type { Loader } from '../runtime/classes/loader.ts';
import { JavaException } from '../runtime/java-exception.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { Environment } from './environment.ts';
import { JNI_VERSION_1_1, latestVersion } from './versions.ts';

function callHook(vm: Vm, handle: bigint, hook: string, loader: Loader): number | undefined {
  const address = vm.state(CRuntime).find(handle, hook);
  if (address === 0n) return undefined;
  const env = vm.state(Environment);
  const callee = env.c.functionAt(address, env.prototype(['J', 'J'], 'I'));
  return env.enter(loader, () => callee(env.javaVm, 0) as number);
}

export function* loadLibrary(vm: Vm, library: JavaObject, path: string, mustLoad: boolean): Task<boolean> {
  const c = vm.state(CRuntime);
  const handle = c.open(path);
  if (handle === 0n) {
    if (mustLoad) throw new JavaException('java/lang/UnsatisfiedLinkError', `${path}: ${c.lastError}`);
    return false;
  }
  const { loader } = vm.classOf(library.requireObject('fromClass'));
  const version = callHook(vm, handle, 'JNI_OnLoad', loader) ?? JNI_VERSION_1_1;
  if (version < JNI_VERSION_1_1 || version > latestVersion(vm.release)) {
    c.close(handle);
    const message = `unsupported JNI version 0x${(version >>> 0).toString(16).toUpperCase()} required by ${path}`;
    throw new JavaException('java/lang/UnsatisfiedLinkError', message);
  }
  library.set('handle', handle);
  library.set('jniVersion', version);
  return true;
}

export function* unloadLibrary(vm: Vm, handle: bigint): Task<void> {
  callHook(vm, handle, 'JNI_OnUnload', vm.classes.boot);
  vm.state(CRuntime).close(handle);
}
