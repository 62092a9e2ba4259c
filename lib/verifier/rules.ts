/** The bytecode table in the verifier's terms: rows of one shape, with numbers for forms and types. */
import { BYTECODES, type Bytecode, stackKindOf } from '../bytecode/table.ts';
import { ANY_REFERENCE, INT, NULL, OBJECT, THROWABLE, type Type, typeOfKind, VOID } from './types.ts';

export enum Action {
  /** Pops the inputs and pushes the output. */
  Plain,
  Load,
  Store,
  Increment,
  ArrayLoad,
  ArrayStore,
  ArrayLength,
  Shuffle,
  Branch,
  Switch,
  Return,
  Jsr,
  Ret,
  Wide,
  // From here on, the operand is checked by `checkOperands`.
  Constant,
  Field,
  Invoke,
  New,
  NewArray,
  NewReferenceArray,
  NewMultiArray,
  CheckCast,
  InstanceOf,
}

export type RowOf<Form extends Bytecode['form']> = Bytecode & { form: Form };

export class Rule {
  readonly length: number;
  readonly action: Action;
  /** In the order in which they are popped. */
  readonly inputs: readonly Type[] = [];
  /** What is pushed, loaded, stored or returned. */
  readonly type: Type = VOID;
  /** The variable that the opcode implies, or -1. */
  readonly variable: number = -1;
  readonly fallsThrough: boolean;
  /** A store throws nothing once it is done, and a constructor may throw before or after its object is initialized. */
  readonly throwsBeforeEffect: boolean;

  constructor(readonly row: Bytecode) {
    this.length = row.length;
    this.action = ACTIONS[row.form];
    this.fallsThrough = !['goto', 'tableSwitch', 'lookupSwitch', 'return', 'throw', 'ret'].includes(row.form);
    this.throwsBeforeEffect = row.form === 'store' || row.name === 'invokespecial';
    switch (row.form) {
      case 'constant':
        this.type = row.kind === 'L' ? NULL : typeOfKind(row.kind);
        break;
      case 'load':
      case 'store':
        this.type = typeOfKind(row.kind);
        this.variable = row.index ?? -1;
        break;
      case 'arrayLoad':
      case 'arrayStore':
        this.type = row.element === 'L' ? OBJECT : typeOfKind(stackKindOf(row.element));
        break;
      case 'compute':
        this.inputs = row.inputs.map(typeOfKind).reverse();
        this.type = typeOfKind(row.output);
        break;
      case 'branch':
        this.inputs = new Array(row.operands).fill(typeOfKind(row.kind));
        break;
      case 'return':
        this.type = typeOfKind(row.kind);
        break;
      case 'throw':
        this.inputs = [THROWABLE];
        break;
      case 'monitorEnter':
      case 'monitorExit':
        this.inputs = [ANY_REFERENCE];
        break;
      case 'increment':
        this.type = INT;
        break;
    }
  }
}

const ACTIONS: Readonly<Record<Bytecode['form'], Action>> = {
  nop: Action.Plain,
  constant: Action.Plain,
  compute: Action.Plain,
  throw: Action.Plain,
  monitorEnter: Action.Plain,
  monitorExit: Action.Plain,
  load: Action.Load,
  store: Action.Store,
  increment: Action.Increment,
  arrayLoad: Action.ArrayLoad,
  arrayStore: Action.ArrayStore,
  arrayLength: Action.ArrayLength,
  shuffle: Action.Shuffle,
  branch: Action.Branch,
  goto: Action.Branch,
  tableSwitch: Action.Switch,
  lookupSwitch: Action.Switch,
  return: Action.Return,
  jsr: Action.Jsr,
  ret: Action.Ret,
  wide: Action.Wide,
  loadConstant: Action.Constant,
  field: Action.Field,
  invoke: Action.Invoke,
  new: Action.New,
  newArray: Action.NewArray,
  newReferenceArray: Action.NewReferenceArray,
  newMultiArray: Action.NewMultiArray,
  checkCast: Action.CheckCast,
  instanceOf: Action.InstanceOf,
};

let rules: readonly Rule[] | undefined;

/** By opcode. */
export function allRules(): readonly Rule[] {
  rules ??= BYTECODES.map((row) => new Rule(row));
  return rules;
}
