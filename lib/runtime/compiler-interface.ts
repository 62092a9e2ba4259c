import type { Address } from '../memory/address-map.ts';
import type { PollReason } from '../stubs/calling-convention.ts';
import type { WordWriter } from './archive-interface.ts';
import type { JavaClass } from './classes/java-class.ts';
import type { JavaMethod } from './classes/java-method.ts';
import type { Owner } from './classes/owner.ts';
import type { JavaObject } from './java-object.ts';
import type { StackFrame } from './threads/thread-stack.ts';
import type { UnwindSite } from './threads/unwinding.ts';

export interface CompiledCaller {
  /** One for each inlined method, innermost first. */
  readonly frames: readonly StackFrame[];
  /** What the activation takes of the stack budget. */
  readonly cost: number;
}

/** What the runtime knows of the JIT. With `-Xint` there is none. */
export interface Compiler {
  /** Calls and back edges before a newly prepared method first reports. */
  readonly firstCountdown: number;
  /** The time that compiling has taken. */
  readonly millis: number;
  /** A method's countdown ran out at this cell. Gives its next countdown. */
  tick(method: JavaMethod, pc: Address): number;
  /** The countdown or the stack budget of compiled code ran out. True if the code must leave. */
  poll(code: number, reason: PollReason): boolean;
  /** No compiled code is running. */
  atSafepoint(): void;
  siteNumbered(site: number): UnwindSite;
  /** For a site at which compiled code is making a call. */
  callerAt(site: number): CompiledCaller;
  /** Compiled code handed its frames to the interpreter at this site. */
  leftAt(site: UnwindSite): void;
  /** These four may break what compiled code assumed. Any that is running is then made to unwind. */
  classAdded(type: JavaClass): void;
  classRedefined(type: JavaClass): void;
  callSiteChanged(site: JavaObject): void;
  ownersUnloaded(owners: ReadonlySet<Owner>): void;
  /** From now on, keeps code for later runs. `earlier` is what `saveCode` gave in the last one. */
  keepCode(earlier: () => Buffer | undefined): void;
  /** How many of the functions that `saveCode` would give are new. */
  readonly unsavedCount: number;
  saveCode(): Uint8Array;
  /** Makes a copy of a method's record what it should be at the start of a run. */
  resetRecord(method: JavaMethod, copy: WordWriter): void;
}
