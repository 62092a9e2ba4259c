/**
 * The loops that Java 2D is told about. For a combination that is not here it converts through ARGB or draws in Java,
 * and rounds differently. So this table has exactly the JDK's combinations, although the generators could make any.
 */
import type { JavaObject, NativeInterface, Task } from '../../../lib/runtime/native-interface.ts';
import { FORMATS, type FormatName, type PixelFormat } from '../loops/formats.ts';
import { LOOPS } from './descriptors.ts';

type CompositeName = 'SrcNoEa' | 'SrcOverNoEa' | 'Src' | 'SrcOver' | 'AnyAlpha' | 'Xor';
type Names = readonly FormatName[];
/** Targets by source. */
type Pairs = Partial<Record<FormatName | 'AnyColor', Names>>;

const except = (names: Names, ...left: Names): Names => names.filter((name) => !left.includes(name));
const each = (sources: Names, targets: (source: FormatName) => Names): Pairs =>
  Object.fromEntries(sources.map((source) => [source, targets(source)]));

const BINARY: Names = ['ByteBinary1Bit', 'ByteBinary2Bit', 'ByteBinary4Bit'];
const BY_SIZE: Names = ['AnyByte', 'AnyShort', 'Any3Byte', 'Any4Byte', 'AnyInt'];
const OPAQUE_RGB: Names = ['IntRgb', 'IntBgr', 'IntRgbx', 'ThreeByteBgr'];
const WITH_ALPHA: Names = ['IntArgb', 'IntArgbPre', 'FourByteAbgr', 'FourByteAbgrPre'];
const SHORT_RGB: Names = ['Ushort565Rgb', 'Ushort555Rgb', 'Ushort555Rgbx'];
const INDEXED_GRAY: Names = ['Index8Gray', 'Index12Gray'];
const DITHERED: Names = ['ByteIndexed', 'UshortIndexed'];
const DIRECT: Names = [...OPAQUE_RGB, ...WITH_ALPHA, ...SHORT_RGB, 'ByteGray', 'UshortGray'];
const COMMON: Names = [...DIRECT, ...INDEXED_GRAY, ...DITHERED];
const ALL: Names = [...COMMON, 'IntArgbBm'];
const BLENDED: Names = except(COMMON, 'Ushort555Rgbx');
const BLENDED_QUICKLY: Names = except(BLENDED, ...DITHERED);
const FROM_BITMASK: Names = [
  'IntRgb',
  'IntBgr',
  'ThreeByteBgr',
  'Ushort565Rgb',
  'Ushort555Rgb',
  'ByteGray',
  ...DITHERED,
];

const CONVERSIONS: Pairs = {
  ...each([...except(WITH_ALPHA, 'IntArgb'), ...SHORT_RGB, 'IntRgbx'], (source) => [source, 'IntArgb']),
  ...each(['IntRgb', 'ThreeByteBgr', 'ByteGray'], () => COMMON),
  IntArgb: ALL,
  IntArgbBm: [...FROM_BITMASK, 'IntArgbBm'],
  IntBgr: ['IntArgb', 'IntBgr', 'IntRgb'],
  ByteIndexed: except(ALL, 'UshortIndexed'),
  UshortIndexed: ['IntArgb', 'IntRgb', 'UshortIndexed'],
  Index8Gray: [...INDEXED_GRAY, 'ByteGray', 'IntBgr'],
  Index12Gray: [...INDEXED_GRAY, ...DITHERED, 'ByteGray', 'IntArgb', 'IntBgr', 'IntRgb'],
};
const MASKED: Pairs = { ByteIndexedBm: ALL, IntArgbBm: FROM_BITMASK };
const SOLID: Pairs = { AnyColor: [...BY_SIZE, ...BINARY] };

/** By the class in `sun.java2d.loops`, and then by `CompositeType`. */
const TABLE: Record<string, Partial<Record<CompositeName, Pairs>>> = {
  ...Object.fromEntries(
    ['FillRect', 'FillSpans', 'FillPath', 'DrawLine', 'DrawRect', 'DrawPolygons', 'DrawPath', 'DrawGlyphList'].map(
      (name) => [name, { SrcNoEa: SOLID, Xor: SOLID }],
    ),
  ),
  FillParallelogram: { SrcNoEa: { AnyColor: BY_SIZE } },
  DrawParallelogram: { SrcNoEa: { AnyColor: BY_SIZE } },
  DrawGlyphListAA: { SrcNoEa: { AnyColor: [...ALL, ...BINARY] }, Xor: SOLID },
  DrawGlyphListLCD: { SrcNoEa: { AnyColor: [...OPAQUE_RGB, ...WITH_ALPHA, ...SHORT_RGB, 'IntArgbBm'] } },
  MaskFill: {
    Src: { AnyColor: except(DIRECT, 'Ushort555Rgbx') },
    SrcOver: { AnyColor: BLENDED_QUICKLY },
    AnyAlpha: { AnyColor: [...BLENDED, ...BINARY, 'IntArgbBm'] },
  },
  MaskBlit: {
    SrcOver: {
      IntArgb: [...BLENDED_QUICKLY, 'Ushort4444Argb'],
      IntArgbPre: BLENDED_QUICKLY,
      FourByteAbgrPre: ['IntArgbPre'],
      Ushort4444Argb: ['Ushort565Rgb'],
    },
    AnyAlpha: {
      ...each(BINARY, () => ['IntArgb']),
      IntArgb: [...BLENDED, ...BINARY, 'IntArgbBm'],
      IntArgbPre: [...BLENDED, 'IntArgbBm'],
      IntRgb: BLENDED,
      IntBgr: ['IntBgr'],
      FourByteAbgrPre: ['IntArgbPre'],
    },
  },
  Blit: {
    SrcNoEa: {
      ...CONVERSIONS,
      ...each(BINARY, (source) => [source, 'IntArgb']),
      IntArgb: [...ALL, ...BINARY],
      IntArgbBm: [...FROM_BITMASK, 'IntArgbBm', 'IntArgb'],
      UshortGray: ['UshortGray', 'ByteGray', 'IntArgb'],
      Ushort4444Argb: ['Ushort4444Argb'],
    },
    SrcOverNoEa: MASKED,
    Xor: {
      ...each([...OPAQUE_RGB, ...SHORT_RGB, 'ByteGray', 'UshortGray', 'IntArgbBm'], (source) => [source]),
      IntArgb: [...ALL, ...BINARY],
    },
  },
  BlitBg: { SrcNoEa: MASKED },
  ScaledBlit: {
    SrcNoEa: { ...CONVERSIONS, UshortGray: ['UshortGray', 'ByteGray', 'IntArgb', ...INDEXED_GRAY] },
    SrcOverNoEa: {
      ByteIndexedBm: except(ALL, ...INDEXED_GRAY),
      IntArgbBm: except(COMMON, ...INDEXED_GRAY, 'IntArgbPre'),
    },
  },
  TransformHelper: {
    SrcNoEa: each(
      [...OPAQUE_RGB, ...WITH_ALPHA, ...INDEXED_GRAY, 'IntArgbBm', 'ByteGray', 'ByteIndexed', 'ByteIndexedBm'],
      () => ['IntArgbPre'],
    ),
  },
};

export interface Primitive {
  readonly className: string;
  readonly composite: CompositeName;
  readonly sourceName: string;
  /** A colour counts as ARGB. */
  readonly source: PixelFormat;
  readonly target: PixelFormat;
}

export const PRIMITIVES: readonly Primitive[] = Object.entries(TABLE).flatMap(([className, composites]) =>
  Object.entries(composites).flatMap(([composite, pairs]) =>
    Object.entries(pairs).flatMap(([sourceName, targets]) =>
      targets.map((target) => ({
        className,
        composite: composite as CompositeName,
        sourceName,
        source: FORMATS[sourceName as FormatName] ?? FORMATS.IntArgb,
        target: FORMATS[target],
      })),
    ),
  ),
);

/** A primitive's native pointer is its place in the list, counted from 1. */
export function primitiveOf(object: JavaObject): Primitive {
  return PRIMITIVES[Number(object.getLong('pNativePrim')) - 1];
}

export function* registerPrimitives(vm: NativeInterface): Task<void> {
  const surfaceTypes = vm.statics(yield* vm.initialize(`${LOOPS}/SurfaceType`));
  const compositeTypes = vm.statics(yield* vm.initialize(`${LOOPS}/CompositeType`));
  const descriptor = `(JL${LOOPS}/SurfaceType;L${LOOPS}/CompositeType;L${LOOPS}/SurfaceType;)V`;
  const all = vm.newArray(`${LOOPS}/GraphicsPrimitive`, PRIMITIVES.length);
  for (const [index, { className, sourceName, composite, target }] of PRIMITIVES.entries()) {
    const types = [
      surfaceTypes.getObject(sourceName),
      compositeTypes.getObject(composite),
      surfaceTypes.getObject(target.name),
    ];
    all.setElement(index, yield* vm.construct(`${LOOPS}/${className}`, descriptor, BigInt(index + 1), ...types));
  }
  yield* vm.callStatic(`${LOOPS}/GraphicsPrimitiveMgr`, `register([L${LOOPS}/GraphicsPrimitive;)V`, all);
}
