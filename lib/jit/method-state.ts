import type { Code } from '../classfile/attributes.ts';
import { MethodRecord } from '../memory/layout.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { Vm } from '../runtime/vm.ts';
import { Liveness } from './analysis/liveness.ts';
import { MethodFlow } from './analysis/method-flow.ts';
import { handlersOf, Profile } from './analysis/profile.ts';
import type { CallSlot, CompiledCode } from './compiled-code.ts';

interface Structure {
  readonly flow: MethodFlow;
  readonly liveness: Liveness;
  /** How many handlers had caught something when it was worked out. */
  readonly enteredHandlers: number;
}

export interface MethodAnalysis extends Structure {
  readonly method: JavaMethod;
  readonly profile: Profile;
}

/** What the JIT keeps of a method. */
export class MethodState {
  /** The calls and loop turns that will have been made when the current countdown runs out. */
  heatAtNextTick: number;
  code: CompiledCode | undefined;
  /** The calls of it in other code. */
  readonly links = new Set<CallSlot>();
  /** By bytecode index. */
  readonly loopCode = new Map<number, CompiledCode>();
  /** How many reports came from each loop while it had no code. */
  readonly loopTicks = new Map<number, number>();
  /** How many pieces of its code were given up for exiting too often. */
  versions = 0;
  /** Raised once its code has proved very hot. */
  effort = 1;
  isRefused = false;
  structure: Structure | undefined;

  constructor(firstCountdown: number) {
    // The call that prepared the method was not counted down.
    this.heatAtNextTick = firstCountdown + 1;
  }
}

export class MethodStates {
  private readonly states = new WeakMap<JavaMethod, MethodState>();

  constructor(
    private readonly vm: Vm,
    private readonly firstCountdown: number,
  ) {}

  of(method: JavaMethod): MethodState {
    let state = this.states.get(method);
    if (!state) {
      state = new MethodState(this.firstCountdown);
      this.states.set(method, state);
    }
    return state;
  }

  /** The method has a new body. Only the calls of it in other code stay as they are. */
  forget(method: JavaMethod): void {
    const earlier = this.states.get(method);
    this.states.delete(method);
    for (const link of earlier?.links ?? []) this.of(method).links.add(link);
  }

  has(method: JavaMethod): boolean {
    return this.states.has(method);
  }

  /** The heat that the counts in the method's cells come from, which earlier runs add to. */
  profiledHeatOf(method: JavaMethod): number {
    return this.heatOf(method) + this.vm.memory.word(method.record + MethodRecord.pastHeat);
  }

  /** The calls and loop turns that the interpreter has made of a prepared method in this run. */
  heatOf(method: JavaMethod): number {
    const left = this.vm.memory.word(method.record + MethodRecord.countdown) | 0;
    return Math.max(1, this.of(method).heatAtNextTick - left);
  }

  /** `entry` is where the method will be entered. */
  analyze(method: JavaMethod, entry: number): MethodAnalysis {
    const state = this.of(method);
    const handlers = handlersOf(this.vm, method);
    const entered = handlers.filter(({ catches }) => catches > 0).map(({ target }) => target);
    if (state.structure?.enteredHandlers !== entered.length) state.structure = structureOf(method, 0, entered);
    // A loop that only an exception handler leads to is in no order that starts from the top.
    const isReached = state.structure.flow.obstacle || state.structure.flow.blockAt(entry).position >= 0;
    const structure = isReached ? state.structure : structureOf(method, entry, entered);
    return {
      method,
      ...structure,
      profile: new Profile(this.vm, method, structure.flow, this.profiledHeatOf(method), handlers),
    };
  }
}

function structureOf(method: JavaMethod, entry: number, handlers: readonly number[]): Structure {
  let flow = new MethodFlow(method.code as Code, entry, handlers);
  // A handler can be a second way into a loop.
  if (flow.obstacle && handlers.length > 0) flow = new MethodFlow(method.code as Code, entry);
  return { flow, liveness: new Liveness(flow), enteredHandlers: handlers.length };
}
