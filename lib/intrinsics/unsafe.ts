/**
 * `Unsafe`'s accesses. One thread runs all Java code, so that volatile and atomic accesses are plain ones here; they
 * count as writes only to keep the JIT from moving other accesses across them.
 */

import { MEMORY_ACCESS } from '../bytecode/table.ts';
import { type Kind, PRIMITIVE_TYPES } from '../classfile/descriptors.ts';
import { emitLoadReference, emitStoreReference, exchangeReference } from '../gc/barriers.ts';
import { NATIVE_ADDRESS_TAG } from '../memory/address-map.ts';
import { ClassFlag, ClassRecord, Control, INITIALIZED } from '../memory/layout.ts';
import { emitBulkWork } from '../stubs/bulk-work.ts';
import { copyBytes } from '../stubs/bytes.ts';
import { emitAllocate } from '../stubs/objects.ts';
import { type Expr, i32, load, select, word } from '../wasm/expression.ts';
import {
  calledInstance,
  type Intrinsic,
  type IntrinsicContext,
  type IntrinsicTable,
  inlineInstance,
} from './intrinsic.ts';
import { hasFlag, recordOf } from './objects.ts';

export const UNSAFE_TYPES: Readonly<Record<string, Kind>> = { ...PRIMITIVE_TYPES, Reference: 'L' };

const OBJECT = 'Ljava/lang/Object;';
export const unsafeDescriptor = (kind: Kind): string => (kind === 'L' ? OBJECT : kind);

/** A tagged offset is an address by itself: that of native memory, or of a static field, whose base is its mirror. */
export function unsafeAddress({ f, declineIf }: IntrinsicContext, base: Expr, offset: Expr): Expr {
  const isAddress = f.let(offset.shrU(32).to('i32').eq(NATIVE_ADDRESS_TAG));
  const address = f.local('i32');
  address.set(select(isAddress, 0, base).add(offset.to('i32')));
  f.if(isAddress.or(base).isZero(), () => {
    // Once C is in use, our memory also goes by the process's addresses.
    const tagged = f.let(offset.sub(load(MEMORY_ACCESS.J, i32(Control.addressShift))));
    declineIf(tagged.shrU(32).to('i32').ne(NATIVE_ADDRESS_TAG));
    address.set(tagged.to('i32'));
  });
  return address;
}

function getter(kind: Kind, effect: Intrinsic['effect']): Intrinsic {
  return inlineInstance(effect, (context, _, base, offset) => {
    const address = unsafeAddress(context, base, offset);
    if (kind === 'Z') return load('u8', address).ne(0);
    if (kind !== 'L') return load(MEMORY_ACCESS[kind], address);
    const value = context.f.local('i32');
    emitLoadReference(context.f, value, address, 0);
    return value;
  });
}

function putter(kind: Kind): Intrinsic {
  return inlineInstance('writes', (context, _, base, offset, value) => {
    const address = unsafeAddress(context, base, offset);
    if (kind === 'L') emitStoreReference(context.f, address, 0, value);
    else context.f.store(MEMORY_ACCESS[kind], address, 0, value);
  });
}

function exchange(context: IntrinsicContext, kind: Kind, [base, offset, expected, value]: Expr[]): Expr {
  const { f } = context;
  const address = unsafeAddress(context, base, offset);
  if (kind === 'L') return f.call(exchangeReference, address, expected, value);
  const witness = f.let(load(MEMORY_ACCESS[kind], address));
  f.if(witness.eq(expected), () => f.store(MEMORY_ACCESS[kind], address, 0, value));
  return witness;
}

function accessors(): Record<string, Intrinsic> {
  const methods: Record<string, Intrinsic> = {};
  for (const [name, kind] of Object.entries(UNSAFE_TYPES)) {
    const type = unsafeDescriptor(kind);
    const place = `${OBJECT}J`;
    methods[`get${name}(${place})${type}`] = getter(kind, 'reads');
    methods[`get${name}Volatile(${place})${type}`] = getter(kind, 'writes');
    for (const suffix of ['', 'Volatile']) methods[`put${name}${suffix}(${place}${type})V`] = putter(kind);
    if ('CSIJ'.includes(kind)) {
      methods[`get${name}Unaligned(${place})${type}`] = getter(kind, 'reads');
      methods[`put${name}Unaligned(${place}${type})V`] = putter(kind);
    }
    if (!'IJL'.includes(kind)) continue;
    const parameters = `(${place}${type}${type})`;
    methods[`compareAndExchange${name}${parameters}${type}`] = inlineInstance('writes', (context, _, ...args) =>
      exchange(context, kind, args),
    );
    methods[`compareAndSet${name}${parameters}Z`] = inlineInstance('writes', (context, _, ...args) =>
      exchange(context, kind, args).eq(args[2]),
    );
  }
  return methods;
}

const BULK_ACCESSORS: Record<string, Intrinsic> = {
  [`copyMemory0(${OBJECT}J${OBJECT}JJ)V`]: calledInstance(
    'writes',
    (context, _, source, sourceOffset, target, targetOffset, bytes) => {
      const from = unsafeAddress(context, source, sourceOffset);
      context.f.run(copyBytes, unsafeAddress(context, target, targetOffset), from, bytes.to('i32'));
      emitBulkWork(context.f, bytes.to('i32'));
    },
  ),
  [`setMemory0(${OBJECT}JJB)V`]: calledInstance('writes', (context, _, base, offset, bytes, value) => {
    context.f.fill(unsafeAddress(context, base, offset), value, bytes.to('i32'));
    emitBulkWork(context.f, bytes.to('i32'));
  }),
};

function canFault(methods: Record<string, Intrinsic>): Record<string, Intrinsic> {
  return Object.fromEntries(Object.entries(methods).map(([key, each]) => [key, { ...each, canFault: true }]));
}

const fence = inlineInstance('writes', () => {});

export const UNSAFE_INTRINSICS: IntrinsicTable = {
  'jdk/internal/misc/Unsafe': {
    ...canFault({ ...accessors(), ...BULK_ACCESSORS }),
    'fullFence()V': fence,
    'loadFence()V': fence,
    'storeFence()V': fence,
    [`allocateInstance(Ljava/lang/Class;)${OBJECT}`]: calledInstance('reads', ({ f, declineIf }, _, mirror) => {
      declineIf(mirror.isZero());
      const type = f.let(recordOf(mirror));
      declineIf(hasFlag(type, ClassFlag.ABSTRACT).or(word(type, ClassRecord.initializer).ne(INITIALIZED)));
      const object = f.local('i32');
      emitAllocate(f, object, type, f.let(word(type, ClassRecord.size)), () => declineIf(i32(1)));
      return object;
    }),
  },
};
