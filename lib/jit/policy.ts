/** When to compile, what to inline and when to give code up. The mechanism is elsewhere; the numbers are here. */

import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { CodeBlock } from './analysis/method-flow.ts';
import type { Compilation } from './compilation.ts';
import type { CompiledCode } from './compiled-code.ts';
import type { MethodParser } from './parser/method-parser.ts';

/** Bytes of bytecode. */
export const LARGEST_COMPILED_METHOD = 24_000;
const ALWAYS_INLINED = 12;
const SMALL_METHOD = 40;
const LARGEST_INLINED_METHOD = 330;
const LARGEST_PEELED_LOOP = 220;
/** How much one compilation parses before it inlines only small methods, and before it inlines nothing. */
const INLINING_BUDGET = { generous: 1200, total: 3000, forced: 12_000 };

/** Code that has reported this often, after millions of calls and loop turns, is compiled again with larger budgets. */
export const THOROUGH = { reports: 150, effort: 4 };
const MAX_INLINING_DEPTH = { ordinary: 12, forced: 60 };
const MAX_CALLS_IN_PEELED_LOOP = 4;

/** Shares of the compiled method's heat, which is its calls and loop turns. */
const HOT_SHARE = 0.05;
const WARM_SHARE = 0.002;

/** Under `-Xcomp` every call would look hot beside a method's first two, so shares are taken of at least this. */
export const LEAST_HEAT_WITHOUT_PROFILE = 2000;

/** A branch or a call site that has run fewer times says too little to leave a path out for. */
export const TRUSTED_COUNT = 24;

/** A module costs about as much as compiling a small method, so a method brings its hot callees along. */
export const MAX_BATCH = 8;

/**
 * A virtual call is about a quarter faster through the table of all code than through the trampoline, whose one jump
 * the processor cannot predict. But a module that imports that table pays for its size, is never freed, and slows each
 * change of it, so only the first few modules that dispatch often may.
 */
export const DIRECT_DISPATCH = { modules: 64, tableSize: 4096 };

/**
 * V8 compiles regrouped code all over again. So regrouping waits until the calls made so far, counted in reports, have
 * lost about as much time as that will take. Then it waits for `growth` times as many, and for enough new code.
 */
export const REGROUPING = { leastReports: 3000, bytesPerReport: 250, growth: 3, newShare: 0.1, mostBytes: 2_500_000 };

/** The code to regroup, the hottest first, or none if the time has not come. */
export function chooseForRegrouping(installed: Iterable<CompiledCode>, reports: number): CompiledCode[] {
  // Code that calls nothing never reports, but is small.
  const density = ({ polls, bytes }: CompiledCode): number => (polls + 1) / bytes;
  const chosen: CompiledCode[] = [];
  let bytes = 0;
  for (const code of [...installed].sort((a, b) => density(b) - density(a))) {
    if (bytes + code.bytes > REGROUPING.mostBytes) break;
    bytes += code.bytes;
    chosen.push(code);
  }
  const apart = new Set(chosen.filter(({ isRegrouped }) => !isRegrouped).map(({ origin }) => origin?.module));
  const isDue = bytes <= reports * REGROUPING.bytesPerReport && apart.size > 1 + REGROUPING.newShare * chosen.length;
  return isDue ? chosen : [];
}

/** Live compiled code, in bytes of WebAssembly. Beyond it the oldest is given up. */
export const MAX_CODE_BYTES = 48 * 1024 * 1024;
/** Each module takes two of the 65,530 mappings that Linux allows a process. */
export const MAX_LIVE_CODE = 20_000;

/**
 * A method is compiled once interpreting it has cost about what compiling it will. A call of a small method costs little
 * more than the call of its compiled code would, and it is soon inlined into its callers anyway.
 */
export function thresholdFor(method: JavaMethod, threshold: number): number {
  const size = method.code?.bytes.length ?? 0;
  return threshold * (size <= ALWAYS_INLINED ? 6 : size <= SMALL_METHOD ? 2 : 1);
}

/** The first use of saved code costs as much as interpreting for this many reports, which a short script never makes. */
export const TICKS_BEFORE_SAVED_CODE = 100;

/** An exit costs a microsecond or two and a compilation a millisecond or two, and each new attempt is worth less. */
export function surprisesTolerated(earlierVersions: number): number {
  return 100 * 2 ** earlierVersions;
}

/** After this many versions, an intrinsic that keeps declining is the likely cause, and is called instead of inlined. */
export const VERSIONS_WITH_INLINE_INTRINSICS = 5;

/** A call site that has only ever run this few methods tests for each, and exits for any other. */
export const MAX_TESTED_IN_FULL = 2;

/** A test costs less than a dispatch, and far less than the call that inlining a tiny method saves as well. */
export function isWorthTestingFor(target: JavaMethod, share: number): boolean {
  return share >= ((target.code?.bytes.length ?? 0) <= ALWAYS_INLINED ? 0.08 : 0.25);
}

export function isHot(compilation: Compilation, count: number): boolean {
  return count >= HOT_SHARE * compilation.heat;
}

export function shouldInline(
  compilation: Compilation,
  caller: MethodParser,
  callee: JavaMethod,
  count: number,
): boolean {
  const size = callee.code?.bytes.length;
  if (size === undefined || callee.cells === 0 || callee.intrinsic || callee.registersFinalizer) return false;
  // Such a method has cells from an earlier run, but no mirror to lock yet.
  if (callee.isStatic && callee.isSynchronized && !callee.holder.isInitialized) return false;
  if (callee.hasAnnotation('Ljdk/internal/vm/annotation/DontInline;')) return false;
  if (fitsBudget(compilation, caller, callee, count, compilation.effort))
    return !compilation.analyze(callee).flow.obstacle;
  compilation.code.couldInlineMore ||=
    isHot(compilation, count) && fitsBudget(compilation, caller, callee, count, THOROUGH.effort);
  return false;
}

function fitsBudget(
  compilation: Compilation,
  caller: MethodParser,
  callee: JavaMethod,
  count: number,
  effort: number,
): boolean {
  const { parsedBytes, uncountedBytes, heat } = compilation;
  const size = callee.code?.bytes.length ?? 0;
  if (callee.hasAnnotation('Ljdk/internal/vm/annotation/ForceInline;') || callee.isLambdaForm)
    return caller.depth < MAX_INLINING_DEPTH.forced && parsedBytes + uncountedBytes < INLINING_BUDGET.forced;
  if (ordinaryDepth(caller) >= MAX_INLINING_DEPTH.ordinary || recursions(caller, callee) > 1) return false;
  if (size <= ALWAYS_INLINED) return parsedBytes < INLINING_BUDGET.forced;
  if (size <= SMALL_METHOD)
    return count >= WARM_SHARE * heat && parsedBytes < INLINING_BUDGET.total * Math.sqrt(effort);
  return (
    isHot(compilation, count) &&
    size <= LARGEST_INLINED_METHOD &&
    parsedBytes + size < INLINING_BUDGET.generous * effort
  );
}

function ordinaryDepth({ method, site }: MethodParser): number {
  return site ? ordinaryDepth(site.parser) + (method.isHidden ? 0 : 1) : 0;
}

function recursions({ method, site }: MethodParser, callee: JavaMethod): number {
  return Number(method === callee) + (site ? recursions(site.parser, callee) : 0);
}

/** Peeling doubles a loop, so it is for hot innermost ones with few calls, whose loads can stay out of the loop. */
export function shouldPeel(compilation: Compilation, body: readonly CodeBlock[], count: number): boolean {
  if (count < HOT_SHARE * compilation.heat || body.slice(1).some(({ loopEnd }) => loopEnd > 0)) return false;
  const instructions = body.flatMap((block) => block.instructions);
  const bytes = instructions.reduce((sum, { length }) => sum + length, 0);
  const calls = instructions.filter(({ row }) => row.form === 'invoke').length;
  return (
    bytes <= LARGEST_PEELED_LOOP &&
    calls <= MAX_CALLS_IN_PEELED_LOOP &&
    compilation.parsedBytes < INLINING_BUDGET.generous * compilation.effort
  );
}
