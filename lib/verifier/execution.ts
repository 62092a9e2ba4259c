/**
 * What each instruction does to a frame of types (JVMS 4.10.1.9). Checking and inference share these rules, and differ
 * in what they do where control flows.
 *
 * Any question about two classes may throw `ClassNeeded`. So an instruction asks all its questions before it pushes or
 * stores, and can then be run again from the depth at which it began.
 */
import { NEW_ARRAY_KINDS } from '../bytecode/table.ts';
import { Tag } from '../classfile/constant-pool.ts';
import { badCode, Fault, fromPool } from './fault.ts';
import type { Frame } from './frame.ts';
import { accessField, invoke } from './members.ts';
import type { MethodCode } from './method-code.ts';
import { badConstant, checkOperands, constantType } from './operands.ts';
import { Action, type RowOf, type Rule } from './rules.ts';
import type { Subject } from './subject.ts';
import {
  ANY_PAIR,
  ANY_REFERENCE,
  ANY_SINGLE,
  INT,
  isPair,
  isReturnAddress,
  isSecond,
  NULL,
  OBJECT,
  type Signature,
  THROWABLE,
  TOP,
  type Type,
  UNINITIALIZED,
  UNINITIALIZED_THIS,
  VOID,
} from './types.ts';

export abstract class Execution {
  private readonly signature: Signature;

  constructor(
    protected readonly subject: Subject,
    protected readonly method: MethodCode,
    protected readonly frame: Frame,
  ) {
    this.signature = subject.types.signature(method.info.descriptor);
  }

  /** Verifies the method. After `ClassNeeded`, another call goes on from where this one stopped. */
  abstract run(): void;

  /** Control may pass to `target` with the frame as it is. */
  protected abstract jump(target: number): void;

  protected abstract popOperand(wanted: Type, rule: Rule): Type;

  protected abstract subroutine(bci: number, rule: Rule): void;

  protected enterMethod(): void {
    const { subject, method, frame } = this;
    frame.reset(method.code.maxLocals, method.code.maxStack);
    frame.isThisUninitialized = method.isConstructor && subject.thisType !== OBJECT;
    if (!method.isStatic) frame.store(0, frame.isThisUninitialized ? UNINITIALIZED_THIS : subject.thisType);
    const { parameters } = this.signature;
    for (let each = 0; each < parameters.length; each++) frame.store(frame.localCount, parameters[each]);
  }

  protected caughtBy(catchIndex: number): Type {
    return catchIndex === 0 ? THROWABLE : this.subject.classAt(catchIndex);
  }

  protected checkCatchType(catchIndex: number, target: number): void {
    if (catchIndex !== 0 && this.subject.pool.tag(catchIndex) !== Tag.Class)
      throw badConstant(this.subject, catchIndex);
    const type = this.caughtBy(catchIndex);
    if (this.subject.accepts(THROWABLE, type)) return;
    throw new Fault(`Catch type is not a subclass of Throwable in exception handler ${target}`, {
      bci: target,
      found: fromPool(catchIndex, type),
      wanted: { type: THROWABLE },
      legacy: 'catch_type not a subclass of Throwable',
    });
  }

  protected execute(bci: number, rule: Rule): void {
    const { frame, method, subject } = this;
    const { action, type } = rule;
    if (action >= Action.Constant) checkOperands(subject, method, bci, rule);
    switch (action) {
      case Action.Load:
        frame.push(frame.load(method.variableAt(bci, rule), type));
        break;
      case Action.Invoke:
        invoke(subject, method, frame, method.indexAt(bci), rule.row as RowOf<'invoke'>);
        break;
      case Action.Plain:
      case Action.Branch:
        for (let each = 0; each < rule.inputs.length; each++) this.popOperand(rule.inputs[each], rule);
        if (type !== VOID) frame.push(type);
        if (action === Action.Branch) this.jump(method.targetAt(bci));
        break;
      case Action.Field:
        accessField(subject, frame, method.indexAt(bci), rule.row as RowOf<'field'>);
        break;
      case Action.Store: {
        const takesAddress = type === ANY_REFERENCE && frame.depth > 0 && isReturnAddress(frame.stack[frame.depth - 1]);
        frame.store(method.variableAt(bci, rule), this.popOperand(takesAddress ? TOP : type, rule));
        break;
      }
      case Action.Shuffle:
        this.shuffle(rule.row as RowOf<'shuffle'>);
        break;
      case Action.Return:
        this.leave(type);
        break;
      case Action.Constant:
        frame.push(constantType(subject, method.indexAt(bci)) as Type);
        break;
      case Action.New:
        frame.push(UNINITIALIZED + bci);
        break;
      case Action.CheckCast:
      case Action.InstanceOf:
        frame.pop(OBJECT);
        frame.push(action === Action.CheckCast ? subject.classAt(method.indexAt(bci)) : INT);
        break;
      default:
        this.executeRare(bci, rule);
    }
  }

  /** V8 throws away its code for a function when a branch of it first runs, so these are kept out of the busy one. */
  private executeRare(bci: number, rule: Rule): void {
    const { action, type, row } = rule;
    const { frame, method, subject } = this;
    const { types } = subject;
    switch (action) {
      case Action.Increment:
        frame.load(method.variableAt(bci, rule), INT);
        break;
      case Action.Switch: {
        const targets = method.switchTargets(bci, subject.file.majorVersion);
        frame.pop(INT);
        for (const target of targets) this.jump(target);
        break;
      }
      case Action.Jsr:
      case Action.Ret:
        this.subroutine(bci, rule);
        break;
      case Action.ArrayLoad: {
        const array = this.popElement(row as RowOf<'arrayLoad'>);
        if (type !== OBJECT) frame.push(type);
        else frame.push(array === NULL ? NULL : types.componentOf(array));
        break;
      }
      case Action.ArrayStore:
        this.popOperand(type, rule);
        this.popElement(row as RowOf<'arrayStore'>);
        break;
      case Action.ArrayLength: {
        const array = frame.pop(ANY_REFERENCE);
        if (array !== NULL && !types.isArray(array)) {
          throw frame.badOperand('Bad type on operand stack in arraylength');
        }
        frame.push(INT);
        break;
      }
      case Action.NewArray:
        frame.pop(INT);
        frame.push(types.named(`[${NEW_ARRAY_KINDS[method.indexAt(bci)]}`));
        break;
      case Action.NewReferenceArray:
        frame.pop(INT);
        frame.push(types.arrayOf(subject.classAt(method.indexAt(bci))));
        break;
      default:
        for (let dimensions = method.bytes[bci + 3]; dimensions > 0; dimensions--) frame.pop(INT);
        frame.push(subject.classAt(method.indexAt(bci)));
    }
  }

  /** Pops an index and an array, and gives the array. */
  private popElement({ element, name }: RowOf<'arrayLoad' | 'arrayStore'>): Type {
    const { types } = this.subject;
    this.frame.pop(INT);
    const array = this.frame.pop(ANY_REFERENCE);
    const kind = types.elementKind(array);
    if (array === NULL || kind === element || (kind === 'Z' && element === 'B')) return array;
    const wanted = element === 'B' ? undefined : { type: element === 'L' ? ANY_REFERENCE : types.named(`[${element}`) };
    throw this.frame.badOperand(`Bad type on operand stack in ${name}`, wanted);
  }

  /** A shuffle moves a group of one or two slots over another such group, and neither may split a long or a double. */
  private shuffle({ pops, pushes, name }: RowOf<'shuffle'>): void {
    const { frame } = this;
    const upper = pushes.length === 0 ? pops : Math.max(pushes.length - pops, 1);
    this.popGroup(upper, name);
    if (pops > upper) this.popGroup(pops - upper, name);
    const base = frame.depth;
    if (pops === 1 && pushes.length === 2) {
      frame.depth++;
      frame.pushSlot(frame.stack[base]);
    } else if (pushes.length > 0) {
      const popped = frame.stack.slice(base, base + pops);
      for (const position of pushes) frame.pushSlot(popped[position]);
    }
  }

  private popGroup(slots: number, name: string): void {
    const { frame } = this;
    const top = frame.popSlot(slots === 1 ? ANY_SINGLE : TOP);
    if (slots === 1) return;
    if (top === TOP || isPair(top)) throw frame.badOperand(`Bad type on operand stack in ${name}`);
    frame.popSlot(isSecond(top) ? ANY_PAIR : ANY_SINGLE);
  }

  private leave(type: Type): void {
    const { frame } = this;
    const { result } = this.signature;
    const legacy = 'Wrong return type in function';
    if (type === VOID) {
      if (result !== VOID) throw badCode('Method expects a return value', legacy);
      if (!frame.isThisUninitialized || !this.method.isConstructor) return;
      throw badCode('Constructor must call super() or this() before return', 'Constructor must call super() or this()');
    }
    const found = frame.pop(type);
    if (result !== VOID && this.subject.accepts(result, found)) return;
    const message = result === VOID ? 'Method does not expect a return value' : 'Bad return type';
    throw frame.badOperand(message, { type: result, source: 'from method signature' }, legacy);
  }
}
