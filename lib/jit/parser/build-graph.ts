import { stackKindOf } from '../../bytecode/table.ts';
import { MethodRecord } from '../../memory/layout.ts';
import { Bailout } from '../bailout.ts';
import type { Compilation } from '../compilation.ts';
import { Exit, type Graph } from '../ir/graph.ts';
import * as ops from '../ir/operations.ts';
import type { MethodAnalysis } from '../method-state.ts';
import { localsFor } from './calls.ts';
import { GraphBuilder } from './graph-builder.ts';
import { declaredInfo, infoOfType } from './instructions.ts';
import { MethodParser } from './method-parser.ts';

/** The graph of a method with all that is inlined into it, from its start or from one of its loops. */
export function buildGraph(compilation: Compilation): Graph {
  const { method, loopBci } = compilation;
  const analysis = compilation.analyze(method, loopBci);
  if (analysis.flow.obstacle) throw new Bailout(analysis.flow.obstacle);
  const builder = new GraphBuilder(compilation);
  if (loopBci === undefined) enterAtStart(builder, analysis);
  else enterAtLoop(builder, analysis, loopBci);
  new MethodParser(builder, analysis).parseFrom(loopBci ?? 0);
  return builder.graph;
}

function enterAtStart(builder: GraphBuilder, { method }: MethodAnalysis): void {
  const { holder, isStatic, type } = method;
  const args = method.argumentKinds.map((kind, index) =>
    builder.add(ops.parameter(index, stackKindOf(kind)), stackKindOf(kind), []),
  );
  if (!isStatic) args[0].info = { ...infoOfType(holder), isNonNull: true };
  for (const [index, descriptor] of type.parameters.entries()) {
    args[isStatic ? index : index + 1].info = declaredInfo(builder, holder, descriptor);
  }
  builder.path.locals = localsFor(method, args);
  const pc = builder.vm.memory.word(method.record + MethodRecord.start);
  const exit = new Exit({ method, pc, slots: [...builder.path.locals], catches: false, caller: undefined }, false);
  builder.add(ops.ENTER, undefined, [], exit);
  if (!method.isSynchronized) return;
  builder.add(ops.LOCK, undefined, [isStatic ? builder.objectInRoot(holder.mirrorSlot, holder.owner) : args[0]], exit);
}

function enterAtLoop(builder: GraphBuilder, { method, flow, liveness }: MethodAnalysis, bci: number): void {
  const live = liveness.before(flow.blockAt(bci), bci);
  builder.path.locals = live.map((kind, index) => kind && builder.add(ops.frameLocal(index, kind), kind, []));
  const [self] = builder.path.locals;
  const isAssigned = flow.order.some(({ instructions }) =>
    instructions.some(({ row, index }) => row.form === 'store' && index === 0),
  );
  if (self && !method.isStatic && !isAssigned && flow.order[0].start === 0)
    self.info = { ...infoOfType(method.holder), isNonNull: true };
}
