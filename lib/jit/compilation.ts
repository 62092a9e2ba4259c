/**
 * Compiles one method from bytecode to an optimized graph. It also answers the parser's questions about profiles and
 * classes, and records the assumptions that those answers lead to.
 */

import { STDOUT, writeFully } from '../host/write-fully.ts';
import type { Ref } from '../memory/address-map.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { Vm } from '../runtime/vm.ts';
import { onlyTarget } from './class-hierarchy.ts';
import type { CompiledCode } from './compiled-code.ts';
import type { Graph } from './ir/graph.ts';
import { printGraph } from './ir/print.ts';
import type { MethodAnalysis, MethodStates } from './method-state.ts';
import { buildGraph } from './parser/build-graph.ts';
import { removeBoundsChecks } from './passes/bounds-checks.ts';
import { removeDeadCode } from './passes/dead-code.ts';
import { removeRedundantPhis } from './passes/redundant-phis.ts';
import { replaceScalars } from './passes/scalar-replacement.ts';
import { numberValues } from './passes/value-numbering.ts';
import { isHot, LEAST_HEAT_WITHOUT_PROFILE, TRUSTED_COUNT, VERSIONS_WITH_INLINE_INTRINSICS } from './policy.ts';
import { Observations } from './reuse/observations.ts';
import { vectorizeLoops } from './vectors/vectorization.ts';

const PASSES: readonly (readonly [string, (graph: Graph) => void])[] = [
  ['redundant phis', removeRedundantPhis],
  ['value numbering', numberValues],
  ['redundant phis', removeRedundantPhis],
  ['bounds checks', removeBoundsChecks],
  ['scalar replacement', replaceScalars],
  ['dead code', removeDeadCode],
  ['vectorization', vectorizeLoops],
];

export class Compilation {
  readonly method: JavaMethod;
  readonly loopBci: number | undefined;
  /** The method's calls and loop turns so far, or the turns of the loops that it is entered in. */
  readonly heat: number;
  readonly inlinesIntrinsics: boolean;
  /** What the budgets for inlining are multiplied by. */
  readonly effort: number;
  parsedBytes = 0;
  /** Bytecode that leaves the budget to others: that of method handles, which folds away, and of peeled turns. */
  uncountedBytes = 0;
  /** Whether it often makes a call whose target it does not know. */
  dispatchesOften = false;
  /** The methods that the code calls directly, and whether each is called often. */
  readonly callees = new Map<JavaMethod, boolean>();
  readonly observations: Observations;
  private readonly analyses = new Map<JavaMethod, MethodAnalysis>();

  constructor(
    readonly vm: Vm,
    private readonly states: MethodStates,
    readonly code: CompiledCode,
  ) {
    this.observations = new Observations(vm);
    this.method = code.method;
    this.loopBci = code.loopBci;
    this.heat = Math.max(
      this.loopBci === undefined
        ? states.profiledHeatOf(this.method)
        : heatOfLoop(states.analyze(this.method, this.loopBci), this.loopBci),
      vm.options.flags.UseInterpreter ? 0 : LEAST_HEAT_WITHOUT_PROFILE,
    );
    this.inlinesIntrinsics = states.of(this.method).versions < VERSIONS_WITH_INLINE_INTRINSICS;
    this.effort = states.of(this.method).effort;
    this.uses(this.method.holder);
    code.sources = new Set([this.method.holder]);
  }

  run(): Graph {
    const { PrintIR } = this.vm.options.flags;
    const graph = buildGraph(this);
    const show = (stage: string): void => {
      if (PrintIR && this.code.name.includes(PrintIR))
        writeFully(STDOUT, `== ${this.code.name} after ${stage}\n${printGraph(graph)}`);
    };
    show('parsing');
    for (const [name, pass] of PASSES) {
      pass(graph);
      show(name);
    }
    return graph;
  }

  /** `entry` is where the method will be entered. */
  analyze(method: JavaMethod, entry = 0): MethodAnalysis {
    this.code.sources?.add(method.holder);
    if (entry !== 0) return this.states.analyze(method, entry);
    const analysis = this.analyses.get(method) ?? this.states.analyze(method, 0);
    this.analyses.set(method, analysis);
    return analysis;
  }

  trustsCount(count: number): boolean {
    return count >= (this.vm.options.flags.DeoptimizeALot ? 1 : TRUSTED_COUNT);
  }

  uses(type: JavaClass): void {
    this.observations.sawClass(type);
    if (!type.owner.isPermanent) this.code.owners.add(type.owner);
  }

  /** Without a callee, the call goes through a dispatch table. */
  calls(callee: JavaMethod | undefined, count: number): void {
    if (callee) this.callees.set(callee, this.callees.get(callee) || isHot(this, count));
    else this.dispatchesOften ||= isHot(this, count);
  }

  /** The code is given up if a class is loaded for which the answer is wrong. */
  onlyTarget(bound: JavaClass, resolved: JavaMethod): JavaMethod | undefined {
    const target = onlyTarget(this.vm.classes, bound, resolved);
    if (!target || target.holder.owner.isDoomed) return undefined;
    for (const type of [bound, resolved.holder, target.holder]) this.observations.sawClass(type);
    this.code.hierarchyAssumptions.push({ bound, resolved, target });
    return target;
  }

  /** The code is given up if the call site gets another target. */
  assumeTarget(callSite: Ref): void {
    this.observations.callSites.push(this.observations.numberOf(callSite));
    this.code.callSites.push(this.vm.heap.identityHash(callSite));
  }
}

/** The method's earlier loops would make all that this one calls look cold. */
function heatOfLoop({ flow, profile }: MethodAnalysis, bci: number): number {
  const { position } = flow.blocks.get(bci) ?? { position: -1 };
  const outermost = flow.order.find((block) => block.position <= position && block.loopEnd > position);
  const body = flow.order.slice(outermost?.position, outermost?.loopEnd);
  return body.reduce((turns, block) => turns + (block.loopEnd > 0 ? profile.countOf(block) : 0), 1);
}
