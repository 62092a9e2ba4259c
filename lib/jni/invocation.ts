/** The functions of `JavaVM`, with which a thread that C started becomes a Java thread and stops being one. */
import { JavaException } from '../errors/java-exception.ts';
import type { Task } from '../runtime/task.ts';
import { attachFromC, detach, dispatchUncaught } from '../runtime/threads/lifecycle.ts';
import { type Environment, JNI_ERR, JNI_OK, type JniFunction } from './environment.ts';
import { isSupportedVersion } from './versions.ts';

const JNI_EDETACHED = -2;
const JNI_EVERSION = -3;

const AttachArguments = { name: 8, group: 16, SIZE: 24 };

export function invocationFunctions(env: Environment): Record<string, JniFunction> {
  const { vm, references } = env;

  function give(target: bigint, pointer: bigint, status = JNI_OK): number {
    env.storePointer(target, pointer);
    return status;
  }

  function getEnv(target: bigint, version: number): number {
    if (!vm.thread.object) return give(target, 0n, JNI_EDETACHED);
    return isSupportedVersion(vm.release, version) ? give(target, env.address) : give(target, 0n, JNI_EVERSION);
  }

  function* attach(isDaemon: boolean, target: bigint, options: bigint): Task<number> {
    if (!vm.thread.object) {
      const fields =
        options === 0n ? Buffer.alloc(AttachArguments.SIZE) : vm.nativeMemory.view(options, AttachArguments.SIZE);
      const name = fields.readBigInt64LE(AttachArguments.name);
      const group = references.get(Number(fields.readBigInt64LE(AttachArguments.group)));
      yield* attachFromC(vm, { name: name === 0n ? undefined : env.textAt(name), group, isDaemon });
      references.pushFrame();
    }
    return give(target, env.address);
  }

  /** A thread that has Java frames cannot leave. An exception that is still pending counts as uncaught. */
  function* detachCurrent(): Task<number> {
    if (env.visit.loader || vm.stack.frames(1).length > 0) return JNI_ERR;
    const thrown = references.get(env.pending);
    env.setPending(null);
    if (thrown && vm.thread.object) yield* dispatchUncaught(vm, vm.thread.object, JavaException.of(thrown));
    references.popFramesTo(0);
    yield* detach(vm);
    return JNI_OK;
  }

  return {
    GetJavaVM: ['J:I', (target: bigint) => give(target, env.javaVm)],
    GetEnv: ['JI:I', getEnv],
    AttachCurrentThread: ['JJ:I', (target: bigint, options: bigint) => attach(false, target, options)],
    AttachCurrentThreadAsDaemon: ['JJ:I', (target: bigint, options: bigint) => attach(true, target, options)],
    DetachCurrentThread: [':I', detachCurrent],
    // The launcher owns this VM, and ends it itself.
    DestroyJavaVM: [':I', () => JNI_ERR],
  };
}
