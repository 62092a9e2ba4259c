/** Decoding a `StackMapTable` attribute (JVMS 4.7.4). */
import { Tag } from '../classfile/constant-pool.ts';
import { type ClassReader, formatError } from '../classfile/reader.ts';
import { Fault, type FrameCopy, malformed } from './fault.ts';
import type { Frame } from './frame.ts';
import type { MethodCode } from './method-code.ts';
import { Action } from './rules.ts';
import type { Subject } from './subject.ts';
import { isPair, isSecond, TO_SECOND, type Type, UNINITIALIZED, UNINITIALIZED_THIS } from './types.ts';

/** The first of each range of frame types. */
export const FrameType = {
  same: 0,
  oneItem: 64,
  reserved: 128,
  oneItemExtended: 247,
  chop: 248,
  sameExtended: 251,
  append: 252,
  full: 255,
} as const;

export const ItemTag = { object: 7, uninitialized: 8 } as const;

const PROBLEM = 'StackMapTable format error';
const WRONG_SIZE = `${PROBLEM}: wrong attribute size`;
const EMPTY: readonly Type[] = [];

export class StackMapReader {
  private at: number;

  constructor(
    private readonly subject: Subject,
    private readonly method: MethodCode,
    private readonly attribute: ClassReader,
  ) {
    this.at = attribute.position;
  }

  /** In the order of their offsets. Frames share the arrays that they have in common. */
  read(entry: Frame): FrameCopy[] {
    const frames: FrameCopy[] = [];
    if (this.at === this.attribute.end) return frames;
    let previous: FrameCopy = {
      bci: -1,
      locals: entry.locals.slice(0, entry.localCount),
      stack: EMPTY,
      isThisUninitialized: entry.isThisUninitialized,
    };
    for (let count = this.u2(); count > 0; count--) {
      if (this.at === this.attribute.end && this.subject.release >= 25) throw formatError(WRONG_SIZE);
      previous = this.readFrame(previous);
      if (!this.method.isInstruction(previous.bci)) {
        throw new Fault('StackMapTable error: bad offset', {
          bci: 0,
          reason: 'Invalid stackmap specification.',
          frame: previous,
        });
      }
      frames.push(previous);
    }
    const ignoresRest = frames.length === 0 && this.subject.release >= 25;
    if (this.at !== this.attribute.end && !ignoresRest) throw formatError(WRONG_SIZE);
    return frames;
  }

  private readFrame(previous: FrameCopy): FrameCopy {
    const { maxLocals, maxStack } = this.method.code;
    const type = this.u1();
    const delta = type < FrameType.reserved ? type % FrameType.oneItem : this.u2();
    let { locals } = previous;
    let stack = EMPTY;
    if (type < FrameType.oneItem || type === FrameType.sameExtended) {
      // The same variables, and an empty stack.
    } else if (type < FrameType.reserved || type === FrameType.oneItemExtended) {
      const item = this.readType();
      stack = withinLimit(isPair(item) ? [item, item + TO_SECOND] : [item], maxStack);
    } else if (type < FrameType.oneItemExtended) {
      throw formatError(`${PROBLEM}: reserved frame type`);
    } else if (type < FrameType.sameExtended) {
      locals = chop(locals, FrameType.sameExtended - type);
    } else if (type < FrameType.full) {
      locals = this.readTypes(locals.slice(), type - FrameType.sameExtended, maxLocals);
    } else {
      locals = this.readTypes([], this.u2(), maxLocals);
      stack = this.readTypes([], this.u2(), maxStack);
    }
    if (locals !== previous.locals) this.method.keepFrame(locals.length);
    const isThisUninitialized =
      locals === previous.locals ? previous.isThisUninitialized : locals.includes(UNINITIALIZED_THIS);
    return { bci: previous.bci + delta + 1, locals, stack, isThisUninitialized };
  }

  private readTypes(types: Type[], count: number, maxSlots: number): Type[] {
    for (let left = count; left > 0; left--) {
      const type = this.readType();
      types.push(type);
      if (isPair(type)) types.push(type + TO_SECOND);
    }
    return withinLimit(types, maxSlots);
  }

  private readType(): Type {
    const tag = this.u1();
    if (tag < ItemTag.object) return tag;
    if (tag > ItemTag.uninitialized) throw formatError(`${PROBLEM}: bad verification type`);
    const operand = this.u2();
    if (tag === ItemTag.object) {
      if (this.subject.pool.tag(operand) !== Tag.Class) throw formatError(`${PROBLEM}: bad class index`);
      return this.subject.classAt(operand);
    }
    const isNew = this.method.isInstruction(operand) && this.method.ruleAt(operand).action === Action.New;
    if (!isNew) throw malformed(`${PROBLEM}: bad offset for Uninitialized`);
    return UNINITIALIZED + operand;
  }

  private u1(): number {
    if (this.at >= this.attribute.end) throw formatError(`${PROBLEM}: access beyond the end of attribute`);
    return this.attribute.bytes[this.at++];
  }

  private u2(): number {
    return (this.u1() << 8) | this.u1();
  }
}

function withinLimit(types: Type[], maxSlots: number): Type[] {
  if (types.length > maxSlots) throw malformed(`${PROBLEM}: bad type array size`);
  return types;
}

function chop(locals: readonly Type[], count: number): Type[] {
  let { length } = locals;
  for (let left = count; left > 0; left--) {
    if (length === 0) throw malformed(`${PROBLEM}: bad type array size`);
    length -= isSecond(locals[length - 1]) ? 2 : 1;
  }
  return locals.slice(0, length);
}
