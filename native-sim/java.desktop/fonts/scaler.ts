/** `FreetypeFontScaler` and `StrikeCache`: the measures, images and outlines of glyphs. */
import { readFileSync } from 'node:fs';
import type { JavaObject, Native, NativeInterface, NativeTable, Task } from '../../../lib/runtime/native-interface.ts';
import { HandleTable } from '../../host/handle-table.ts';
import { doubles, floats, ints, longs } from '../arrays.ts';
import { CLASS, nothingToPrepare } from '../java2d/descriptors.ts';
import { type Face, FreeType } from '../libraries/freetype.ts';
import { GlyphRecord, newGlyphImage } from './glyph-image.ts';
import type { Outline, Segment } from './outline.ts';
import { Strike, SUBPIXELS } from './strike.ts';

interface OpenFont {
  readonly face: Face;
  /** The font's place in its file, if that is a collection. */
  readonly index: number;
}

export class OpenFonts extends HandleTable<OpenFont> {}
class Strikes extends HandleTable<Strike> {}

/** The strike of a font that could not be read. */
const NULL_STRIKE = -1n;
/** The two codes from here on stand for characters that are not drawn. */
export const FIRST_INVISIBLE_GLYPH = 0xfffe;

class InvisibleGlyph {
  readonly pointer: bigint;

  constructor(vm: NativeInterface) {
    this.pointer = newGlyphImage(vm, [0, 0]);
  }
}

/** The file of a `PhysicalFont`. One that cannot be read counts as empty, and so as a damaged font. */
export function fileOf(font: JavaObject): Uint8Array {
  try {
    return readFileSync(font.getText('platName') ?? '');
  } catch {
    return new Uint8Array();
  }
}

function open(vm: NativeInterface, _self: JavaObject, font: JavaObject, _type: number, index: number): bigint {
  const face = vm.state(FreeType).open(fileOf(font), index);
  return face ? vm.state(OpenFonts).add({ face, index }) : 0n;
}

const faceOf = (vm: NativeInterface, handle: bigint): Face => vm.state(OpenFonts).get(handle).face;

export function strikeOf(vm: NativeInterface, handle: bigint): Strike | undefined {
  return handle > 0n ? vm.state(Strikes).get(handle) : undefined;
}

function createStrike(
  vm: NativeInterface,
  ...[_self, font, matrix, antialiasing, metrics, boldness, italic]: [JavaObject, bigint, JavaObject, ...number[]]
): bigint {
  const strike = new Strike(faceOf(vm, font), doubles(matrix, 4), antialiasing, metrics, boldness !== 1, italic !== 0);
  return vm.state(Strikes).add(strike);
}

type Selected = Strike | undefined;

/** A native of a strike. If the font cannot be scaled, Java code is told, and replaces the font with another. */
function ofStrike(body: (vm: NativeInterface, strike: Selected, ...args: never[]) => ReturnType<Native>): Native {
  return (vm: NativeInterface, self: JavaObject, _font: JavaObject, handle: bigint, font: bigint, ...args: never[]) => {
    const strike = strikeOf(vm, handle);
    if (!strike || strike.select()) return body(vm, strike, ...args);
    vm.state(OpenFonts).remove(font).face.close();
    return vm.callVirtual(self, 'invalidateScaler()V');
  };
}

function fontMetrics(vm: NativeInterface, strike: Selected): Task<JavaObject> {
  return vm.construct('sun/font/StrikeMetrics', '(FFFFFFFFFF)V', ...(strike?.metrics.flat() ?? Array(10).fill(0)));
}

const advanceOf = (strike: Selected, code: number): number[] =>
  strike && code < FIRST_INVISIBLE_GLYPH ? strike.advance(code) : [0, 0];

function glyphMetrics(_vm: NativeInterface, strike: Selected, code: number, point: JavaObject): void {
  const [x, y] = advanceOf(strike, code);
  point.set('x', x);
  point.set('y', y);
}

function glyphImage(vm: NativeInterface, strike: Selected, code: number): bigint {
  const { advance, bitmap } = strike?.image(code) ?? { advance: [0, 0] };
  return newGlyphImage(vm, advance, bitmap);
}

const outlineOf = (strike: Selected, code: number, x?: number, y?: number): Outline | undefined =>
  code < FIRST_INVISIBLE_GLYPH ? strike?.outline(code, x, y) : undefined;

function outlineBounds(vm: NativeInterface, strike: Selected, code: number): Task<JavaObject> {
  const { xMin = 0, yMin = 0, xMax = 0, yMax = 0 } = outlineOf(strike, code)?.bounds() ?? {};
  const top = xMax > xMin || yMax > yMin ? -yMax : 0;
  const sides = [xMin, top, xMax - xMin, yMax - yMin].map((length) => length / SUBPIXELS);
  return vm.construct('java/awt/geom/Rectangle2D$Float', '(FFFF)V', ...sides);
}

/** The constants of `PathIterator`. */
const SEGMENT_TYPES: Record<Segment['kind'], number> = { move: 0, line: 1, quadratic: 2, cubic: 3, close: 4 };
const WindingRule = { evenOdd: 0, nonZero: 1 } as const;

function pathOf(
  vm: NativeInterface,
  strike: Selected,
  codes: Iterable<number>,
  x: number,
  y: number,
): Task<JavaObject> {
  const segments: Segment[] = [];
  let rule: number = WindingRule.nonZero;
  for (const code of codes) {
    const outline = outlineOf(strike, code, x, y);
    segments.push(...(outline?.segments() ?? []));
    if (outline?.isEvenOdd) rule = WindingRule.evenOdd;
  }
  if (segments.length === 0) return vm.construct('java/awt/geom/GeneralPath', '()V');
  const values = segments.flatMap(({ points }) => points.flatMap(([x, y]) => [x / SUBPIXELS, -y / SUBPIXELS]));
  const types = vm.newBytes(Uint8Array.from(segments, ({ kind }) => SEGMENT_TYPES[kind]));
  const coordinates = vm.newPrimitiveArray('F', values.length);
  floats(coordinates).set(values);
  return vm.construct(
    'java/awt/geom/GeneralPath',
    '(I[BI[FI)V',
    rule,
    types,
    segments.length,
    coordinates,
    values.length,
  );
}

function glyphPoint(vm: NativeInterface, strike: Selected, code: number, index: number): Task<JavaObject> {
  const outline = outlineOf(strike, code);
  const [x, y] = outline && index >= 0 && index < outline.pointCount ? outline.point(index) : [0, 0];
  return vm.construct('java/awt/geom/Point2D$Float', '(FF)V', x / SUBPIXELS, -y / SUBPIXELS);
}

function freeImage(vm: NativeInterface, pointer: bigint): void {
  if (pointer !== vm.state(InvisibleGlyph).pointer) vm.nativeMemory.free(pointer);
}

function freeStrike(vm: NativeInterface, images: JavaObject, handle: bigint): void {
  for (const pointer of longs(images)) freeImage(vm, pointer);
  if (handle > 0n) vm.state(Strikes).remove(handle);
}

function describeGlyphImages(vm: NativeInterface, result: JavaObject): void {
  const { SIZE, advanceX, advanceY, width, height, rowBytes, left, top, pixels, cellInfo, managed } = GlyphRecord;
  const pointerBytes = BigInt64Array.BYTES_PER_ELEMENT;
  const invisible = vm.state(InvisibleGlyph).pointer;
  const facts = [
    pointerBytes,
    SIZE,
    advanceX,
    advanceY,
    width,
    height,
    rowBytes,
    left,
    top,
    pixels,
    invisible,
    cellInfo,
    managed,
  ];
  longs(result, facts.length).set(facts.map(BigInt));
}

const FONT = 'Lsun/font/Font2D;';
const PATH = 'Ljava/awt/geom/GeneralPath;';
const POINT = 'Ljava/awt/geom/Point2D$Float;';

export const SCALER_NATIVES: NativeTable = {
  'sun/font/FreetypeFontScaler': {
    [`initIDs(${CLASS})V`]: nothingToPrepare,
    [`initNativeScaler(${FONT}IIZI)J`]: open,
    [`disposeNativeScaler(${FONT}J)V`]: (vm, _self: JavaObject, _font: JavaObject, font: bigint) =>
      vm.state(OpenFonts).remove(font).face.close(),
    'getNumGlyphsNative(J)I': (vm, _self: JavaObject, font: bigint) => faceOf(vm, font).glyphCount,
    'getUnitsPerEMNative(J)J': (vm, _self: JavaObject, font: bigint) => BigInt(font ? faceOf(vm, font).unitsPerEm : 1),
    'getMissingGlyphCodeNative(J)I': () => 0,
    [`getGlyphCodeNative(${FONT}JC)I`]: (vm, _self: JavaObject, _font: JavaObject, font: bigint, character: number) =>
      faceOf(vm, font).glyphOf(character),
    'createScalerContextNative(J[DIIFF)J': createStrike,
    [`getFontMetricsNative(${FONT}JJ)Lsun/font/StrikeMetrics;`]: ofStrike(fontMetrics),
    [`getGlyphAdvanceNative(${FONT}JJI)F`]: ofStrike((_vm, strike, code: number) => advanceOf(strike, code)[0]),
    [`getGlyphMetricsNative(${FONT}JJI${POINT})V`]: ofStrike(glyphMetrics),
    [`getGlyphImageNative(${FONT}JJI)J`]: ofStrike(glyphImage),
    [`getGlyphOutlineBoundsNative(${FONT}JJI)Ljava/awt/geom/Rectangle2D$Float;`]: ofStrike(outlineBounds),
    [`getGlyphOutlineNative(${FONT}JJIFF)${PATH}`]: ofStrike((vm, strike, code: number, x: number, y: number) =>
      pathOf(vm, strike, [code], x, y),
    ),
    [`getGlyphVectorOutlineNative(${FONT}JJ[IIFF)${PATH}`]: ofStrike(
      (vm, strike, codes: JavaObject, count: number, x: number, y: number) =>
        pathOf(vm, strike, ints(codes, count).subarray(0, count), x, y),
    ),
    [`getGlyphPointNative(${FONT}JJII)${POINT}`]: ofStrike(glyphPoint),
  },
  'sun/font/NullFontScaler': {
    'getNullScalerContext()J': () => NULL_STRIKE,
    'getGlyphImage(JI)J': (vm) => newGlyphImage(vm, [0, 0]),
  },
  'sun/font/StrikeCache': {
    'getGlyphCacheDescription([J)V': describeGlyphImages,
    'getInvisibleGlyphPtr()J': (vm) => vm.state(InvisibleGlyph).pointer,
    'freeLongPointer(J)V': freeImage,
    'freeLongMemory([JJ)V': freeStrike,
  },
};
