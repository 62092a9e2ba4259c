import type { Kind } from '../../classfile/descriptors.ts';
import type { JavaClass } from '../../runtime/classes/java-class.ts';
import type { JavaMethod } from '../../runtime/classes/java-method.ts';
import type { Expr } from '../../wasm/expression.ts';
import type { FunctionBuilder } from '../../wasm/function-builder.ts';

/**
 * All that the passes need to know of most operations.
 *
 * - `none`: a function of its inputs, or of memory that never changes.
 * - `load`, `store`: reads or writes its `location`.
 * - `check`: exits unless its input is as expected.
 * - `allocates`: makes an object, and may exit.
 * - `reads`: may read anything and may exit, but changes no field or element.
 * - `writes`: may do anything.
 *
 * Another thread runs only after this one has exited, so that volatile accesses and monitors need no order of their own.
 */
export type Effect = 'none' | 'load' | 'store' | 'check' | 'allocates' | 'reads' | 'writes';

export interface Location {
  /** Accesses with different names never touch the same memory. */
  readonly name: string;
  readonly kind: Kind;
  /** For a field of an object. */
  readonly offset?: number;
}

/** What an emitter is given. */
export interface Emission {
  readonly f: FunctionBuilder;
  /** Takes the node's exit. */
  exitIf(condition: Expr): void;
  exit(): void;
  /** These count a call and a turn of a loop, and exit if the runtime wants that. */
  enter(): void;
  poll(): void;
  /** Makes the next of those report if there has been much bulk work. */
  heedBulkWork(): void;
  /** Gives the result in transit form. `target` is a method, or the address of its record. */
  call(target: JavaMethod | Expr, args: readonly Expr[]): Expr;
}

export interface Operation {
  /** Two operations with one name do the same. */
  readonly name: string;
  readonly effect: Effect;
  /** The inputs are locals or constants. */
  // biome-ignore lint/suspicious/noConfusingVoidType: an operation without a result returns nothing
  readonly emit: (emission: Emission, ...inputs: Expr[]) => Expr | void;
  readonly location?: Location;
  /** A test that is one instruction is made again at each use, which lets V8 fuse it with the branch. */
  readonly isRepeated?: boolean;
  /** The class that is allocated or tested for. */
  readonly type?: JavaClass;
  /** The method that is called. */
  readonly callee?: JavaMethod;
  /** What a check expects. */
  readonly expects?: boolean;
}
