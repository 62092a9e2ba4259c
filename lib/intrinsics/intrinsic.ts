/**
 * An intrinsic is a method of the class library written in WebAssembly. One emitter serves the interpreter, which calls
 * it as compiled code, and the JIT, which may put it inline.
 */
import type { Expr, Operand } from '../wasm/expression.ts';
import type { FunctionBuilder } from '../wasm/function-builder.ts';

export interface IntrinsicContext {
  readonly f: FunctionBuilder;
  /** Leaves the call to the method's own bytecode or native, which then throws or whatever. What was done so far must bear repeating. */
  declineIf(condition: Expr): void;
  /** Ends early with a result. */
  finishIf(condition: Expr, result?: Operand): void;
}

/** The arguments, which include the receiver, are locals or constants and must not be assigned. */
// biome-ignore lint/suspicious/noConfusingVoidType: the emitter of a void method returns nothing
export type Emitter = (context: IntrinsicContext, ...args: Expr[]) => Expr | void;

export interface Intrinsic {
  readonly emit: Emitter;
  readonly isStatic: boolean;
  /** Small enough to copy into each caller. */
  readonly isInline: boolean;
  /** It is inline, and yet counts its work with `emitBulkWork`, as those that are called may. */
  readonly isBulk?: boolean;
  /** It may touch a mapped file. When it is called and not inline, it declines after a fault, so that the native throws. */
  readonly canFault?: boolean;
  /** `none`: the result depends on the arguments alone. `reads`: it changes no field or element that already exists. */
  readonly effect: 'none' | 'reads' | 'writes';
}

/** By class and then by name and descriptor, as natives are. */
export type IntrinsicTable = Readonly<Record<string, Readonly<Record<string, Intrinsic>>>>;

/** A static function that is one expression of its arguments. */
export function pure(expression: (...args: Expr[]) => Expr): Intrinsic {
  return { emit: (_, ...args) => expression(...args), isStatic: true, isInline: true, effect: 'none' };
}

export function inlineStatic(effect: Intrinsic['effect'], emit: Emitter): Intrinsic {
  return { emit, isStatic: true, isInline: true, effect };
}

export function inlineInstance(effect: Intrinsic['effect'], emit: Emitter): Intrinsic {
  return { emit, isStatic: false, isInline: true, effect };
}

export function calledStatic(effect: Intrinsic['effect'], emit: Emitter): Intrinsic {
  return { emit, isStatic: true, isInline: false, effect };
}

export function calledInstance(effect: Intrinsic['effect'], emit: Emitter): Intrinsic {
  return { emit, isStatic: false, isInline: false, effect };
}

/** Emits an intrinsic's body, and gives its result. `decline` must not fall through. */
export function emitIntrinsic(
  f: FunctionBuilder,
  intrinsic: Intrinsic,
  resultType: Expr['type'] | undefined,
  args: readonly Expr[],
  decline: () => void,
): Expr | undefined {
  const result = resultType && f.local(resultType);
  f.block((end) => {
    const context: IntrinsicContext = {
      f,
      declineIf: (condition) => f.rarely(condition, decline),
      finishIf: (condition, value) =>
        f.if(condition, () => {
          if (value !== undefined) result?.set(value);
          f.br(end);
        }),
    };
    const value = intrinsic.emit(context, ...args);
    if (value) result?.set(value);
  });
  return result;
}
