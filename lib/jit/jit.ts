/**
 * The JIT's entry points. The runtime tells it when a method is hot, when compiled code has exited to the interpreter,
 * and when something has changed that compiled code may depend on, such as the class hierarchy.
 */

import { uptimeMillis } from '../host/clock.ts';
import { STDOUT, writeFully } from '../host/write-fully.ts';
import { CELL_BYTES } from '../interpreter/cells.ts';
import type { Address } from '../memory/address-map.ts';
import { CodeRecord, Control, MethodRecord, Pending } from '../memory/layout.ts';
import type { WordWriter } from '../runtime/archive-interface.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { Owner } from '../runtime/classes/owner.ts';
import type { CompiledCaller, Compiler } from '../runtime/compiler-interface.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { frameAt } from '../runtime/threads/thread-stack.ts';
import { TICK_INTERVAL } from '../runtime/traps.ts';
import type { Vm } from '../runtime/vm.ts';
import { PollReason } from '../stubs/calling-convention.ts';
import { POLL_INTERVAL } from './backend/function-emitter.ts';
import { Batch, isCompilable, reasonFor } from './batch.ts';
import { CodeCache } from './code-cache.ts';
import { type CompiledCode, type Site, siteIdOf } from './compiled-code.ts';
import { MethodStates } from './method-state.ts';
import {
  chooseForRegrouping,
  REGROUPING,
  surprisesTolerated,
  THOROUGH,
  TICKS_BEFORE_SAVED_CODE,
  thresholdFor,
} from './policy.ts';
import { Regrouping } from './regrouping.ts';
import { SavedCode } from './reuse/saved-code.ts';

/** A method reports this many times on its way to the threshold. */
const TICKS_TO_THRESHOLD = 5;

/** The shortest wait for anything under `-Xcomp`, and the calls after which code leaves under `DeoptimizeALot`. */
const STRESS_INTERVAL = 7;

const MAX_PAST_HEAT = 2 ** 30;

export class Jit implements Compiler {
  readonly firstCountdown: number;
  millis = 0;
  private readonly threshold: number;
  private readonly interval: number;
  private readonly states: MethodStates;
  private readonly cache: CodeCache;
  private readEarlierCode: (() => Buffer | undefined) | undefined;
  private savedCode: SavedCode | undefined;
  private pollCount = 0;
  /** From the entries of all compiled code together. */
  private reports = 0;
  private nextRegrouping = REGROUPING.leastReports;
  private tickCount = 0;

  constructor(private readonly vm: Vm) {
    const { CompileThreshold, UseInterpreter } = vm.options.flags;
    // Even with `-Xcomp` a method's first call is interpreted, which resolves what the compiler needs to know.
    this.threshold = UseInterpreter ? CompileThreshold : 0;
    this.firstCountdown = Math.min(Math.floor(this.threshold / TICKS_TO_THRESHOLD), TICK_INTERVAL);
    this.interval = Math.max(this.firstCountdown, STRESS_INTERVAL);
    this.states = new MethodStates(vm, this.firstCountdown);
    this.cache = new CodeCache(vm, this.states, (code, event) => this.announce(code, event));
  }

  tick(method: JavaMethod, pc: Address): number {
    const { memory, stack } = this.vm;
    const state = this.states.of(method);
    const heat = this.states.heatOf(method);
    const isRefused =
      state.isRefused || !method.code || method.cells === 0 || !this.vm.archive.wantsCodeFor(method.holder);
    const isHot = !isRefused && heat >= thresholdFor(method, this.threshold);
    const isWarm = !isRefused && ++this.tickCount > TICKS_BEFORE_SAVED_CODE;
    if (isHot || isWarm) this.saved?.installFor(method);
    if (isHot) {
      const isAtStart = pc === memory.word(method.record + MethodRecord.start);
      const hasOperands = stack.top !== stack.locals + memory.word(method.record + MethodRecord.localBytes);
      if (!state.code && isCompilable(method) && isAtStart) this.compile(method, undefined);
      else if (pc >= method.cells && !hasOperands) this.loopIsHot(method, (pc - method.cells) / CELL_BYTES);
    }
    const countdown = isRefused ? TICK_INTERVAL : this.interval;
    state.heatAtNextTick = heat + countdown;
    return countdown;
  }

  poll(id: number, reason: PollReason): boolean {
    const { engine, scheduler, memory, options } = this.vm;
    const code = this.cache.byId.get(id);
    const isStressed = options.flags.DeoptimizeALot;
    if (reason === PollReason.Entry) this.reports++;
    if (++code.polls === THOROUGH.reports && code.couldInlineMore) this.compileAgainThoroughly(code);
    if (!code.isRetired)
      memory.setWord(code.record + CodeRecord.countdown, isStressed ? STRESS_INTERVAL : POLL_INTERVAL);
    if (scheduler.poll()) return true;
    if (reason === PollReason.Stack || (isStressed && ++this.pollCount % 2 === 0)) {
      engine.interrupt(false);
      return true;
    }
    // V8 optimizes in the background but does not replace a running frame, so a long loop leaves and comes back.
    return isStressed || (reason === PollReason.Loop && (code.isRetired || isTimeToReenter(++code.loopPolls)));
  }

  atSafepoint(): void {
    this.cache.disposeRetired();
    if (this.reports >= this.nextRegrouping) this.regroup();
  }

  siteNumbered(site: number): Site {
    return this.cache.sites.get(siteIdOf(site));
  }

  callerAt(number: number): CompiledCaller {
    const site = this.siteNumbered(number);
    site.caller ??= {
      frames: site.frames.map(({ method, pc }) => frameAt(method, pc)).reverse(),
      cost: site.code.frameCost,
    };
    return site.caller;
  }

  leftAt({ code, isSurprise, frames }: Site): void {
    // Newer code would have the handlers that the interpreter is about to try.
    const isThrowing = this.vm.memory.word(Control.pending) === Pending.EXCEPTION;
    const lacksHandler = isThrowing && frames.some(({ method }) => method.code?.handlers.length);
    if (!(isSurprise || lacksHandler) || code.isRetired) return;
    const state = this.states.of(code.method);
    if (
      ++code.surprises <
      Math.min(surprisesTolerated(state.versions), (this.threshold + STRESS_INTERVAL) << state.versions)
    )
      return;
    state.versions++;
    this.cache.retire(code, 'it exits too often');
  }

  classAdded(type: JavaClass): void {
    this.cache.classAdded(type);
  }

  /** Code of earlier runs does not say what it inlined, so none of it is used any more. */
  classRedefined(type: JavaClass): void {
    this.readEarlierCode = undefined;
    this.savedCode = undefined;
    this.cache.classRedefined(type);
    for (const method of type.declaredMethods) this.states.forget(method);
  }

  callSiteChanged(site: JavaObject): void {
    this.cache.callSiteChanged(this.vm.heap.identityHash(site.ref));
  }

  ownersUnloaded(owners: ReadonlySet<Owner>): void {
    this.cache.ownersUnloaded(owners);
  }

  keepCode(earlier: () => Buffer | undefined): void {
    this.readEarlierCode = earlier;
  }

  get unsavedCount(): number {
    return this.savedCode?.unsavedCount ?? 0;
  }

  saveCode(): Uint8Array {
    return this.saved?.serialize() ?? new Uint8Array();
  }

  resetRecord(method: JavaMethod, copy: WordWriter): void {
    const { record, intrinsic } = method;
    if (!this.states.has(method)) return;
    copy.setWord(record + MethodRecord.pastHeat, Math.min(this.states.profiledHeatOf(method), MAX_PAST_HEAT));
    copy.setWord(record + MethodRecord.countdown, this.firstCountdown);
    copy.setWord(record + MethodRecord.loopEntries, 0);
    if (!intrinsic) copy.setWord(record + MethodRecord.compiled, 0);
  }

  /** Many runs end before any method is warm, and never read it. */
  private get saved(): SavedCode | undefined {
    if (this.readEarlierCode)
      this.savedCode ??= new SavedCode(this.vm, this.states, this.cache, this.readEarlierCode());
    return this.savedCode;
  }

  private regroup(): void {
    const started = uptimeMillis();
    const members = chooseForRegrouping(this.cache.installed, this.reports);
    this.nextRegrouping =
      members.length > 0 ? this.reports * REGROUPING.growth : this.reports + REGROUPING.leastReports;
    if (members.length === 0) return;
    let outcome = 'regrouped';
    try {
      new Regrouping(this.vm, this.states, this.cache).run(members);
    } catch (error) {
      // The originals are as good as before.
      outcome = `not regrouped: ${reasonFor(error)}`;
    }
    for (const code of members) this.announce(code, outcome);
    this.millis += uptimeMillis() - started;
  }

  /** The method is hot, so the interpreter soon asks for new code. */
  private compileAgainThoroughly(code: CompiledCode): void {
    this.states.of(code.method).effort = THOROUGH.effort;
    this.cache.retire(code, 'it is worth more inlining');
  }

  /** A method whose loops are short is better served by code for the whole of it, from its next call on. */
  private loopIsHot(method: JavaMethod, bci: number): void {
    const state = this.states.of(method);
    if (state.loopCode.has(bci)) return;
    const ticks = (state.loopTicks.get(bci) ?? 0) + 1;
    state.loopTicks.set(bci, ticks);
    const isCalledOften = !state.code && isCompilable(method) && this.entriesOf(method) >= TICKS_TO_THRESHOLD;
    if (isCalledOften) this.compile(method, undefined);
    else if (ticks >= (state.code ? TICKS_TO_THRESHOLD : 1)) this.compile(method, bci);
  }

  private entriesOf(method: JavaMethod): number {
    return this.states.analyze(method, 0).profile.entries;
  }

  private compile(method: JavaMethod, loopBci: number | undefined): void {
    const started = uptimeMillis();
    const refuse = (code: CompiledCode, reason: string): void => {
      this.states.of(code.method).isRefused = true;
      this.announce(code, `not compiled: ${reason}`);
      this.cache.discard(code);
    };
    const calleeHeat = this.threshold / TICKS_TO_THRESHOLD;
    new Batch(this.vm, this.states, this.cache, this.saved, calleeHeat, refuse).compile(method, loopBci);
    this.millis += uptimeMillis() - started;
  }

  /** HotSpot's columns: milliseconds since the start, an id, `%` for an entry at a loop, and the method with its size. */
  private announce(code: CompiledCode, event: string): void {
    if (!this.vm.options.flags.PrintCompilation) return;
    const time = String(Math.round(uptimeMillis())).padStart(8);
    const size = `(${code.method.code?.bytes.length} bytes)`;
    const outcome = event || `${code.bytes} bytes of WebAssembly`;
    writeFully(
      STDOUT,
      `${time} ${String(code.id).padStart(4)} ${code.loopBci === undefined ? ' ' : '%'}   ${code.name} ${size}   ${outcome}\n`,
    );
  }
}

/** At each power of two from a million turns on, so that the wait is short for a young loop and free for an old one. */
function isTimeToReenter(polls: number): boolean {
  return polls >= 64 && (polls & (polls - 1)) === 0;
}
