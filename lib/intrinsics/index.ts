import { stackKindOf, WASM_TYPES } from '../bytecode/table.ts';
import { type Kind, parseMethodType } from '../classfile/descriptors.ts';
import { callInterpreted, emitOutgoingArguments } from '../interpreter/transitions.ts';
import { INTRINSIC_METHODS } from '../memory/address-map.ts';
import { ThreadRecord, WORD_BYTES } from '../memory/layout.ts';
import { compiledSignature, fromTransit, toTransit } from '../stubs/calling-convention.ts';
import { currentThread } from '../stubs/locks.ts';
import { word } from '../wasm/expression.ts';
import { type Routine, routine } from '../wasm/module-builder.ts';
import { AES_INTRINSICS } from './aes.ts';
import { ARRAY_INTRINSICS } from './arrays.ts';
import { BIG_INTEGER_INTRINSICS } from './big-integers.ts';
import { CHACHA_INTRINSICS } from './chacha.ts';
import { DIGEST_INTRINSICS } from './digests.ts';
import { emitIntrinsic, type Intrinsic, type IntrinsicTable } from './intrinsic.ts';
import { NUMBER_INTRINSICS } from './numbers.ts';
import { OBJECT_INTRINSICS } from './objects.ts';
import { STRING_INTRINSICS } from './strings.ts';
import { UNSAFE_INTRINSICS } from './unsafe.ts';

/** Each class is in one of the parts only. */
export const INTRINSICS: IntrinsicTable = {
  ...OBJECT_INTRINSICS,
  ...ARRAY_INTRINSICS,
  ...NUMBER_INTRINSICS,
  ...BIG_INTEGER_INTRINSICS,
  ...DIGEST_INTRINSICS,
  ...AES_INTRINSICS,
  ...CHACHA_INTRINSICS,
  ...STRING_INTRINSICS,
  ...UNSAFE_INTRINSICS,
};

export const INTRINSIC_NAMES: readonly string[] = Object.entries(INTRINSICS).flatMap(([className, methods]) =>
  Object.keys(methods).map((key) => `${className}.${key}`),
);

export interface BoundIntrinsic extends Intrinsic {
  /** The name under which the core module exports it. */
  readonly name: string;
  /** Its place in `INTRINSIC_METHODS`. */
  readonly index: number;
}

export function findIntrinsic(className: string, key: string): BoundIntrinsic | undefined {
  const intrinsic = INTRINSICS[className]?.[key];
  if (!intrinsic) return undefined;
  const name = `${className}.${key}`;
  return { ...intrinsic, name, index: INTRINSIC_NAMES.indexOf(name) };
}

/** Every intrinsic as a function with the signature of compiled code. */
export function intrinsicRoutines(): Routine[] {
  return Object.entries(INTRINSICS).flatMap(([className, methods]) =>
    Object.keys(methods).map((key) =>
      asRoutine(findIntrinsic(className, key) as BoundIntrinsic, key.slice(key.indexOf('('))),
    ),
  );
}

function asRoutine(intrinsic: BoundIntrinsic, descriptor: string): Routine {
  const { parameterKinds, resultKind } = parseMethodType(descriptor);
  const kinds: readonly Kind[] = intrinsic.isStatic ? parameterKinds : ['L', ...parameterKinds];
  return routine(intrinsic.name, compiledSignature(kinds.length).params, 'i64', (f, ...params) => {
    const args = kinds.map((kind, index) => f.let(fromTransit(stackKindOf(kind), params[index])));
    const resultType = resultKind === 'V' ? undefined : WASM_TYPES[stackKindOf(resultKind)];
    const decline = (): void => {
      emitOutgoingArguments(f, params.slice(0, kinds.length));
      f.tailCall(callInterpreted, word(INTRINSIC_METHODS + intrinsic.index * WORD_BYTES), params[kinds.length]);
    };
    const result = emitIntrinsic(f, intrinsic, resultType, args, decline);
    if (intrinsic.canFault) f.rarely(word(currentThread, ThreadRecord.hasFaulted), decline);
    f.return(result ? toTransit(result) : 0);
  });
}
