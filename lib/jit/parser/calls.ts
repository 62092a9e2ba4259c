/** Calls: finding out which method runs, and inlining it where that pays. */

import type { Instruction } from '../../bytecode/instruction.ts';
import { stackKindOf } from '../../bytecode/table.ts';
import { type MethodType, parseMethodType, slotsOf } from '../../classfile/descriptors.ts';
import { Cell, Op } from '../../interpreter/cells.ts';
import { INJECTED_FIELD } from '../../memory/layout.ts';
import type { JavaClass } from '../../runtime/classes/java-class.ts';
import type { JavaField } from '../../runtime/classes/java-field.ts';
import { JavaMethod } from '../../runtime/classes/java-method.ts';
import { LINK_TO_NATIVE } from '../../runtime/invoke/call-sites.ts';
import { linkedClass } from '../../runtime/linking/resolution.ts';
import { trySelect } from '../../runtime/linking/selection.ts';
import { MAX_CALLABLE_ARITY } from '../../stubs/calling-convention.ts';
import type { Receivers, ResolvedCell } from '../analysis/profile.ts';
import { Bailout } from '../bailout.ts';
import { downcall } from '../ir/downcall.ts';
import { Exit, type Node, type Slots } from '../ir/graph.ts';
import * as ops from '../ir/operations.ts';
import type { MethodAnalysis } from '../method-state.ts';
import { isWorthTestingFor, MAX_TESTED_IN_FULL, shouldInline } from '../policy.ts';
import { catchAfterCall, expectsExceptions } from './exceptions.ts';
import { checkCast, declaredInfo, loadField, popAll } from './instructions.ts';
import { substitute } from './known-methods.ts';
import { MethodParser } from './method-parser.ts';
import type { Path } from './path.ts';

export function parseInvoke(parser: MethodParser, instruction: Instruction, cell: ResolvedCell): void {
  const { row, index } = instruction;
  const { builder, method } = parser;
  const { pool } = method.version;
  const kind = row.form === 'invoke' ? row.kind : 'static';
  const type = parseMethodType((kind === 'dynamic' ? pool.dynamic(index) : pool.member(index)).descriptor);
  const hasReceiver = kind !== 'static' && kind !== 'dynamic';
  const args = popAll(parser, hasReceiver ? ['L', ...type.parameterKinds] : type.parameterKinds);
  if (args.length >= MAX_CALLABLE_ARITY) throw new Bailout('it makes a call with too many arguments');
  const call = new Call(parser, args, type);
  const target = (): JavaMethod => builder.vm.classes.methodAt(cell.first);
  const named = (): JavaClass => {
    const found = linkedClass(builder.vm, method.version, pool.operand(index, 0));
    builder.observations.sawClass(found);
    return found;
  };

  if (cell.op === Op.InvokeDirectChecked || cell.op === Op.InvokeVirtualChecked) {
    checkCast(builder, args[0], kind === 'special' ? method.holder : named());
  }
  if (cell.op === Op.InvokeVirtual || cell.op === Op.InvokeVirtualChecked) {
    call.virtual(target(), named(), parser.profile.receivers(cell.second));
  } else {
    if (hasReceiver || cell.op === Op.LinkToSpecial || cell.op === Op.LinkToVirtual) builder.expectNonNull(args[0]);
    if (cell.op === Op.InvokeLinked && cell.second !== 0)
      args.push(builder.objectOfCell(parser.profile.cellOf(instruction) + Cell.second, method.holder.owner));
    if (cell.op === Op.InvokeBasic) call.member(call.entryOfHandle(args[0]), false);
    else if ([Op.LinkToStatic, Op.LinkToSpecial, Op.LinkToVirtual].includes(cell.op))
      call.member(args.pop() as Node, cell.op === Op.LinkToVirtual);
    else call.direct(target());
  }
  parser.continueAfterCall(call.outcomes);
}

/** Arguments as a callee's local variables. */
export function localsFor({ argumentKinds, code }: JavaMethod, args: readonly Node[]): Slots {
  const locals: Slots = [];
  for (const [index, kind] of argumentKinds.entries()) {
    locals.push(args[index]);
    if (slotsOf(kind) === 2) locals.push(undefined);
  }
  while (locals.length < (code?.maxLocals ?? 0)) locals.push(undefined);
  return locals;
}

/** One call instruction. Each way of making the call ends the open path, and adds those that go on to `outcomes`. */
class Call {
  readonly outcomes: Path[] = [];

  constructor(
    private readonly parser: MethodParser,
    private readonly args: Node[],
    private readonly type: MethodType,
  ) {}

  /** `share` is the part of the site's calls that go to this method. */
  direct(method: JavaMethod, share = 1): void {
    const { parser, args } = this;
    const { builder } = parser;
    const { compilation } = builder;
    const { intrinsic } = method;
    compilation.uses(method.holder);
    const substituted = substitute(parser, method, args);
    const count = parser.count * share;
    if (substituted) this.finish(substituted);
    else if (intrinsic?.isInline && compilation.inlinesIntrinsics) this.inlineIntrinsic(method, intrinsic);
    else if (shouldInline(compilation, parser, method, count)) this.inline(compilation.analyze(method), count);
    else this.callOut(method, count);
  }

  virtual(resolved: JavaMethod, named: JavaClass, receivers: Receivers): void {
    const { builder } = this.parser;
    const [receiver] = this.args;
    const { type, isExact } = builder.infoOf(receiver);
    const bound = type?.isSubtypeOf(named) ? type : named;
    const only = isExact && type ? selected(type, resolved) : builder.compilation.onlyTarget(bound, resolved);
    const seen = receivers.seen.filter((each) => each.type.isSubtypeOf(bound) && selected(each.type, resolved));
    if (only) {
      builder.expectNonNull(receiver);
      builder.path.learn(receiver, { type: only.holder.isInterface ? bound : only.holder });
      this.direct(only);
    } else {
      this.dispatch(resolved, { seen, otherCount: receivers.otherCount });
    }
  }

  /** The `MemberName` of the lambda form that a method handle runs. */
  entryOfHandle(handle: Node): Node {
    const { builder } = this.parser;
    const fieldOf = (className: string, name: string): JavaField =>
      builder.vm.bootClass(`java/lang/invoke/${className}`).fieldNamed(name);
    const form = loadField(builder, fieldOf('MethodHandle', 'form'), handle);
    const entry = fieldOf('LambdaForm', 'vmentry');
    // A form's entry changes only for another that does the same.
    return form.object ? builder.objectInField(form.object, entry.offset) : loadField(builder, entry, form);
  }

  member(member: Node, isVirtual: boolean): void {
    const { builder } = this.parser;
    if (member.object) {
      const method = builder.vm.classes.methodAt(builder.wordOf(member.object, INJECTED_FIELD));
      builder.observations.sawClass(method.holder);
      if (isVirtual) this.virtual(method, method.holder, { seen: [], otherCount: 1 });
      else this.direct(method);
      return;
    }
    const record = builder.add(ops.fixedWord(INJECTED_FIELD), 'I', [member]);
    this.callOut(isVirtual ? builder.add(ops.selection(), 'I', [builder.typeOf(this.args[0]), record]) : record);
  }

  /**
   * Tests for the methods that the profile has seen run most, and leaves the rest to the dispatch table. A method of
   * one class is known by that class, and one that several inherit by what the table gives.
   */
  private dispatch(resolved: JavaMethod, { seen, otherCount }: Receivers): void {
    const { builder } = this.parser;
    const [receiver] = this.args;
    const total = seen.reduce((sum, { count }) => sum + count, otherCount);
    const targets = targetsOf(resolved, seen);
    const isComplete =
      otherCount === 0 && builder.compilation.trustsCount(total) && targets.length <= MAX_TESTED_IN_FULL;
    const select = (): Node => {
      builder.expectNonNull(receiver);
      builder.compilation.uses(resolved.holder);
      return builder.add(ops.selection(resolved), 'I', [builder.typeOf(receiver)]);
    };
    for (const [position, { method, types, count }] of targets.entries()) {
      if (!isComplete && !isWorthTestingFor(method, count / total)) continue;
      const test =
        types.length === 1
          ? builder.equal(builder.typeOf(receiver), builder.record(types[0]))
          : builder.equal(select(), builder.int(method.record));
      const isLast = isComplete && position === targets.length - 1;
      if (isLast) builder.expect(test);
      const [matches, differs] = isLast ? [] : builder.branch(test, undefined);
      if (matches) builder.resume([matches]);
      if (!method.holder.isInterface) builder.path.learn(receiver, { type: method.holder });
      this.direct(method, count / total);
      if (!differs) return;
      builder.resume([differs]);
    }
    this.callOut(select());
  }

  private callOut(target: JavaMethod | Node, count = this.parser.count): void {
    const { parser, args, type } = this;
    const { builder } = parser;
    const callee = target instanceof JavaMethod ? target : undefined;
    const kind = type.resultKind === 'V' ? undefined : stackKindOf(type.resultKind);
    const isDowncall = callee?.synthetic && callee.name === LINK_TO_NATIVE;
    const catches = !isDowncall && expectsExceptions(parser);
    const operation = isDowncall ? downcall(callee, kind) : ops.call(callee, kind, catches);
    const result = builder.add(
      operation,
      kind,
      callee ? args : [...args, target as Node],
      new Exit(parser.stateDuring(), false),
    );
    if (operation.effect === 'writes') builder.noteEffect();
    if (catches) catchAfterCall(parser);
    builder.compilation.calls(callee, count);
    const isClone = callee?.name === 'clone' && callee.intrinsic;
    result.info = isClone ? builder.infoOf(args[0]) : declaredInfo(builder, parser.method.holder, type.result);
    this.finish(result);
  }

  private inlineIntrinsic(method: JavaMethod, intrinsic: NonNullable<JavaMethod['intrinsic']>): void {
    const { builder } = this.parser;
    const { resultKind, result } = method.type;
    const exit = intrinsic.effect === 'none' ? undefined : builder.anchor();
    const node = builder.add(
      ops.inlineIntrinsic(intrinsic, method),
      resultKind === 'V' ? undefined : stackKindOf(resultKind),
      this.args,
      exit,
    );
    if (intrinsic.effect === 'writes') builder.noteEffect();
    node.info = declaredInfo(builder, method.holder, result);
    this.finish(node);
  }

  private inline(analysis: MethodAnalysis, count: number): void {
    const { parser, args } = this;
    const { builder } = parser;
    const { method } = analysis;
    if (method.isSynchronized) {
      const monitor = method.isStatic ? builder.objectInRoot(method.holder.mirrorSlot, method.holder.owner) : args[0];
      builder.add(ops.LOCK, undefined, [monitor], builder.anchor());
      builder.noteEffect();
    }
    const { locals, stack } = builder.path;
    const { currentState } = builder;
    const callee = new MethodParser(builder, analysis, { parser, state: parser.stateDuring(), count });
    builder.path.locals = localsFor(method, args);
    builder.path.stack = [];
    callee.parseFrom(0);
    builder.currentState = currentState;
    for (const path of callee.returns) {
      path.locals = [...locals];
      path.stack = [...stack, ...path.stack];
      this.outcomes.push(path);
    }
  }

  private finish(result: Node): void {
    if (this.type.resultKind !== 'V') this.parser.push(result);
    this.outcomes.push(this.parser.builder.suspend());
  }
}

interface Target {
  readonly method: JavaMethod;
  readonly types: JavaClass[];
  count: number;
}

/** The methods that the receivers run, the commonest first. */
function targetsOf(resolved: JavaMethod, seen: Receivers['seen']): Target[] {
  const targets = new Map<JavaMethod, Target>();
  for (const { type, count } of seen) {
    const method = selected(type, resolved) as JavaMethod;
    const target = targets.get(method) ?? { method, types: [], count: 0 };
    targets.set(method, target);
    target.types.push(type);
    target.count += count;
  }
  return [...targets.values()].sort((a, b) => b.count - a.count);
}

/** Undefined if the call would throw. */
function selected(type: JavaClass, resolved: JavaMethod): JavaMethod | undefined {
  const outcome = type.isSubtypeOf(resolved.holder) && trySelect(type, resolved);
  return outcome instanceof JavaMethod ? outcome : undefined;
}
