/** Helpful `NullPointerException` messages (JEP 358): what failed, and where the null came from. */
import { Instruction } from '../../bytecode/instruction.ts';
import { stackEffect } from '../../bytecode/stack-effect.ts';
import { type Code, localVariableName } from '../../classfile/attributes.ts';
import type { ConstantPool } from '../../classfile/constant-pool.ts';
import { dotted, PRIMITIVE_NAMES, parseMethodType, slotsOf, sourceTypeName } from '../../classfile/descriptors.ts';
import type { JavaMethod } from '../classes/java-method.ts';
import type { StackFrame } from '../threads/thread-stack.ts';

/** How far back through fields and elements an expression is spelled out. */
const MAX_DETAIL = 5;
/** HotSpot takes any later variable to have been assigned, and so never calls it a parameter. */
const TRACKED_SLOTS = 64;
const UNKNOWN = -1;

/** Before an instruction: which instruction pushed each operand slot, and which locals may have been assigned. */
interface Provenance {
  readonly sources: readonly number[];
  readonly assigned: ReadonlySet<number>;
}

/** Undefined if the instruction cannot have thrown it, as when the program made the exception itself. */
export function nullPointerMessage({ method, bci }: StackFrame): string | undefined {
  const { code } = method;
  if (!code) return undefined;
  const { pool } = method.version;
  const instruction = new Instruction(code.bytes, bci);
  const action = failedAction(instruction, pool);
  if (!action) return undefined;
  const describer = new Describer(method, code, traceOperands(code, pool));
  const [depth] = stackEffect(instruction, pool);
  const source = describer.sourceOf(bci, depth);
  const expression = source && describer.describe(source, bci, MAX_DETAIL);
  if (!expression) return action;
  return `${action} because ${source.row.form === 'invoke' ? 'the return value of ' : ''}"${expression}" is null`;
}

function failedAction({ row, index }: Instruction, pool: ConstantPool): string | undefined {
  switch (row.form) {
    case 'arrayLoad':
    case 'arrayStore': {
      const element = row.element === 'B' ? 'byte/boolean' : (PRIMITIVE_NAMES[row.element] ?? 'object');
      return `Cannot ${row.form === 'arrayLoad' ? 'load from' : 'store to'} ${element} array`;
    }
    case 'arrayLength':
      return 'Cannot read the array length';
    case 'throw':
      return 'Cannot throw exception';
    case 'monitorEnter':
      return 'Cannot enter synchronized block';
    case 'monitorExit':
      return 'Cannot exit synchronized block';
    case 'field':
      return row.isStatic ? undefined : `Cannot ${row.writes ? 'assign' : 'read'} field "${pool.member(index).name}"`;
    case 'invoke':
      if (row.kind === 'static' || row.kind === 'dynamic' || pool.member(index).name === '<init>') return undefined;
      return `Cannot invoke "${methodName(pool, index)}"`;
    default:
      return undefined;
  }
}

function shortened(typeName: string): string {
  return typeName.replace(/^java\.lang\.(Object|String)/, '$1');
}

function className(pool: ConstantPool, index: number): string {
  const name = dotted(pool.classNameAt(index));
  return name === 'java.lang.Object' || name === 'java.lang.String' ? shortened(name) : name;
}

function methodName(pool: ConstantPool, index: number): string {
  const { classIndex, name, descriptor } = pool.member(index);
  const parameters = parseMethodType(descriptor).parameters.map((each) => shortened(sourceTypeName(each)));
  return `${className(pool, classIndex)}.${name}(${parameters.join(', ')})`;
}

function traceOperands(code: Code, pool: ConstantPool): Map<number, Provenance> {
  const states = new Map<number, Provenance>();
  const pending: number[] = [];
  const flowTo = (bci: number, state: Provenance): void => {
    const known = states.get(bci) ?? state;
    const sources = known.sources.map((source, slot) => (source === state.sources[slot] ? source : UNKNOWN));
    const isChanged = !states.has(bci) || sources.some((source, slot) => source !== known.sources[slot]);
    // As in HotSpot, an assignment further on in a loop does not count.
    states.set(bci, { sources, assigned: new Set([...known.assigned, ...state.assigned]) });
    if (isChanged) pending.push(bci);
  };
  flowTo(0, { sources: [], assigned: new Set() });
  for (const { target } of code.handlers) flowTo(target, { sources: [UNKNOWN], assigned: new Set() });
  while (pending.length > 0) {
    const bci = pending.sort((a, b) => b - a).pop() as number;
    const instruction = new Instruction(code.bytes, bci);
    const { row } = instruction;
    const before = states.get(bci) as Provenance;
    const [pops, pushes] = stackEffect(instruction, pool);
    const kept = before.sources.slice(0, before.sources.length - pops);
    const taken = before.sources.slice(kept.length);
    const pushed =
      row.form === 'shuffle'
        ? row.pushes.map((slot) => taken[slot])
        : row.form === 'checkCast'
          ? taken
          : new Array(pushes).fill(bci);
    const assigned = row.form === 'store' ? new Set([...before.assigned, instruction.index]) : before.assigned;
    for (const target of instruction.jumpTargets) flowTo(target, { sources: [...kept, ...pushed], assigned });
    if (instruction.fallsThrough)
      flowTo(instruction.next, { sources: row.form === 'jsr' ? kept : [...kept, ...pushed], assigned });
  }
  return states;
}

class Describer {
  constructor(
    private readonly method: JavaMethod,
    private readonly code: Code,
    private readonly states: ReadonlyMap<number, Provenance>,
  ) {}

  /** The instruction that pushed the slot `depth` below the top, if there is just one. */
  sourceOf(bci: number, depth: number): Instruction | undefined {
    const source = this.states.get(bci)?.sources.at(-depth) ?? UNKNOWN;
    return source === UNKNOWN ? undefined : new Instruction(this.code.bytes, source);
  }

  /** What `source` pushed, as an expression. `user` is the instruction that takes it. */
  describe(source: Instruction, user: number, detail: number): string | undefined {
    if (detail <= 0) return undefined;
    const { row, bci, index } = source;
    const { pool } = this.method.version;
    const operand = (depth: number, left: number): string | undefined => {
      const inner = this.sourceOf(bci, depth);
      return inner && this.describe(inner, bci, left);
    };
    switch (row.form) {
      case 'load':
        return this.localName(index, bci, user);
      case 'constant':
        return row.kind === 'L' ? 'null' : String(source.value);
      case 'arrayLoad':
        if (row.element !== 'L' && row.element !== 'I') return undefined;
        return `${operand(2, detail - 1) ?? '<array>'}[${operand(1, detail) ?? '...'}]`;
      case 'field': {
        const { classIndex, name } = pool.member(index);
        const owner = row.isStatic ? className(pool, classIndex) : operand(1, detail - 1);
        return owner ? `${owner}.${name}` : name;
      }
      case 'invoke':
        return row.kind === 'dynamic' ? undefined : methodName(pool, index);
      default:
        return undefined;
    }
  }

  private localName(slot: number, bci: number, user: number): string {
    const { isStatic, type } = this.method;
    const declared = localVariableName(this.code, slot, bci);
    if (declared) return declared;
    if (slot < TRACKED_SLOTS && !this.states.get(user)?.assigned.has(slot)) {
      if (slot === 0 && !isStatic) return 'this';
      let end = isStatic ? 0 : 1;
      for (const [position, kind] of type.parameterKinds.entries()) {
        end += slotsOf(kind);
        if (slot < end) return `<parameter${position + 1}>`;
      }
    }
    return `<local${slot}>`;
  }
}
