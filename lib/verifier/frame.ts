/** The frame that the verifier carries from one instruction to the next, with every change to it checked. */
import { Fault, type FrameCopy, type Sourced } from './fault.ts';
import type { Subject } from './subject.ts';
import { ANY_REFERENCE, isPair, isReturnAddress, isSecond, TO_SECOND, TOP, type Type } from './types.ts';

/** Enough for nearly every method, so that the arrays are seldom replaced. */
const USUAL_SLOTS = 32;

/** Unlike `new Array`, this gives V8's kind of array without holes, which stack maps have too. */
const blankSlots = (length: number): Type[] => Array.from({ length }, () => TOP);
const USUAL_BLANKS = blankSlots(USUAL_SLOTS);

export class Frame {
  bci = 0;
  locals = USUAL_BLANKS.slice();
  /** The variables from here on are `TOP`, whatever the array holds. */
  localCount = 0;
  stack = USUAL_BLANKS.slice();
  depth = 0;
  /** Popping leaves the array as it is, so going back to this depth undoes an instruction that has pushed nothing. */
  depthBefore = 0;
  isThisUninitialized = false;
  /** Grows whenever the variables change, so that an exception handler is not checked twice against the same ones. */
  edition = 0;
  maxLocals = 0;
  maxStack = 0;

  constructor(private readonly subject: Subject) {}

  reset(maxLocals: number, maxStack: number): void {
    if (maxLocals > this.locals.length) this.locals = blankSlots(maxLocals);
    if (maxStack > this.stack.length) this.stack = blankSlots(maxStack);
    this.maxLocals = maxLocals;
    this.maxStack = maxStack;
    this.bci = this.localCount = this.depth = this.depthBefore = 0;
    this.isThisUninitialized = false;
    this.edition++;
  }

  /** As it was before the current instruction. */
  snapshot(): FrameCopy {
    return {
      bci: this.bci,
      locals: this.locals.slice(0, this.localCount),
      stack: this.stack.slice(0, this.depthBefore),
      isThisUninitialized: this.isThisUninitialized,
    };
  }

  assume({ locals, stack, isThisUninitialized }: FrameCopy): void {
    for (let index = 0; index < locals.length; index++) this.locals[index] = locals[index];
    for (let index = 0; index < stack.length; index++) this.stack[index] = stack[index];
    this.localCount = locals.length;
    this.depth = this.depthBefore = stack.length;
    this.isThisUninitialized = isThisUninitialized;
    this.edition++;
  }

  push(type: Type): void {
    const takesTwo = isPair(type);
    if (this.depth + (takesTwo ? 2 : 1) > this.maxStack) throw this.overflow();
    this.stack[this.depth++] = type;
    if (takesTwo) this.stack[this.depth++] = type + TO_SECOND;
  }

  pushSlot(type: Type): void {
    if (this.depth >= this.maxStack) throw this.overflow();
    this.stack[this.depth++] = type;
  }

  private overflow(): Fault {
    const details = { reason: 'Exceeded max stack size.', frame: this.snapshot(), legacy: 'Stack size too large' };
    return new Fault('Operand stack overflow', details);
  }

  /** Gives the type that was there. */
  pop(wanted: Type): Type {
    if (this.depth > 0 && this.stack[this.depth - 1] === wanted && !isPair(wanted)) return this.stack[--this.depth];
    if (isPair(wanted)) this.popSlot(wanted + TO_SECOND);
    return this.popSlot(wanted);
  }

  popSlot(wanted: Type): Type {
    if (this.depth === 0) {
      const legacy = 'Unable to pop operand off an empty stack';
      throw new Fault('Operand stack underflow', {
        reason: 'Attempt to pop empty stack.',
        frame: this.snapshot(),
        legacy,
      });
    }
    const found = this.stack[--this.depth];
    if (found === wanted || this.subject.accepts(wanted, found)) return found;
    throw this.badOperand('Bad type on operand stack', { type: wanted });
  }

  /** Blames the slot that was popped last. */
  badOperand(message: string, wanted?: Sourced, legacy?: string): Fault {
    const found = { type: this.stack[this.depth], source: `current frame, stack[${this.depth}]` };
    return new Fault(message, { found, wanted, frame: this.snapshot(), legacy });
  }

  local(index: number): Type {
    return index < this.localCount ? this.locals[index] : TOP;
  }

  load(index: number, wanted: Type): Type {
    if (isPair(wanted)) {
      if (index + 1 >= this.localCount) {
        const legacy = `Accessing value from uninitialized register pair ${index}/${index + 1}`;
        throw this.badIndex('get long/double overflows locals', index, legacy);
      }
      if (this.local(index) !== wanted) throw this.badLocal(index, index, wanted);
      if (this.local(index + 1) !== wanted + TO_SECOND) throw this.badLocal(index, index + 1, wanted + TO_SECOND);
      return wanted;
    }
    if (index >= this.maxLocals) throw this.badIndex('Local variable table overflow', index);
    const found = index < this.localCount ? this.locals[index] : TOP;
    if (found === wanted || this.subject.accepts(wanted, found)) return found;
    throw this.badLocal(index, index, wanted);
  }

  /** Overwriting half of a long or a double spoils the other half. */
  store(index: number, type: Type): void {
    const { locals } = this;
    const last = isPair(type) ? index + 1 : index;
    if (last >= this.maxLocals) throw this.badIndex('Local variable table overflow', index);
    while (this.localCount <= last) locals[this.localCount++] = TOP;
    if (isSecond(locals[index])) locals[index - 1] = TOP;
    if (isPair(locals[last])) locals[last + 1] = TOP;
    locals[last] = type + TO_SECOND;
    locals[index] = type;
    this.edition++;
  }

  /** Changes every copy of a type. */
  replace(old: Type, type: Type): void {
    const { locals, stack } = this;
    for (let index = 0; index < this.depth; index++) if (stack[index] === old) stack[index] = type;
    for (let index = 0; index < this.localCount; index++) {
      if (locals[index] !== old) continue;
      locals[index] = type;
      this.edition++;
    }
  }

  private badIndex(message: string, index: number, legacy?: string): Fault {
    return new Fault(message, { reason: `Local index ${index} is invalid`, legacy });
  }

  private badLocal(variable: number, index: number, wanted: Type): Fault {
    const type = this.local(index);
    const isWide = isPair(wanted) || isSecond(wanted);
    const register = isWide ? `pair ${variable}/${variable + 1}` : variable;
    let legacy = `Register ${register} contains wrong type`;
    if (variable >= this.localCount) legacy = `Accessing value from uninitialized register ${register}`;
    if (wanted === ANY_REFERENCE && isReturnAddress(type))
      legacy = `Cannot load return address from register ${register}`;
    const found = { type, source: `current frame, locals[${index}]` };
    return new Fault('Bad local variable type', { found, wanted: { type: wanted }, frame: this.snapshot(), legacy });
  }
}
