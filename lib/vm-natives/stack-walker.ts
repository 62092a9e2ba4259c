/** `StackWalker`, which asks for frames a batch at a time while its consumer runs further up the same stack. */

import { JavaException } from '../errors/java-exception.ts';
import type { Address } from '../memory/address-map.ts';
import { FrameRecord, MethodRecord, Slot } from '../memory/layout.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import { fillElement } from '../runtime/exceptions/backtrace.ts';
import { describeMethod, MemberFlag, methodOf } from '../runtime/invoke/member-names.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { type Nullable, nonNull, unsupported, type VmNatives } from '../runtime/native-arguments.ts';
import { TailCall } from '../runtime/relays.ts';
import { Continuations } from '../runtime/threads/continuations.ts';
import type { StackFrame } from '../runtime/threads/thread-stack.ts';
import type { Vm } from '../runtime/vm.ts';

const WALKER = 'java/lang/StackStreamFactory$AbstractStackWalker';
const Mode = { CLASSES_ONLY: 0x2, CALLER_CLASS: 0x4, SHOW_HIDDEN: 0x20 } as const;
/** `ClassFrameInfo` keeps a bit of its own above those that describe the member. */
const MEMBER_FLAGS = 0x00ffffff;

/**
 * A walk lasts as long as the frame of `callStackWalk` that began it, so that frame holds all its state: in the slot
 * after its arguments, how many frames have been passed. The anchor that Java keeps for a walk is not needed.
 */
const ANCHOR = 1n;

const isOfWalker = ({ holder }: JavaMethod): boolean =>
  holder.name === 'java/lang/StackWalker' || holder.name === WALKER || holder.superclass?.name === WALKER;

/** Up to `count` frames after the first `passed`, and how many have been passed then. */
function nextFrames(vm: Vm, walker: JavaObject, mode: number, passed: number, count: number): Batch {
  const continuation = vm.release > 17 ? walker.getObject('continuation') : null;
  const parked = continuation && vm.state(Continuations).stackOf(continuation);
  const showsHidden = vm.options.flags.ShowHiddenFrames || (mode & Mode.SHOW_HIDDEN && !(mode & Mode.CALLER_CLASS));
  const frames: StackFrame[] = [];
  let start = parked && parked !== vm.stack ? 0 : frameOfWalk(vm, walker);
  let position = 0;
  (parked ?? vm.stack).walk((frame, record) => {
    if (record === start) start = 0;
    if (start !== 0 || (position === 0 && isOfWalker(frame.method))) return true;
    if (position++ >= passed && (showsHidden || !frame.method.isHidden)) frames.push(frame);
    return frames.length < count;
  });
  return { frames, passed: position };
}

/** How many frames are wanted, and from which index of which array on. */
type BatchRange = [count: number, start: number, buffer: JavaObject];

interface Batch {
  readonly frames: readonly StackFrame[];
  readonly passed: number;
}

/** The record of the frame that began the walk. A native's frame is never a compiled one. */
function frameOfWalk(vm: Vm, walker: JavaObject): Address {
  const { memory, stack } = vm;
  let found = 0;
  stack.walk(({ method }, record) => {
    const isStart = method.isNative && method.name === 'callStackWalk';
    if (isStart && memory.word(memory.word(record + FrameRecord.locals) + Slot.reference) === walker.ref)
      found = record;
    return found === 0;
  });
  if (found === 0) throw new JavaException('java/lang/InternalError', 'doStackWalk: corrupted buffers');
  return found;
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

/** Later releases make this check in Java. */
function refuseCallerSensitive(method: JavaMethod | undefined): void {
  if (!method?.isCallerSensitive) return;
  const message = `StackWalker::getCallerClass called from @CallerSensitive '${method}' method`;
  throw new JavaException('java/lang/UnsupportedOperationException', message);
}

function fillBatch(vm: Vm, walker: JavaObject, mode: number, passed: number, ...range: BatchRange): Batch {
  const [count, start, buffer] = range;
  const batch = nextFrames(vm, walker, mode, passed, Math.min(count, buffer.length - start));
  if (vm.release === 17 && mode & Mode.CALLER_CLASS) refuseCallerSensitive(batch.frames[0]?.method);
  for (const [offset, frame] of batch.frames.entries()) fillInfo(vm, mode, buffer, start + offset, frame);
  return batch;
}

function startWalk(vm: Vm, walker: JavaObject, mode: number, skip: number, ...range: BatchRange): TailCall {
  const [count, start] = range;
  const { frames, passed } = fillBatch(vm, walker, mode, skip, ...range);
  vm.stack.push('I', passed);
  const consume = vm.methodNamed(vm.bootClass(WALKER), 'doStackWalk(JIIII)Ljava/lang/Object;');
  const size = vm.release > 17 ? frames.length : count;
  return new TailCall(consume, [walker, ANCHOR, skip, size, start, start + frames.length]);
}

/** Gives the number of frames. */
function continueWalk(vm: Vm, walker: JavaObject, mode: number, ...range: BatchRange): number {
  const { memory } = vm;
  const frame = frameOfWalk(vm, walker);
  const method = memory.word(frame + FrameRecord.method);
  const slot = memory.word(frame + FrameRecord.locals) + memory.word(method + MethodRecord.argumentBytes);
  const { frames, passed } = fillBatch(vm, walker, mode, memory.word(slot + Slot.primitive), ...range);
  memory.setWord(slot + Slot.primitive, passed);
  return frames.length;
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
    'fetchStackFrames(JJII[Ljava/lang/Object;)I': (
      vm,
      self: JavaObject,
      mode: bigint,
      _anchor: bigint,
      ...[count, start, buffer]: BatchRange
    ) => start + continueWalk(vm, self, Number(mode), count, start, buffer),
    'fetchStackFrames(IJIII[Ljava/lang/Object;)I': (
      vm,
      self: JavaObject,
      mode: number,
      _anchor: bigint,
      _last: number,
      ...range: BatchRange
    ) => continueWalk(vm, self, mode, ...range),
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
