/**
 * A throwable's record of the stack, from which `StackTraceElement`s are made only if it is ever printed. It is an
 * `Object[]`: an `int[]` of method ids and bytecode indices, followed by the mirrors that keep those methods loaded.
 */

import { readText } from '../../classfile/attributes.ts';
import type { JavaClass } from '../classes/java-class.ts';
import type { JavaObject } from '../java-object.ts';
import type { StackFrame, ThreadStack } from '../threads/thread-stack.ts';
import type { Vm } from '../vm.ts';

const WORDS_PER_FRAME = 2;

/** Set in the top frame's index if hidden frames were left out above it, so that it is not where the throw was. */
const BELOW_HIDDEN_FRAME = 1 << 30;

export interface Trace {
  readonly frames: readonly StackFrame[];
  readonly isTopHidden: boolean;
}

/** The frames that a stack trace shows. For a throwable, those that are making it are left out. */
export function visibleFrames(
  vm: Vm,
  stack: ThreadStack,
  throwable?: JavaObject,
  limit = vm.options.flags.MaxJavaStackTraceDepth,
): Trace {
  const frames: StackFrame[] = [];
  const type = throwable?.type;
  const showsHidden = vm.options.flags.ShowHiddenFrames;
  const skipping = type ? ['fillInStackTrace', '<init>'] : [];
  let isTopHidden = false;
  stack.walk((frame) => {
    const { name, holder, isHidden } = frame.method;
    while (skipping.length > 0 && !(name === skipping[0] && type?.isSubclassOf(holder))) skipping.shift();
    if (skipping.length > 0) return true;
    if (!isHidden || showsHidden) frames.push(frame);
    else isTopHidden ||= frames.length === 0;
    return limit === 0 || frames.length < limit;
  });
  return { frames, isTopHidden };
}

export function newBacktrace(vm: Vm, frameCount: number, mirrorCount: number): JavaObject {
  const words = vm.newPrimitiveArray('I', frameCount * WORDS_PER_FRAME);
  const backtrace = vm.newArray('java/lang/Object', mirrorCount + 1);
  backtrace.setElement(0, words);
  return backtrace;
}

/** Allocates nothing if it is given a backtrace that is large enough. */
export function recordBacktrace(
  vm: Vm,
  throwable: JavaObject,
  { frames, isTopHidden }: Trace,
  ready?: JavaObject,
): void {
  const unloadable = new Set<JavaClass>();
  for (const { method } of frames) if (!method.holder.owner.isPermanent) unloadable.add(method.holder);
  const backtrace = ready ?? newBacktrace(vm, frames.length, unloadable.size);
  for (const [index, type] of [...unloadable].entries()) backtrace.setElement(index + 1, vm.mirrorOf(type));
  const words = (backtrace.element(0) as JavaObject).ints();
  let at = 0;
  for (const { method, bci } of frames) {
    words[at++] = method.id;
    words[at++] = bci;
  }
  if (isTopHidden && frames.length > 0) words[1] |= BELOW_HIDDEN_FRAME;
  throwable.set('backtrace', backtrace);
  throwable.set('depth', frames.length);
}

export function readBacktrace(vm: Vm, backtrace: JavaObject, depth: number): Trace {
  const words = (backtrace.element(0) as JavaObject).ints();
  const frames = Array.from({ length: depth }, (_, index) => ({
    method: vm.classes.methods.get(words[index * WORDS_PER_FRAME]),
    bci: words[index * WORDS_PER_FRAME + 1] & ~BELOW_HIDDEN_FRAME,
  }));
  return { frames, isTopHidden: (words[1] & BELOW_HIDDEN_FRAME) !== 0 };
}

export function fillElement(vm: Vm, element: JavaObject, { method, bci }: StackFrame): void {
  const { holder } = method;
  const mark = vm.stack.handleMark;
  const intern = (text: string | undefined): JavaObject | null =>
    text === undefined ? null : vm.heap.strings.intern(text);
  element.set('declaringClassObject', vm.mirrorOf(holder));
  element.set('declaringClass', intern(holder.binaryName));
  element.set('classLoaderName', vm.heap.objectIn(holder.loader.slot)?.getObject('name') ?? null);
  element.set('moduleName', intern(holder.module.name));
  element.set('moduleVersion', intern(holder.module.version));
  element.set('methodName', intern(method.name));
  element.set('fileName', intern(readText(holder.attributes, 'SourceFile')));
  element.set('lineNumber', method.lineAt(bci));
  vm.stack.releaseHandles(mark);
}

/** A `StackTraceElement[]`. That class must be initialized. */
export function newElements(vm: Vm, frames: readonly StackFrame[]): JavaObject {
  const type = vm.bootClass('java/lang/StackTraceElement');
  const elements = frames.map(() => vm.allocate(type));
  for (const [index, element] of elements.entries()) fillElement(vm, element, frames[index]);
  return vm.newArray(type, elements);
}
