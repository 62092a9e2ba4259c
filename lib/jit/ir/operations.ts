/**
 * The operations of the intermediate form, each with the WebAssembly that it becomes.
 *
 * The first bytes of memory are zero, so null reads as an object of no class and an array of no elements. A type test or
 * a bounds check therefore tests for null as well, at no cost.
 */

import { NARROW_KINDS, NARROWINGS } from '../../bytecode/narrowing.ts';
import {
  type Bytecode,
  type Computation,
  MEMORY_ACCESS,
  type StackKind,
  stackKindOf,
  WASM_TYPES,
} from '../../bytecode/table.ts';
import { type Kind, LOG2_BYTES } from '../../classfile/descriptors.ts';
import { emitLoadReference, emitStoreReference, type StoreFact } from '../../gc/barriers.ts';
import { readSlots } from '../../interpreter/machine.ts';
import { elementAddress, isOutOfRange } from '../../intrinsics/arrays.ts';
import type { BoundIntrinsic } from '../../intrinsics/index.ts';
import { emitIntrinsic } from '../../intrinsics/intrinsic.ts';
import { type Address, alignUp, SCRATCH } from '../../memory/address-map.ts';
import {
  ArrayHeader,
  ClassRecord,
  Control,
  INITIALIZED,
  OBJECT_ALIGNMENT,
  Pending,
  Slot,
  ThreadSlot,
} from '../../memory/layout.ts';
import { dispatchHashOf, displayOffset, isInDisplay } from '../../runtime/classes/class-layout.ts';
import type { JavaClass } from '../../runtime/classes/java-class.ts';
import type { JavaMethod } from '../../runtime/classes/java-method.ts';
import { emitCopyBytes } from '../../stubs/bytes.ts';
import { fromTransit } from '../../stubs/calling-convention.ts';
import { emitSelect } from '../../stubs/dispatch.ts';
import { currentThread, newestLock, threadSlots, tryLock, unlockNewest } from '../../stubs/locks.ts';
import {
  allocateMultiArray,
  arrayBytes,
  emitAllocate,
  emitSubtypeCheck,
  hasFinalizer,
  isSubtype,
  lengthOf,
  MAX_INLINE_ARRAY_LENGTH,
  typeOf,
} from '../../stubs/objects.ts';
import { type Expr, load, word } from '../../wasm/expression.ts';
import type { FunctionBuilder } from '../../wasm/function-builder.ts';
import type { Location, Operation } from './operation.ts';

const pure = (name: string, emit: Operation['emit']): Operation => ({ name, effect: 'none', emit });

export const parameter = (index: number, kind: StackKind): Operation =>
  pure(`parameter ${index}`, ({ f }) => fromTransit(kind, f.params[index]));

/** A local of the interpreter frame that the code takes over. It is read before anything can overwrite the frame. */
export const frameLocal = (index: number, kind: StackKind): Operation =>
  pure(`local ${index}`, ({ f }) => readSlots(kind, f.params[0], index * Slot.SIZE));

/** The value of a constant object, which the back end loads from its root slot. */
export const MATERIALIZE = pure('materialize', (_, object) => object);

export const computation = (row: Bytecode & Computation): Operation =>
  pure(row.name, ({ f }, ...inputs) => row.emit(f, ...inputs));

const NARROWING_OPERATIONS = new Map<string, Operation>(
  NARROW_KINDS.map((kind) => [kind, pure(`narrow to ${kind}`, (_, value) => NARROWINGS[kind](value))]),
);

/** What storing an int in a field of this kind does to it, if anything. */
export const narrowing = (kind: Kind): Operation | undefined => NARROWING_OPERATIONS.get(kind);

/** Division by a constant other than 0 and -1 has no special cases, and V8 turns it into a multiplication. */
export const PLAIN_DIVISION = pure('divide', (_, a, b) => a.apply('div', b));

const comparison = (name: 'eq' | 'lt' | 'le' | 'ltU'): Operation => ({
  ...pure(name, (_, a, b) => a.compare(name, b)),
  isRepeated: true,
});
export const EQUAL = comparison('eq');
export const LESS = comparison('lt');
export const LESS_OR_EQUAL = comparison('le');
export const BELOW = comparison('ltU');

export const TYPE_OF = pure('type', (_, object) => typeOf(object));
export const LENGTH = pure('length', (_, array) => lengthOf(array));

/** A word of an object or a record that never changes. */
export const fixedWord = (offset: number): Operation => pure(`word ${offset}`, (_, base) => word(base, offset));

function emitIsSubtype(f: FunctionBuilder, type: Expr, target: JavaClass): Expr {
  if (isInDisplay(target)) return word(type, displayOffset(target)).eq(target.record);
  const result = f.let(word(type, ClassRecord.lastSupertype).eq(target.record));
  f.if(result.isZero(), () => result.set(f.call(isSubtype, type, target.record)));
  return result;
}

/** Takes a class record. */
export const subtypeTest = (target: JavaClass): Operation => ({
  ...pure(`is ${target.name}#${target.id}`, ({ f }, type) => emitIsSubtype(f, type, target)),
  isRepeated: isInDisplay(target),
  type: target,
});

const check = (expects: boolean): Operation => ({
  name: expects ? 'expect' : 'expect not',
  effect: 'check',
  expects,
  emit: ({ exitIf }, condition) => exitIf(expects ? condition.isZero() : condition),
});
export const EXPECT = check(true);
export const EXPECT_NOT = check(false);

/** Takes an object, which may be null, and its class record. */
export const castCheck = (target: JavaClass): Operation => ({
  name: `cast ${target.name}#${target.id}`,
  effect: 'check',
  emit: ({ f, exitIf }, object, type) => f.rarely(emitIsSubtype(f, type, target).isZero(), () => exitIf(object)),
});

/** Takes the class records of the value, which is 0 for null, and of the array. */
export const STORE_CHECK: Operation = {
  name: 'store check',
  effect: 'check',
  emit: ({ f, exitIf }, valueType, arrayType) =>
    emitSubtypeCheck(f, valueType, f.let(word(arrayType, ClassRecord.component)), () => exitIf(valueType)),
};

export const initializationCheck = (type: JavaClass): Operation => ({
  name: `initialized ${type.name}#${type.id}`,
  effect: 'check',
  emit: ({ f, exitIf }) => {
    const initializer = f.let(word(type.record + ClassRecord.initializer));
    exitIf(initializer.ne(INITIALIZED).and(initializer.ne(currentThread)));
  },
});

export const EXPECT_NO_FINALIZER: Operation = {
  name: 'expect no finalizer',
  effect: 'check',
  emit: ({ exitIf }, type) => exitIf(hasFinalizer(type)),
};

function emitLoad(f: FunctionBuilder, kind: Kind, base: Expr, offset: number): Expr {
  if (kind !== 'L') return load(MEMORY_ACCESS[kind], base, offset);
  const value = f.local('i32');
  emitLoadReference(f, value, base, offset);
  return value;
}

function emitStore(f: FunctionBuilder, kind: Kind, base: Expr, offset: number, value: Expr, fact?: StoreFact): void {
  if (kind === 'L') emitStoreReference(f, base, offset, value, fact);
  else f.store(MEMORY_ACCESS[kind], base, offset, kind === 'Z' ? value.and(1) : value);
}

/** A place in memory, by how its address comes from a node's inputs. A store has the value as one more input. */
export interface Place {
  readonly location: Location;
  readonly offset: number;
  base(...inputs: Expr[]): Expr;
}

/** Takes the object. */
export const field = (kind: Kind, offset: number): Place => ({
  location: { name: `${kind}@${offset}`, kind, offset },
  offset,
  base: (object) => object,
});

/** Takes the address, as a constant. */
export const staticField = (kind: Kind, address: Address): Place => ({
  location: { name: `static ${address}`, kind },
  offset: 0,
  base: (constant) => constant,
});

/** Takes the array and the index. */
export const element = (kind: Kind): Place => ({
  location: { name: `${kind}[]`, kind },
  offset: ArrayHeader.elements,
  base: (array, index) => array.add(index.shl(LOG2_BYTES[kind])),
});

export const loadFrom = ({ location, base, offset }: Place): Operation => ({
  name: `load ${location.name}`,
  effect: 'load',
  location,
  emit: ({ f }, ...inputs) => emitLoad(f, location.kind, base(...inputs), offset),
});

export const storeTo = ({ location, base, offset }: Place, fact?: StoreFact): Operation => ({
  name: `store ${location.name}${fact ? ` (${fact})` : ''}`,
  effect: 'store',
  location,
  emit: ({ f }, ...inputs) => emitStore(f, location.kind, base(...inputs), offset, inputs[inputs.length - 1], fact),
});

export const newInstance = (type: JavaClass): Operation => ({
  name: `new ${type.name}`,
  effect: 'allocates',
  type,
  emit: ({ f, exit }) => {
    const object = f.local('i32');
    emitAllocate(f, object, type.record, alignUp(type.layout.end, OBJECT_ALIGNMENT), exit);
    return object;
  },
});

export const newArray = (type: JavaClass): Operation => ({
  name: `new ${type.name}`,
  effect: 'allocates',
  type,
  emit: ({ f, exit, exitIf, heedBulkWork }, length) => {
    exitIf(length.gtU(MAX_INLINE_ARRAY_LENGTH));
    const array = f.local('i32');
    emitAllocate(f, array, type.record, f.let(arrayBytes(length, Math.log2(type.elementBytes))), exit, heedBulkWork);
    f.setWord(array, ArrayHeader.length, length);
    return array;
  },
});

export const newMultiArray = (type: JavaClass): Operation => ({
  name: `new ${type.name}`,
  effect: 'reads',
  emit: ({ f, exitIf }, ...lengths) => {
    for (const [index, length] of lengths.entries()) f.setWord(SCRATCH + index * Slot.SIZE, 0, length);
    const array = f.let(f.call(allocateMultiArray, type.record, SCRATCH, lengths.length));
    exitIf(array.isZero());
    return array;
  },
});

export const LOCK: Operation = {
  name: 'lock',
  effect: 'reads',
  emit: ({ f, exitIf }, object) => exitIf(f.call(tryLock, object).isZero()),
};

/** Without an input, it leaves the monitor of a synchronized method. */
export const UNLOCK: Operation = {
  name: 'unlock',
  effect: 'reads',
  emit: ({ f, exitIf }, object) => {
    if (object) exitIf(object.ne(newestLock));
    f.run(unlockNewest);
  },
};

export const ENTER: Operation = { name: 'enter', effect: 'reads', emit: ({ enter }) => enter() };
export const POLL: Operation = { name: 'poll', effect: 'reads', emit: ({ poll }) => poll() };

/** Makes an exception the pending one. The exit or the return that follows passes it on. */
export const RAISE: Operation = {
  name: 'raise',
  effect: 'reads',
  emit: ({ f }, exception) => {
    f.setWord(threadSlots, ThreadSlot.exception, exception);
    f.setWord(Control.pending, 0, Pending.EXCEPTION);
  },
};

/** Gives the pending exception, which then no longer is, or else null. */
export const TAKE_EXCEPTION: Operation = {
  name: 'take exception',
  effect: 'reads',
  emit: ({ f }) => {
    const exception = f.let(0);
    f.rarely(word(Control.pending), () => {
      exception.set(word(threadSlots, ThreadSlot.exception));
      f.setWord(threadSlots, ThreadSlot.exception, 0);
      f.setWord(Control.pending, 0, Pending.NONE);
    });
    return exception;
  },
};

/** Takes the receiver's class record, and that of the resolved method if it is not given here. */
export const selection = (resolved?: JavaMethod): Operation =>
  pure(`select ${resolved?.id}`, ({ f }, type, dynamic) => {
    const selected = f.local('i32');
    emitSelect(f, selected, type, resolved?.record ?? dynamic, resolved && dispatchHashOf(resolved));
    return selected;
  });

/** Without a `callee`, the last input is the record of the method to call. If it `catches`, `TAKE_EXCEPTION` follows. */
export const call = (callee: JavaMethod | undefined, result: StackKind | undefined, catches: boolean): Operation => ({
  name: `call ${callee?.name ?? 'selected'}`,
  effect: callee?.intrinsic && callee.intrinsic.effect !== 'writes' ? 'reads' : 'writes',
  callee,
  emit: ({ f, call, exitIf, heedBulkWork }, ...inputs) => {
    const transit = f.let(callee ? call(callee, inputs) : call(inputs[inputs.length - 1], inputs.slice(0, -1)));
    exitIf(catches ? word(Control.pending).eq(Pending.UNWIND) : word(Control.pending));
    if (callee?.intrinsic) heedBulkWork();
    return result && fromTransit(result, transit);
  },
});

export const inlineIntrinsic = (intrinsic: BoundIntrinsic, { type: { resultKind } }: JavaMethod): Operation => ({
  name: intrinsic.name,
  effect: intrinsic.effect,
  emit: ({ f, exit, heedBulkWork }, ...inputs) => {
    const resultType = resultKind === 'V' ? undefined : WASM_TYPES[stackKindOf(resultKind)];
    const result = emitIntrinsic(f, intrinsic, resultType, inputs, exit);
    if (intrinsic.isBulk) heedBulkWork();
    return result;
  },
});

/** Takes the arguments of `System.arraycopy`, for two arrays of this class of primitives. */
export const copyElements = (type: JavaClass): Operation => ({
  name: `copy ${type.name}`,
  effect: 'writes',
  emit: ({ f, exitIf, heedBulkWork }, source, sourceIndex, target, targetIndex, count) => {
    exitIf(isOutOfRange(sourceIndex, count, lengthOf(source)).or(isOutOfRange(targetIndex, count, lengthOf(target))));
    const shift = Math.log2(type.elementBytes);
    const [to, from] = [elementAddress(target, targetIndex, shift), elementAddress(source, sourceIndex, shift)];
    emitCopyBytes(f, f.let(to), f.let(from), f.let(count.shl(shift)), heedBulkWork);
  },
});
