/**
 * Runs the current thread: the interpreter for its Java frames, and its tasks for the runtime's. Neither calls the other
 * to completion. A task that calls Java is set aside until the interpreter returns to that call's entry frame, so V8's
 * stack stays shallow and any thread can be switched out at any depth.
 */

import { JavaException } from '../errors/java-exception.ts';
import { KB } from '../memory/address-map.ts';
import { Control, MethodRecord, Pending, ThreadSlot } from '../memory/layout.ts';
import { budgetFor } from '../stubs/calling-convention.ts';
import { Trap } from '../stubs/runtime-calls.ts';
import type { JavaMethod } from './classes/java-method.ts';
import { throwableOf, thrownObject } from './exceptions/throwables.ts';
import type { Argument } from './native-interface.ts';
import { relayThrow } from './relays.ts';
import { NEEDS_SAFEPOINT, type Request, type Task } from './task.ts';
import { hasOrders, obeyOrders } from './threads/stopping.ts';
import type { Activation } from './threads/thread-stack.ts';
import { finishUnwind } from './threads/unwinding.ts';
import { handleTrap, overflowStack } from './traps.ts';
import type { Vm } from './vm.ts';

/** How much of V8's stack, which is just under a megabyte, WebAssembly may use. The rest is for the runtime's leaves. */
const STACK_BUDGET = budgetFor(640 * KB);

export type Outcome = 'block' | 'yield' | 'end';

export class Engine {
  isAtSafepoint = true;
  /** What to do at each call of these methods. They must be interpreted, and their countdowns must start at 0. */
  readonly watched = new Map<JavaMethod, () => void>();
  private mustYield = false;

  constructor(private readonly vm: Vm) {}

  /** Runs until the thread blocks, gives way or ends. A callback from C ends with `floor` activations left. */
  run(floor = 0): Outcome {
    const { vm } = this;
    for (;;) {
      const activation = vm.stack.activations.at(-1);
      if (!activation || vm.stack.activations.length === floor) return 'end';
      if (activation.callee && hasOrders(vm.thread)) {
        vm.stack.activations.push({ task: obeyOrders(vm), handleMark: vm.stack.handleMark });
        continue;
      }
      if (activation.callee) {
        this.interpret(activation, activation.callee);
        if (!this.mustYield) continue;
        this.mustYield = false;
        return 'yield';
      }
      const request = activation.request ?? this.resume(activation);
      activation.request = undefined;
      if (request?.kind === 'call') this.beginCall(activation, request.method, request.args);
      else if (request?.kind === 'block' || request?.kind === 'yield') return request.kind;
    }
  }

  /** Makes the thread unwind, and then give way if that is asked for. Called from WebAssembly. */
  interrupt(thenYield: boolean): void {
    this.mustYield ||= thenYield;
    this.vm.memory.setWord(Control.pending, Pending.UNWIND);
  }

  /**
   * The interpreter's call to the runtime. What can be done at once leaves compiled frames alone; a task has to wait for
   * them to unwind. Resolution nearly always ends without calling Java, so its task is started here and now.
   */
  trap(trap: Trap, operand: number): void {
    const { vm } = this;
    const { stack } = vm;
    const { handleMark } = stack;
    let task: Task<void> | undefined;
    let request: Request | undefined;
    try {
      task = handleTrap(vm, trap, operand);
      if (task && trap === Trap.Resolve) {
        const step = task.next();
        if (step.done) task = undefined;
        else request = step.value;
      }
    } catch (error) {
      task = error === NEEDS_SAFEPOINT ? this.redo(trap, operand) : this.throwInTrap(error);
    }
    if (task) {
      stack.activations.push({ task, handleMark, request });
      this.interrupt(false);
    } else {
      stack.releaseHandles(handleMark);
    }
  }

  /** Gives a task if the exception cannot be thrown without one. */
  throwInTrap(error: unknown): Task<void> | undefined {
    const { vm } = this;
    // An unwind that is already due takes the exception along.
    const isUnwinding = this.isAtSafepoint || vm.memory.word(Control.pending) !== Pending.NONE;
    if (!isUnwinding && error instanceof JavaException && relayThrow(vm, error)) return undefined;
    const task = this.raise(error);
    if (!task && !isUnwinding) vm.memory.setWord(Control.pending, Pending.EXCEPTION);
    return task;
  }

  private *redo(trap: Trap, operand: number): Task<void> {
    const task = handleTrap(this.vm, trap, operand);
    if (task) yield* task;
  }

  /** Makes an exception the thread's pending one, or gives the task that first makes its object. */
  private raise(error: unknown): Task<void> | undefined {
    if (!(error instanceof JavaException)) throw error;
    const object = thrownObject(error);
    if (!object) return this.constructAndThrow(error);
    this.vm.stack.setSlot(ThreadSlot.exception, object);
    return undefined;
  }

  private *constructAndThrow(error: JavaException): Task<void> {
    throw JavaException.of(yield* throwableOf(this.vm, error));
  }

  /** Gives the task's next request, or nothing if it has ended. */
  private resume(activation: Activation): Request | undefined {
    const { stack } = this.vm;
    const { task, answer, thrown } = activation;
    activation.answer = undefined;
    activation.thrown = undefined;
    try {
      const step = thrown ? task.throw(thrown) : task.next(answer);
      if (!step.done) return step.value;
    } catch (error) {
      if (stack.activations.length === 1) throw error;
      const construction = this.raise(error);
      if (construction) {
        activation.task = construction;
        return undefined;
      }
    }
    stack.activations.pop();
    stack.releaseHandles(activation.handleMark);
    return undefined;
  }

  private beginCall(activation: Activation, method: JavaMethod, args: readonly Argument[]): void {
    try {
      this.vm.stack.pushCall(Control.runtimeEntry, method, args);
      activation.callee = method;
    } catch (error) {
      if (!(error instanceof JavaException)) throw error;
      activation.thrown = error;
    }
  }

  private interpret(activation: Activation, callee: JavaMethod): void {
    const { vm } = this;
    const { stack, memory } = vm;
    memory.setWord(Control.pending, stack.hasSlot(ThreadSlot.exception) ? Pending.EXCEPTION : Pending.NONE);
    this.isAtSafepoint = false;
    vm.core.exports.interpret(STACK_BUDGET);
    this.isAtSafepoint = true;
    if (memory.word(Control.pending) === Pending.UNWIND) {
      finishUnwind(vm);
      vm.compiler?.atSafepoint();
      // A task that the runtime has just begun goes first.
      if (stack.activations.at(-1) !== activation) return;
      vm.scheduler.atSafepoint();
      this.checkDepth();
      return;
    }
    const exception = stack.getSlot(ThreadSlot.exception);
    const { resultKind } = callee.type;
    stack.setSlot(ThreadSlot.exception, null);
    if (exception) activation.thrown = JavaException.of(exception);
    else activation.answer = resultKind === 'V' ? null : stack.read(stack.locals, resultKind);
    activation.callee = undefined;
    stack.popFrame();
  }

  /** Compiled code recurses without using the thread's stack, so its overflow shows only when its frames arrive there. */
  private checkDepth(): void {
    const { vm } = this;
    const { stack } = vm;
    if (stack.usedBytes <= stack.maxBytes || stack.pc !== vm.memory.word(stack.method.record + MethodRecord.start))
      return;
    stack.activations.push({ task: overflowStack(vm), handleMark: stack.handleMark });
  }
}
