import { JavaException } from '../errors/java-exception.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { VmNatives } from '../runtime/native-arguments.ts';
import { Continuations } from '../runtime/threads/continuations.ts';
import type { Vm } from '../runtime/vm.ts';

function changePins(vm: Vm, change: number): void {
  const { current } = vm.state(Continuations);
  if (!current) return;
  if (current.pins + change < 0) throw new JavaException('java/lang/IllegalStateException', 'not pinned');
  current.pins += change;
}

/** These report to JVMTI and the flight recorder, which tsjava does not have. */
const NO_LISTENER = (): void => {};

export const CONTINUATION_NATIVES: VmNatives = {
  'jdk/internal/vm/ContinuationSupport': { 'isSupported0()Z': () => true },
  'jdk/internal/vm/Continuation': {
    'enterSpecial(Ljdk/internal/vm/Continuation;ZZ)V': (
      vm,
      self: JavaObject,
      _isResumed: boolean,
      isVirtualThread: boolean,
    ) => vm.state(Continuations).enter(self, isVirtualThread),
    'doYield()I': (vm) => vm.state(Continuations).yield(),
    'pin()V': (vm) => changePins(vm, 1),
    'unpin()V': (vm) => changePins(vm, -1),
    'isPinned0(Ljdk/internal/vm/ContinuationScope;)I': (vm) => vm.state(Continuations).obstacleToYield,
  },
  'java/lang/VirtualThread': {
    'takeVirtualThreadListToUnblock()Ljava/lang/VirtualThread;': (vm) => vm.state(Continuations).takeUnblocked(),
    'notifyJvmtiStart()V': NO_LISTENER,
    'notifyJvmtiEnd()V': NO_LISTENER,
    'notifyJvmtiMount(Z)V': NO_LISTENER,
    'notifyJvmtiUnmount(Z)V': NO_LISTENER,
    'notifyJvmtiDisableSuspend(Z)V': NO_LISTENER,
    'postPinnedEvent(Ljava/lang/String;)V': NO_LISTENER,
  },
};
