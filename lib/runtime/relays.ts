/**
 * Calls into Java that are the last thing that a trap does. A task would have every compiled frame unwound first. These
 * push a *relay frame* instead, which the running interpreter finds on top when the trap returns. Like an entry frame it
 * has no method, but exceptions pass through it.
 */

import type { JavaException } from '../errors/java-exception.ts';
import { Control, Pending, Slot } from '../memory/layout.ts';
import type { JavaMethod } from './classes/java-method.ts';
import { constructionOf } from './exceptions/throwables.ts';
import type { Argument } from './native-interface.ts';
import { NEEDS_SAFEPOINT } from './task.ts';
import type { Vm } from './vm.ts';

/** What a native returns to have the reference that a Java method gives be its own result. */
export class TailCall {
  constructor(
    readonly method: JavaMethod,
    readonly args: readonly Argument[],
  ) {}
}

/** False if the thread has compiled frames to unwind first, or has just done so. A task then has to make the call. */
export function relayCall(vm: Vm, { method, args }: TailCall): boolean {
  if (vm.engine.isAtSafepoint || vm.memory.word(Control.pending) !== Pending.NONE) return false;
  vm.stack.pushCall(Control.returningRelay, method, args);
  return true;
}

/** Has the top frame throw a new exception. False if there is more to do than to allocate it and call its constructor. */
export function relayThrow(vm: Vm, error: JavaException): boolean {
  const { stack, heap, classes, memory } = vm;
  const { object, cause } = error.details;
  const type = classes.boot.classes.get(error.className);
  if (object || cause || !vm.canThrow || !type?.isInitialized) return false;
  const { descriptor, args } = constructionOf(error);
  const method = vm.methodNamed(type, `<init>${descriptor}`);
  try {
    const throwable = heap.allocate(type);
    const values = args.map((argument) => heap.toValue(argument));
    stack.pushCall(Control.throwingRelay, method, [throwable, ...values]);
    // The constructor takes its arguments, and a copy of the throwable below them is left to be thrown.
    memory.copy(stack.locals + Slot.SIZE, stack.locals, stack.top - stack.locals);
    stack.top += Slot.SIZE;
    return true;
  } catch (failure) {
    if (failure !== NEEDS_SAFEPOINT) throw failure;
    return false;
  }
}
