/** JNI's functions on classes, objects, references and exceptions. */
import { failBelowC } from '../foreign/callbacks.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import { loadClass } from '../runtime/classes/loading.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { Nullable } from '../runtime/native-arguments.ts';
import type { Task } from '../runtime/task.ts';
import { define } from '../vm-natives/loaders.ts';
import { instantiateChecked } from '../vm-natives/reflection.ts';
import { type Environment, JNI_ERR, JNI_OK, type JniFunction } from './environment.ts';
import { latestVersion } from './versions.ts';

export function objectFunctions(env: Environment): Record<string, JniFunction> {
  const { vm, references } = env;

  function* findClass(name: string): Task<JavaObject> {
    const loader = env.visit.loader ?? vm.classes.loaderOf(vm.statics('java/lang/ClassLoader').getObject('scl'));
    return vm.mirrorOf(yield* vm.initialize(yield* loadClass(vm, loader, name)));
  }

  function defineClass(name: string | null, loader: Nullable, address: bigint, length: number): Task<JavaObject> {
    const bytes = Buffer.from(vm.nativeMemory.view(address, length));
    return define(vm, loader, name === null ? null : vm.newString(name), bytes, null, undefined);
  }

  function raise(throwable: Nullable): number {
    env.setPending(throwable);
    return JNI_OK;
  }

  function* throwNew(type: JavaClass, message: string | null): Task<number> {
    if (message === null) return raise(yield* vm.construct(type, '()V'));
    return raise(yield* vm.construct(type, '(Ljava/lang/String;)V', message));
  }

  function* describe(): Task<void> {
    const throwable = references.get(env.pending);
    if (!throwable) return;
    env.setPending(null);
    const thread = yield* vm.callStatic<JavaObject>('java/lang/Thread', 'currentThread()Ljava/lang/Thread;');
    const heading = `Exception in thread "${thread.getText('name')}" `;
    yield* vm.callVirtual(vm.statics('java/lang/System').requireObject('err'), 'print(Ljava/lang/String;)V', heading);
    yield* vm.callVirtual(throwable, 'printStackTrace()V');
  }

  function pushFrame(): number {
    references.pushFrame();
    return JNI_OK;
  }

  function popFrame(result: Nullable): Nullable {
    references.popFramesTo(references.depth - 1);
    return result;
  }

  function* enterMonitor(object: JavaObject): Task<number> {
    yield* vm.monitors.enter(object);
    return JNI_OK;
  }

  function exitMonitor(object: JavaObject): number {
    vm.monitors.exit(object);
    return JNI_OK;
  }

  const deleteReference: JniFunction = ['J:V', (reference: bigint) => references.delete(Number(reference))];
  return {
    GetVersion: [':I', () => latestVersion(vm.release)],
    DefineClass: ['TLJI:L', defineClass],
    FindClass: ['T:L', findClass],
    GetSuperclass: [
      'K:L',
      (type: JavaClass) => (type.superclass && !type.isInterface ? vm.mirrorOf(type.superclass) : null),
    ],
    IsAssignableFrom: ['KK:Z', (type: JavaClass, target: JavaClass) => type.isSubtypeOf(target)],
    GetModule: ['L:L', (mirror: JavaObject) => mirror.getObject('module')],
    Throw: ['L:I', raise],
    ThrowNew: ['KT:I', throwNew],
    ExceptionOccurred: [':L', () => references.get(env.pending)],
    ExceptionCheck: [':Z', () => env.pending !== 0],
    ExceptionDescribe: [':V', describe],
    ExceptionClear: [':V', () => env.setPending(null)],
    FatalError: ['T:V', (message: string) => failBelowC(vm, `FATAL ERROR in native method: ${message}`)],
    PushLocalFrame: [':I', pushFrame],
    PopLocalFrame: ['L:L', popFrame],
    EnsureLocalCapacity: ['I:I', (capacity: number) => (capacity < 0 ? JNI_ERR : JNI_OK)],
    NewLocalRef: ['L:L', (object: Nullable) => object],
    NewGlobalRef: ['L:J', (object: Nullable) => references.global(object)],
    NewWeakGlobalRef: ['L:J', (object: Nullable) => references.weak(object)],
    DeleteLocalRef: deleteReference,
    DeleteGlobalRef: deleteReference,
    DeleteWeakGlobalRef: deleteReference,
    GetObjectRefType: ['J:I', (reference: bigint) => references.typeOf(Number(reference))],
    IsSameObject: ['LL:Z', (first: Nullable, second: Nullable) => (first ? first.is(second) : !second)],
    AllocObject: ['K:L', (type: JavaClass) => instantiateChecked(vm, type)],
    GetObjectClass: ['L:L', (object: JavaObject) => vm.mirrorOf(object.type)],
    IsInstanceOf: ['LK:Z', (object: Nullable, type: JavaClass) => !object || object.type.isSubtypeOf(type)],
    IsVirtualThread: [
      'L:Z',
      (object: Nullable) => object?.type.isSubtypeOf(vm.bootClass('java/lang/BaseVirtualThread')) ?? false,
    ],
    MonitorEnter: ['L:I', enterMonitor],
    MonitorExit: ['L:I', exitMonitor],
  };
}
