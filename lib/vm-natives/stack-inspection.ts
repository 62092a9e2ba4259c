/** Natives that look at the running thread's callers: stack traces, caller-sensitive methods and access control. */

import { FrameRecord, Slot } from '../memory/layout.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import { protectionDomainField } from '../runtime/classes/mirrors.ts';
import { fillElement, readBacktrace, recordBacktrace, visibleFrames } from '../runtime/exceptions/backtrace.ts';
import { nullPointerMessage } from '../runtime/exceptions/null-messages.ts';
import { isCallMachinery } from '../runtime/invoke/call-machinery.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { type Nullable, nonNull, type VmNatives } from '../runtime/native-arguments.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';

/** The caller of the caller-sensitive method that called this native. */
function callerClass(vm: Vm): Nullable {
  let methodsToSkip = 2;
  let caller: JavaMethod | undefined;
  vm.stack.walk(({ method }) => {
    if (methodsToSkip-- <= 0 && !isCallMachinery(method)) caller = method;
    return caller === undefined;
  });
  return caller ? vm.mirrorOf(caller.holder) : null;
}

/** A reference among the locals of the frame with this record. */
function localOf(vm: Vm, frame: number, index: number): Nullable {
  return vm.stack.read(vm.memory.word(frame + FrameRecord.locals) + index * Slot.SIZE, 'L') as Nullable;
}

/** The protection domains on the stack, down to the nearest `doPrivileged`. Null stands for the system's alone. */
function* stackAccessControlContext(vm: Vm): Task<Nullable> {
  const type = yield* vm.initialize('java/security/AccessControlContext');
  const domains: JavaObject[] = [];
  let privilegedContext: Nullable = null;
  let isPrivileged = false;
  vm.stack.walk(({ method }, frame) => {
    isPrivileged = method.name === 'executePrivileged' && method.holder.name === 'java/security/AccessController';
    if (isPrivileged) privilegedContext = localOf(vm, frame, 1);
    const mirror = isPrivileged ? localOf(vm, frame, 2) : vm.heap.objectIn(method.holder.mirrorSlot);
    const domain = mirror?.getObject(protectionDomainField(vm));
    if (domain && !domains.some((each) => each.is(domain))) domains.push(domain);
    return !isPrivileged;
  });
  if (domains.length === 0 && isPrivileged && !privilegedContext) return null;
  const context = vm.allocate(type);
  context.set('context', domains.length === 0 ? null : vm.newArray('java/security/ProtectionDomain', domains));
  context.set('privilegedContext', privilegedContext);
  context.set('isPrivileged', isPrivileged);
  context.set('isAuthorized', true);
  return context;
}

function initElements(vm: Vm, elements: JavaObject, backtrace: Nullable, depth: number): void {
  if (depth === 0) return;
  const { frames } = readBacktrace(vm, nonNull(backtrace), depth);
  for (const [index, frame] of frames.entries()) fillElement(vm, nonNull(elements.element(index)), frame);
}

/** These only make sure that a compiler keeps an argument where a walk of the stack can find it. */
const KEEP_FOR_WALK = { 'ensureMaterializedForStackWalk(Ljava/lang/Object;)V': () => {} };

export const STACK_INSPECTION_NATIVES: VmNatives = {
  'java/lang/Throwable': {
    'fillInStackTrace(I)Ljava/lang/Throwable;'(vm, self: JavaObject) {
      if (vm.options.flags.StackTraceInThrowable) recordBacktrace(vm, self, visibleFrames(vm, vm.stack, self));
      return self;
    },
  },
  'java/lang/NullPointerException': {
    'getExtendedNPEMessage()Ljava/lang/String;': (vm, self: JavaObject) => {
      const backtrace = self.getObject('backtrace');
      if (!backtrace || self.getInt('depth') === 0 || !vm.options.flags.ShowCodeDetailsInExceptionMessages) return null;
      const { frames, isTopHidden } = readBacktrace(vm, backtrace, 1);
      return isTopHidden ? null : (nullPointerMessage(frames[0]) ?? null);
    },
  },
  'java/lang/StackTraceElement': {
    'initStackTraceElements([Ljava/lang/StackTraceElement;Ljava/lang/Object;I)V': initElements,
    'initStackTraceElements([Ljava/lang/StackTraceElement;Ljava/lang/Throwable;)V': (
      vm,
      elements: JavaObject,
      throwable: JavaObject,
    ) => initElements(vm, elements, throwable.getObject('backtrace'), throwable.getInt('depth')),
  },
  'jdk/internal/reflect/Reflection': {
    'getCallerClass()Ljava/lang/Class;': callerClass,
  },
  'jdk/internal/misc/VM': {
    'latestUserDefinedLoader0()Ljava/lang/ClassLoader;'(vm) {
      const user = vm.stack
        .frames()
        .find(({ method: { holder } }) => !holder.isPrivileged && !holder.bypassesAccessChecks);
      return vm.heap.objectIn(user?.method.holder.loader.slot ?? 0);
    },
  },
  'java/lang/SecurityManager': {
    'getClassContext()[Ljava/lang/Class;'(vm) {
      const frames = vm.stack.frames().filter(({ method }) => !method.isNative && !isCallMachinery(method));
      return vm.newArray(
        'java/lang/Class',
        frames.map(({ method }) => vm.mirrorOf(method.holder)),
      );
    },
  },
  'java/security/AccessController': {
    ...KEEP_FOR_WALK,
    'getStackAccessControlContext()Ljava/security/AccessControlContext;': stackAccessControlContext,
    'getInheritedAccessControlContext()Ljava/security/AccessControlContext;': (vm) =>
      vm.thread.object?.getObject('inheritedAccessControlContext'),
    'getProtectionDomain(Ljava/lang/Class;)Ljava/security/ProtectionDomain;': (vm, mirror: JavaObject) =>
      mirror.getObject(protectionDomainField(vm)),
  },
  'java/lang/Thread': {
    ...KEEP_FOR_WALK,
    // After a stack overflow the thread's field may be stale, and the truth is in the newest `runWith`.
    *'findScopedValueBindings()Ljava/lang/Object;'(vm) {
      let bindings: Nullable = null;
      vm.stack.walk(({ method: { name, holder } }, frame) => {
        const binds = name === 'runWith' && ['java/lang/Thread', 'java/lang/ScopedValue$Carrier'].includes(holder.name);
        if (binds) bindings = localOf(vm, frame, 1);
        return bindings === null;
      });
      return bindings;
    },
  },
};
