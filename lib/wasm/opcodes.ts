/** The WebAssembly instructions that tsjava generates, one row each, grouped by shape. */

export type ValueType = 'i32' | 'i64' | 'f32' | 'f64' | 'v128';

export const TYPE_CODES: Record<ValueType, number> = { i32: 0x7f, i64: 0x7e, f32: 0x7d, f64: 0x7c, v128: 0x7b };
export const NO_RESULT = 0x40;

/** An opcode above 0xff holds its prefix byte in bits 16 to 23. */
const misc = (code: number): number => 0xfc0000 | code;
const simd = (code: number): number => 0xfd0000 | code;
const atomic = (code: number): number => 0xfe0000 | code;

export const Opcode = {
  unreachable: 0x00,
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  brTable: 0x0e,
  return: 0x0f,
  call: 0x10,
  callIndirect: 0x11,
  returnCall: 0x12,
  returnCallIndirect: 0x13,
  drop: 0x1a,
  select: 0x1b,
  localGet: 0x20,
  localSet: 0x21,
  i32Const: 0x41,
  i64Const: 0x42,
  f32Const: 0x43,
  f64Const: 0x44,
  memoryCopy: misc(10),
  memoryFill: misc(11),
  v128Const: simd(0x0c),
  shuffle: simd(0x0d),
  fence: atomic(0x03),
} as const;

type ByType = Partial<Record<ValueType, number>>;

/** Operators whose result has the type of their operands. Plain names are the signed forms. */
export const ARITHMETIC = {
  clz: { i32: 0x67, i64: 0x79 },
  ctz: { i32: 0x68, i64: 0x7a },
  popcnt: { i32: 0x69, i64: 0x7b },
  add: { i32: 0x6a, i64: 0x7c, f32: 0x92, f64: 0xa0 },
  sub: { i32: 0x6b, i64: 0x7d, f32: 0x93, f64: 0xa1 },
  mul: { i32: 0x6c, i64: 0x7e, f32: 0x94, f64: 0xa2 },
  div: { i32: 0x6d, i64: 0x7f, f32: 0x95, f64: 0xa3 },
  divU: { i32: 0x6e, i64: 0x80 },
  rem: { i32: 0x6f, i64: 0x81 },
  remU: { i32: 0x70, i64: 0x82 },
  and: { i32: 0x71, i64: 0x83, v128: simd(0x4e) },
  or: { i32: 0x72, i64: 0x84, v128: simd(0x50) },
  xor: { i32: 0x73, i64: 0x85, v128: simd(0x51) },
  shl: { i32: 0x74, i64: 0x86 },
  shr: { i32: 0x75, i64: 0x87 },
  shrU: { i32: 0x76, i64: 0x88 },
  rotl: { i32: 0x77, i64: 0x89 },
  rotr: { i32: 0x78, i64: 0x8a },
  abs: { f32: 0x8b, f64: 0x99 },
  neg: { f32: 0x8c, f64: 0x9a },
  ceil: { f32: 0x8d, f64: 0x9b },
  floor: { f32: 0x8e, f64: 0x9c },
  trunc: { f32: 0x8f, f64: 0x9d },
  nearest: { f32: 0x90, f64: 0x9e },
  sqrt: { f32: 0x91, f64: 0x9f },
  min: { f32: 0x96, f64: 0xa4 },
  max: { f32: 0x97, f64: 0xa5 },
  copysign: { f32: 0x98, f64: 0xa6 },
  signExtend8: { i32: 0xc0, i64: 0xc2 },
  signExtend16: { i32: 0xc1, i64: 0xc3 },
} satisfies Record<string, ByType>;

/** Operators that give an i32 truth value. */
export const COMPARISONS = {
  isZero: { i32: 0x45, i64: 0x50 },
  eq: { i32: 0x46, i64: 0x51, f32: 0x5b, f64: 0x61 },
  ne: { i32: 0x47, i64: 0x52, f32: 0x5c, f64: 0x62 },
  lt: { i32: 0x48, i64: 0x53, f32: 0x5d, f64: 0x63 },
  ltU: { i32: 0x49, i64: 0x54 },
  gt: { i32: 0x4a, i64: 0x55, f32: 0x5e, f64: 0x64 },
  gtU: { i32: 0x4b, i64: 0x56 },
  le: { i32: 0x4c, i64: 0x57, f32: 0x5f, f64: 0x65 },
  leU: { i32: 0x4d, i64: 0x58 },
  ge: { i32: 0x4e, i64: 0x59, f32: 0x60, f64: 0x66 },
  geU: { i32: 0x4f, i64: 0x5a },
} satisfies Record<string, ByType>;

/** Signed conversions, by target and then source type. Those from floating point saturate, as Java's do. */
export const CONVERSIONS: Partial<Record<ValueType, ByType>> = {
  i32: { i64: 0xa7, f32: misc(0), f64: misc(2) },
  i64: { i32: 0xac, f32: misc(4), f64: misc(6) },
  f32: { i32: 0xb2, i64: 0xb4, f64: 0xb6 },
  f64: { i32: 0xb7, i64: 0xb9, f32: 0xbb },
};

export const ZERO_EXTEND = 0xad;

/** The same bits as the other type of that width, by source type. */
export const REINTERPRETATIONS: Partial<Record<ValueType, readonly [number, ValueType]>> = {
  f32: [0xbc, 'i32'],
  f64: [0xbd, 'i64'],
  i32: [0xbe, 'f32'],
  i64: [0xbf, 'f64'],
};

export interface AccessRow {
  readonly type: ValueType;
  readonly log2Bytes: number;
  readonly load: number;
  readonly store: number;
}

/** Ways to read and write memory. Atomic accesses are sequentially consistent and must be aligned. */
export const ACCESSES = {
  i8: { type: 'i32', log2Bytes: 0, load: 0x2c, store: 0x3a },
  u8: { type: 'i32', log2Bytes: 0, load: 0x2d, store: 0x3a },
  i16: { type: 'i32', log2Bytes: 1, load: 0x2e, store: 0x3b },
  u16: { type: 'i32', log2Bytes: 1, load: 0x2f, store: 0x3b },
  i32: { type: 'i32', log2Bytes: 2, load: 0x28, store: 0x36 },
  i64: { type: 'i64', log2Bytes: 3, load: 0x29, store: 0x37 },
  f32: { type: 'f32', log2Bytes: 2, load: 0x2a, store: 0x38 },
  f64: { type: 'f64', log2Bytes: 3, load: 0x2b, store: 0x39 },
  v128: { type: 'v128', log2Bytes: 4, load: simd(0x00), store: simd(0x0b) },
  atomic8: { type: 'i32', log2Bytes: 0, load: atomic(0x12), store: atomic(0x19) },
  atomic32: { type: 'i32', log2Bytes: 2, load: atomic(0x10), store: atomic(0x17) },
  atomic64: { type: 'i64', log2Bytes: 3, load: atomic(0x11), store: atomic(0x18) },
} satisfies Record<string, AccessRow>;

export type Access = keyof typeof ACCESSES;

/** Atomic read-modify-write operators, which give the value that was there before. */
export const ATOMIC_UPDATES = {
  add: { i32: atomic(0x1e), i64: atomic(0x1f) },
  sub: { i32: atomic(0x25), i64: atomic(0x26) },
  and: { i32: atomic(0x2c), i64: atomic(0x2d) },
  or: { i32: atomic(0x33), i64: atomic(0x34) },
  exchange: { i32: atomic(0x41), i64: atomic(0x42) },
  compareExchange: { i32: atomic(0x48), i64: atomic(0x49) },
} satisfies Record<string, ByType>;

export type Lane = 'i8' | 'i16' | 'i32' | 'i64' | 'f32' | 'f64';

/** By the base-2 logarithm of their bytes. */
export const INTEGER_LANES: readonly Lane[] = ['i8', 'i16', 'i32', 'i64'];

const forIntegers = (code: number): Partial<Record<Lane, number>> => ({ i8: code, i16: code, i32: code, i64: code });

/** Operators that do the same to each lane of a vector, by the lanes of their result. Shifts take one count for all. */
export const LANEWISE = {
  splat: { i8: 0x0f, i16: 0x10, i32: 0x11, i64: 0x12, f32: 0x13, f64: 0x14 },
  add: { i8: 0x6e, i16: 0x8e, i32: 0xae, i64: 0xce, f32: 0xe4, f64: 0xf0 },
  sub: { i8: 0x71, i16: 0x91, i32: 0xb1, i64: 0xd1, f32: 0xe5, f64: 0xf1 },
  mul: { i16: 0x95, i32: 0xb5, i64: 0xd5, f32: 0xe6, f64: 0xf2 },
  div: { f32: 0xe7, f64: 0xf3 },
  neg: { i8: 0x61, i16: 0x81, i32: 0xa1, i64: 0xc1, f32: 0xe1, f64: 0xed },
  abs: { i32: 0xa0, i64: 0xc0, f32: 0xe0, f64: 0xec },
  sqrt: { f64: 0xef },
  min: { i32: 0xb6 },
  max: { i32: 0xb8 },
  and: forIntegers(0x4e),
  or: forIntegers(0x50),
  xor: forIntegers(0x51),
  shl: { i32: 0xab, i64: 0xcb },
  shr: { i32: 0xac, i64: 0xcc },
  shrU: { i32: 0xad, i64: 0xcd },
  /** From the low or the high half of a vector whose lanes are half as wide. */
  extendLow: { i16: 0x87, i32: 0xa7, i64: 0xc7 },
  extendHigh: { i16: 0x88, i32: 0xa8, i64: 0xc8 },
  extendLowU: { i16: 0x89, i32: 0xa9, i64: 0xc9 },
  extendHighU: { i16: 0x8a, i32: 0xaa, i64: 0xca },
} satisfies Record<string, Partial<Record<Lane, number>>>;

export type LanewiseOperator = keyof typeof LANEWISE;

/** Undefined if WebAssembly has no such instruction. */
export function lanewiseOpcode(operator: LanewiseOperator, lane: Lane): number | undefined {
  const code = (LANEWISE[operator] as Partial<Record<Lane, number>>)[lane];
  return code && simd(code);
}

/** Other vector operators, with their result type. */
export const VECTOR = {
  'i8x16.eq': [simd(0x23), 'v128'],
  'i8x16.ne': [simd(0x24), 'v128'],
  'i16x8.eq': [simd(0x2d), 'v128'],
  'v128.anyTrue': [simd(0x53), 'i32'],
  'i8x16.bitmask': [simd(0x64), 'i32'],
  'i8x16.narrowU': [simd(0x66), 'v128'],
  'i64x2.extendedMulLowU': [simd(0xde), 'v128'],
  'i64x2.extendedMulHighU': [simd(0xdf), 'v128'],
  'i16x8.bitmask': [simd(0x84), 'i32'],
} satisfies Record<string, readonly [number, ValueType]>;
