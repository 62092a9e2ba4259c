/** Wrapper objects and the widening conversions, as reflection and constants need them. */
import type { Kind } from '../classfile/descriptors.ts';
import type { JavaObject } from './java-object.ts';
import type { PrimitiveCode, Value } from './native-interface.ts';
import type { Vm } from './vm.ts';

const WRAPPERS: Readonly<Record<PrimitiveCode, string>> = {
  Z: 'java/lang/Boolean',
  B: 'java/lang/Byte',
  C: 'java/lang/Character',
  S: 'java/lang/Short',
  I: 'java/lang/Integer',
  J: 'java/lang/Long',
  F: 'java/lang/Float',
  D: 'java/lang/Double',
};

/** JLS 5.1.2, with each kind's identity conversion. */
const WIDENINGS: Readonly<Record<PrimitiveCode, string>> = {
  Z: 'Z',
  B: 'BSIJFD',
  C: 'CIJFD',
  S: 'SIJFD',
  I: 'IJFD',
  J: 'JFD',
  F: 'FD',
  D: 'D',
};

export interface Primitive {
  readonly kind: PrimitiveCode;
  readonly value: Value;
}

/** A new wrapper, or for a reference the value itself. */
export function box(vm: Vm, kind: Kind, value: Value): JavaObject | null {
  if (kind === 'L') return value as JavaObject | null;
  const wrapper = vm.heap.allocate(vm.bootClass(WRAPPERS[kind]));
  wrapper.set('value', value);
  return wrapper;
}

/** Undefined if the object is no wrapper. */
export function unbox(object: JavaObject): Primitive | undefined {
  const { name } = object.type;
  const kind = (Object.keys(WRAPPERS) as PrimitiveCode[]).find((each) => WRAPPERS[each] === name);
  return kind && { kind, value: object.get('value') };
}

/** Undefined if the conversion would not be a widening one. */
export function widen({ kind, value }: Primitive, to: Kind): Value | undefined {
  if (!WIDENINGS[kind].includes(to)) return undefined;
  if (kind === to) return value;
  if (to === 'J') return BigInt(value as number);
  return to === 'F' ? Math.fround(Number(value)) : Number(value);
}
