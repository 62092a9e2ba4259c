/** Arithmetic that WebAssembly, or V8's own library, has ready. */

import { MATH_IMPORTS } from '../stubs/runtime-calls.ts';
import { type Expr, select } from '../wasm/expression.ts';
import { ELEMENTARY_ROUTINES, power } from './elementary-functions.ts';
import { type Intrinsic, type IntrinsicTable, inlineStatic, pure } from './intrinsic.ts';

const bits = pure((value) => value.reinterpret());

const lowHalf = (value: Expr): Expr => value.and(0xffff_ffffn);

const multiplyHighUnsigned = inlineStatic('none', ({ f }, a, b) => {
  const [aHigh, bHigh] = [f.let(a.shrU(32)), f.let(b.shrU(32))];
  const middle = f.let(aHigh.mul(lowHalf(b)).add(lowHalf(a).mul(lowHalf(b)).shrU(32)));
  const otherMiddle = lowHalf(a).mul(bHigh).add(lowHalf(middle));
  return aHigh.mul(bHigh).add(middle.shrU(32)).add(otherMiddle.shrU(32));
});

const floatingPoint: Record<string, Intrinsic> = {
  'sqrt(D)D': pure((x) => x.apply('sqrt')),
  'floor(D)D': pure((x) => x.apply('floor')),
  'ceil(D)D': pure((x) => x.apply('ceil')),
  'rint(D)D': pure((x) => x.apply('nearest')),
};

const transcendental = Object.fromEntries(
  MATH_IMPORTS.map((fdlibm) => [
    `${fdlibm.name}(D)D`,
    inlineStatic('none', ({ f }, x) => f.call(ELEMENTARY_ROUTINES[fdlibm.name] ?? fdlibm, x)),
  ]),
);

function bitOperations(kind: 'I' | 'J'): Record<string, Intrinsic> {
  return {
    [`bitCount(${kind})I`]: pure((x) => x.apply('popcnt').to('i32')),
    [`numberOfLeadingZeros(${kind})I`]: pure((x) => x.apply('clz').to('i32')),
    [`numberOfTrailingZeros(${kind})I`]: pure((x) => x.apply('ctz').to('i32')),
    [`rotateLeft(${kind}I)${kind}`]: pure((x, distance) => x.apply('rotl', distance.to(x.type))),
    [`rotateRight(${kind}I)${kind}`]: pure((x, distance) => x.apply('rotr', distance.to(x.type))),
  };
}

function extremes(kind: 'I' | 'J'): Record<string, Intrinsic> {
  return {
    [`min(${kind}${kind})${kind}`]: pure((a, b) => select(a.lt(b), a, b)),
    [`max(${kind}${kind})${kind}`]: pure((a, b) => select(a.gt(b), a, b)),
    [`abs(${kind})${kind}`]: pure((x) => select(x.lt(0), x.mul(-1), x)),
  };
}

/** WebAssembly orders zeros as Java does, but where Java gives back the first NaN, it may give any. */
function floatingExtremes(kind: 'F' | 'D'): Record<string, Intrinsic> {
  const extreme = (name: 'min' | 'max'): Intrinsic =>
    inlineStatic('none', ({ f }, a, b) => {
      const result = f.let(a.apply(name, b));
      f.rarely(result.ne(result), () => result.set(select(a.ne(a), a, b)));
      return result;
    });
  return {
    [`min(${kind}${kind})${kind}`]: extreme('min'),
    [`max(${kind}${kind})${kind}`]: extreme('max'),
    [`abs(${kind})${kind}`]: pure((x) => x.apply('abs')),
  };
}

export const NUMBER_INTRINSICS: IntrinsicTable = {
  'java/lang/Float': { 'floatToRawIntBits(F)I': bits, 'intBitsToFloat(I)F': bits },
  'java/lang/Double': { 'doubleToRawLongBits(D)J': bits, 'longBitsToDouble(J)D': bits },
  'java/lang/Integer': bitOperations('I'),
  'java/lang/Long': bitOperations('J'),
  'java/lang/Math': {
    ...floatingPoint,
    ...transcendental,
    'pow(DD)D': power,
    ...extremes('I'),
    ...extremes('J'),
    ...floatingExtremes('F'),
    ...floatingExtremes('D'),
    'unsignedMultiplyHigh(JJ)J': multiplyHighUnsigned,
  },
  'java/lang/StrictMath': floatingPoint,
};
