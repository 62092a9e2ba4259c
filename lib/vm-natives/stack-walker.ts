/** `StackWalker`, which asks for frames a batch at a time while its consumer runs further up the same stack. */

import { JavaException } from '../errors/java-exception.ts';
import { FrameRecord } from '../memory/layout.ts';
import { fillElement } from '../runtime/exceptions/backtrace.ts';
import { describeMethod, MemberFlag, methodOf } from '../runtime/invoke/member-names.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { type Nullable, nonNull, unsupported, type VmNatives } from '../runtime/native-arguments.ts';
import type { Value } from '../runtime/native-interface.ts';
import type { Task } from '../runtime/task.ts';
import { Continuations } from '../runtime/threads/continuations.ts';
import type { StackFrame, ThreadStack } from '../runtime/threads/thread-stack.ts';
import type { Vm } from '../runtime/vm.ts';

const WALKER = 'java/lang/StackStreamFactory$AbstractStackWalker';
const Mode = { CLASSES_ONLY: 0x2, CALLER_CLASS: 0x4, SHOW_HIDDEN: 0x20 } as const;
/** `ClassFrameInfo` keeps a bit of its own above those that describe the member. */
const MEMBER_FLAGS = 0x00ffffff;

interface Walk {
  readonly stack: ThreadStack;
  /** How many frame records, counted from the oldest, are still to be seen. The stack may move between batches. */
  remaining: number;
}

class Walks {
  readonly byAnchor = new Map<bigint, Walk>();
  nextAnchor = 1n;
}

function nextFrames(walk: Walk, count: number, accept: (frame: StackFrame) => boolean): StackFrame[] {
  const { stack } = walk;
  const frames: StackFrame[] = [];
  const from = stack.frameLimit - walk.remaining * FrameRecord.SIZE;
  walk.remaining = 0;
  stack.walk((frame, record) => {
    if (frames.length === count) walk.remaining = (stack.frameLimit - record) / FrameRecord.SIZE;
    else if (accept(frame)) frames.push(frame);
    return walk.remaining === 0;
  }, from);
  return frames;
}

function fillInfo(vm: Vm, mode: number, buffer: JavaObject, index: number, { method, bci }: StackFrame): void {
  const mirror = vm.mirrorOf(method.holder);
  if (vm.release === 17 && mode & Mode.CLASSES_ONLY) {
    buffer.setElement(index, mirror);
    return;
  }
  const info = nonNull(buffer.element(index));
  if (!(mode & Mode.CLASSES_ONLY)) info.set('bci', bci);
  if (vm.release === 17) {
    describeMethod(vm, info.requireObject('memberName'), method, 'direct');
    return;
  }
  const bits = (method.isCallerSensitive ? MemberFlag.CALLER_SENSITIVE : 0) | (method.isHidden ? MemberFlag.HIDDEN : 0);
  info.set('flags', (info.getInt('flags') & ~MEMBER_FLAGS) | method.accessFlags | bits);
  if (mode & Mode.CLASSES_ONLY) {
    info.set('classOrMemberName', mirror);
    return;
  }
  const resolved = vm.allocate(vm.bootClass('java/lang/invoke/ResolvedMethodName'));
  resolved.set('vmholder', mirror);
  resolved.set('vmTarget', method.record);
  info.set('classOrMemberName', resolved);
}

/** Gives the number of frames. */
function fillBatch(vm: Vm, walk: Walk, mode: number, count: number, start: number, buffer: JavaObject): number {
  const showsHidden = vm.options.flags.ShowHiddenFrames || (mode & Mode.SHOW_HIDDEN && !(mode & Mode.CALLER_CLASS));
  const frames = nextFrames(
    walk,
    Math.min(count, buffer.length - start),
    ({ method }) => Boolean(showsHidden) || !method.isHidden,
  );
  for (const [offset, frame] of frames.entries()) fillInfo(vm, mode, buffer, start + offset, frame);
  return frames.length;
}

function* startWalk(
  vm: Vm,
  self: JavaObject,
  mode: number,
  skip: number,
  count: number,
  start: number,
  buffer: JavaObject,
): Task<Value> {
  const continuation = vm.release > 17 ? self.getObject('continuation') : null;
  const stack = (continuation && vm.state(Continuations).stackOf(continuation)) ?? vm.stack;
  const walk = { stack, remaining: 0 };
  const ownClasses = ['java/lang/StackWalker', WALKER];
  stack.walk(({ method: { holder } }, record) => {
    walk.remaining = (stack.frameLimit - record) / FrameRecord.SIZE;
    return ownClasses.includes(holder.name) || holder.superclass?.name === WALKER;
  });
  nextFrames(walk, skip, () => true);
  const filled = fillBatch(vm, walk, mode, count, start, buffer);
  const walks = vm.state(Walks);
  const anchor = walks.nextAnchor++;
  walks.byAnchor.set(anchor, walk);
  try {
    const consume = vm.methodNamed(vm.bootClass(WALKER), 'doStackWalk(JIIII)Ljava/lang/Object;');
    return yield* vm.call(consume, self, anchor, skip, vm.release > 17 ? filled : count, start, start + filled);
  } finally {
    walks.byAnchor.delete(anchor);
  }
}

function* continueWalk(
  vm: Vm,
  mode: number,
  anchor: bigint,
  count: number,
  start: number,
  buffer: JavaObject,
): Task<number> {
  const walk = vm.state(Walks).byAnchor.get(anchor);
  if (!walk) throw new JavaException('java/lang/InternalError', 'doStackWalk: corrupted buffers');
  return fillBatch(vm, walk, mode, count, start, buffer);
}

function frameOf(vm: Vm, info: JavaObject): StackFrame {
  return {
    method: methodOf(vm, info.requireObject(vm.release > 17 ? 'classOrMemberName' : 'memberName')),
    bci: info.getInt('bci'),
  };
}

export const STACK_WALKER_NATIVES: VmNatives = {
  'java/lang/StackStreamFactory': { 'checkStackWalkModes()Z': () => true },
  [WALKER]: {
    // Only the library's own tests put one continuation inside another.
    'setContinuation(J[Ljava/lang/Object;Ljdk/internal/vm/Continuation;)V': unsupported('walking nested continuations'),
    'callStackWalk(JIII[Ljava/lang/Object;)Ljava/lang/Object;': (
      vm,
      self: JavaObject,
      mode: bigint,
      ...rest: [number, number, number, JavaObject]
    ) => startWalk(vm, self, Number(mode), ...rest),
    'callStackWalk(IILjdk/internal/vm/ContinuationScope;Ljdk/internal/vm/Continuation;II[Ljava/lang/Object;)Ljava/lang/Object;':
      (
        vm,
        self: JavaObject,
        mode: number,
        skip: number,
        _scope: Nullable,
        _continuation: Nullable,
        ...rest: [number, number, JavaObject]
      ) => startWalk(vm, self, mode, skip, ...rest),
    *'fetchStackFrames(JJII[Ljava/lang/Object;)I'(
      vm,
      _: JavaObject,
      mode: bigint,
      anchor: bigint,
      count: number,
      start: number,
      buffer: JavaObject,
    ) {
      return start + (yield* continueWalk(vm, Number(mode), anchor, count, start, buffer));
    },
    'fetchStackFrames(IJIII[Ljava/lang/Object;)I': (
      vm,
      _: JavaObject,
      mode: number,
      anchor: bigint,
      _last: number,
      ...rest: [number, number, JavaObject]
    ) => continueWalk(vm, mode, anchor, ...rest),
  },
  'java/lang/StackFrameInfo': {
    'expandStackFrameInfo()V': (vm, self: JavaObject) => {
      const { name, descriptor } = frameOf(vm, self).method;
      self.set('name', vm.heap.strings.intern(name));
      if (!self.getObject('type')) self.set('type', descriptor);
    },
  },
  'java/lang/StackTraceElement': {
    'initStackTraceElement(Ljava/lang/StackTraceElement;Ljava/lang/StackFrameInfo;)V': (
      vm,
      element: JavaObject,
      info: JavaObject,
    ) => fillElement(vm, element, frameOf(vm, info)),
  },
};
