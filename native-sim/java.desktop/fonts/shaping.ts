/**
 * `SunLayoutEngine`: from characters to positioned glyphs, with kerning, ligatures and joining.
 *
 * Which glyph a character has, and how wide it is, is for Java code to say, and HarfBuzz cannot wait for that. So a run
 * is shaped with what is known, and if HarfBuzz asked for more, that is fetched and the run is shaped again.
 */
import {
  JavaException,
  type JavaObject,
  type NativeInterface,
  type NativeTable,
  type Task,
} from '../../../lib/runtime/native-interface.ts';
import { HandleTable } from '../../host/handle-table.ts';
import { floats, ints } from '../arrays.ts';
import { FIXED_ONE } from '../libraries/freetype.ts';
import { HarfBuzz, type ShapedGlyph, type ShapingFont, type TextRun } from '../libraries/harfbuzz.ts';
import { isFault } from '../libraries/wasm-library.ts';
import { kern, kerningPairsOf } from './kern-table.ts';
import { FIRST_INVISIBLE_GLYPH, fileOf, OpenFonts, strikeOf } from './scaler.ts';

const { fround } = Math;

/** The codes of ISO 15924, by the numbers that `sun.font.ScriptRun` has from ICU. */
const SCRIPTS =
  `Zyyy Zinh Arab Armn Beng Bopo Cher Copt Cyrl Dsrt Deva Ethi Geor Goth Grek Gujr Guru Hani Hang Hebr Hira
  Knda Kana Khmr Laoo Latn Mlym Mong Mymr Ogam Ital Orya Runr Sinh Syrc Taml Telu Thaa Thai Tibt Cans Yiii Tglg Hano Buhd
  Tagb`.split(/\s+/);

const Flag = { kerning: 1, ligatures: 2, rightToLeft: 1 << 31 } as const;
const CODE_POINTS = 0x110000;
/** HarfBuzz looks at no more than five characters on either side of a run. */
const CONTEXT_UNITS = 10;
const INVISIBLE_GLYPH = 0xffff;

interface Shaper {
  readonly font: ShapingFont;
  /** By character, plus `CODE_POINTS` times any variation selector. */
  readonly glyphs: Map<number, number>;
  readonly kerningPairs: ReadonlyMap<number, number>;
}

class Shapers extends HandleTable<Shaper> {}

function* createFace(vm: NativeInterface, font: JavaObject): Task<bigint> {
  const scaler = yield* vm.callVirtual<JavaObject>(font, 'getScaler()Lsun/font/FontScaler;');
  const handle = scaler.getLong('nativeScaler');
  const index = handle === 0n ? 0 : vm.state(OpenFonts).get(handle).index;
  const file = fileOf(font);
  return vm
    .state(Shapers)
    .add({ font: vm.state(HarfBuzz).open(file, index), glyphs: new Map(), kerningPairs: kerningPairsOf(file, index) });
}

/** Later updates hide the glyphs of invisible characters, except from shaping, which has to hide them itself. */
function seesRawGlyphs(vm: NativeInterface): boolean {
  return vm.bootClass('sun/font/Font2D').declaredMethod('charToGlyphRaw', '(I)I') !== undefined;
}

/** HarfBuzz leaves spaces of no width for them. */
function hideInvisible(shaped: readonly ShapedGlyph[], { glyphs }: Shaper): void {
  const space = glyphs.get(' '.charCodeAt(0));
  for (const each of shaped) if (space && each.glyph === space && each.xAdvance === 0) each.glyph = INVISIBLE_GLYPH;
}

function* fetchGlyph(vm: NativeInterface, font: JavaObject, key: number): Task<number> {
  const [character, selector] = [key % CODE_POINTS, Math.floor(key / CODE_POINTS)];
  const raw = seesRawGlyphs(vm) ? 'Raw' : '';
  const glyph = yield* selector
    ? vm.callVirtual<number>(font, `charToVariationGlyph${raw}(II)I`, character, selector)
    : vm.callVirtual<number>(font, `charToGlyph${raw}(I)I`, character);
  return Math.max(glyph, 0);
}

function* fetchAdvance(vm: NativeInterface, strike: JavaObject, glyph: number): Task<number> {
  if ((glyph & FIRST_INVISIBLE_GLYPH) === FIRST_INVISIBLE_GLYPH) return 0;
  const method = 'getGlyphMetrics(I)Ljava/awt/geom/Point2D$Float;';
  const point = yield* vm.callVirtual<JavaObject | null>(strike, method, glyph);
  return Math.trunc((point?.getDouble('x') ?? 0) * FIXED_ONE);
}

/** Answers from a map, and notes what it lacks. */
function lookUpIn(known: Map<number, number>, missing: Set<number>, key: number): number {
  const value = known.get(key);
  if (value === undefined) missing.add(key);
  return value ?? 0;
}

function* shapeFully(
  vm: NativeInterface,
  shaper: Shaper,
  font: JavaObject,
  strike: JavaObject,
  run: TextRun,
): Task<ShapedGlyph[]> {
  const advances = strikeOf(vm, strike.getLong('pScalerContext'))?.advances ?? new Map<number, number>();
  for (;;) {
    const [missingGlyphs, missingAdvances] = [new Set<number>(), new Set<number>()];
    const shaped = shaper.font.shape(run, {
      glyphOf: (character, selector) => lookUpIn(shaper.glyphs, missingGlyphs, selector * CODE_POINTS + character),
      advanceOf: (glyph) => lookUpIn(advances, missingAdvances, glyph),
    });
    if (missingGlyphs.size + missingAdvances.size === 0) return shaped;
    for (const key of missingGlyphs) shaper.glyphs.set(key, yield* fetchGlyph(vm, font, key));
    for (const glyph of missingAdvances) advances.set(glyph, yield* fetchAdvance(vm, strike, glyph));
  }
}

interface Placement {
  /** The `GVData` to append to, and the `Point2D.Float` at which the run starts, which is moved to its end. */
  readonly data: JavaObject;
  readonly pen: JavaObject;
  /** The index of the run's first character, and the bits that tell which font of a composite the glyphs are from. */
  readonly baseIndex: number;
  readonly slot: number;
}

/** Release 17 expects at least a glyph for each character, so invisible ones make up for ligatures. */
function* store(
  vm: NativeInterface,
  shaped: ShapedGlyph[],
  run: TextRun,
  { data, pen, baseIndex, slot }: Placement,
): Task<void> {
  const count = Math.max(shaped.length, vm.release === 17 ? run.end - run.start : 0);
  const first = data.getInt('_count');
  const end = first + count;
  if (end > data.requireObject('_glyphs').length) yield* vm.callVirtual(data, 'grow(I)V', count);
  const [glyphs, indices] = [ints(data.getObject('_glyphs'), end), ints(data.getObject('_indices'), end)];
  const positions = floats(data.getObject('_positions'), 2 * end + 2);
  const [startX, startY] = [pen.getDouble('x'), pen.getDouble('y')];
  const toPixels = (length = 0): number => fround(length) / FIXED_ONE;
  let [x, y] = [0, 0];
  for (let index = 0; index <= count; index++) {
    const glyph: ShapedGlyph | undefined = shaped[index];
    positions[2 * (first + index)] = fround(startX + x) + toPixels(glyph?.xOffset);
    positions[2 * (first + index) + 1] = fround(startY + y) - toPixels(glyph?.yOffset);
    if (index === count) break;
    glyphs[first + index] = glyph ? glyph.glyph | slot : INVISIBLE_GLYPH;
    indices[first + index] = baseIndex + (glyph ? glyph.cluster - run.start : index);
    [x, y] = [fround(x + toPixels(glyph?.xAdvance)), fround(y + toPixels(glyph?.yAdvance))];
  }
  data.set('_count', end);
  pen.set('x', startX + x);
  pen.set('y', startY + y);
}

type ShapeArguments = [
  font: JavaObject,
  strike: JavaObject,
  size: number,
  matrix: JavaObject,
  shaper: bigint,
  text: JavaObject,
  data: JavaObject,
  script: number,
  start: number,
  end: number,
  baseIndex: number,
  pen: JavaObject,
  flags: number,
  slot: number,
];

function* shape(vm: NativeInterface, ...args: ShapeArguments): Task<boolean> {
  const [font, strike, _size, matrix, handle, text, data, script, start, end, baseIndex, pen, flags, slot] = args;
  const [xx, yx, xy, yy] = floats(matrix, 4);
  const scaleOf = (x: number, y: number): number => Math.trunc(fround(Math.hypot(x, y)) * FIXED_ONE);
  const from = Math.max(start - CONTEXT_UNITS, 0);
  const run: TextRun = {
    text: Uint8Array.from(text.bytes().subarray(2 * from, 2 * (end + CONTEXT_UNITS))),
    start: start - from,
    end: end - from,
    script: SCRIPTS[script] ?? 'Zzzz',
    isRightToLeft: (flags & Flag.rightToLeft) !== 0,
    features: { kern: (flags & Flag.kerning) !== 0, liga: (flags & Flag.ligatures) !== 0 },
    scale: [scaleOf(xx, yx), scaleOf(xy, yy)],
  };
  try {
    const shaper = vm.state(Shapers).get(handle);
    const shaped = yield* shapeFully(vm, shaper, font, strike, run);
    if (run.features.kern) kern(shaped, shaper.kerningPairs, run.scale[0]);
    if (seesRawGlyphs(vm)) hideInvisible(shaped, shaper);
    yield* store(vm, shaped, run, { data, pen, baseIndex, slot });
    return true;
  } catch (error) {
    throw isFault(error) ? new JavaException('java/lang/InternalError', 'the font could not be shaped') : error;
  }
}

const ENGINE = 'sun/font/SunLayoutEngine';

/** Release 25 would call HarfBuzz through `java.lang.foreign`, which needs the C library. It has a switch for that. */
function* chooseNativeShaping(vm: NativeInterface): Task<void> {
  if (vm.bootClass(ENGINE).findField('useFFM')) vm.statics(yield* vm.initialize(ENGINE)).set('useFFM', false);
}

const SHAPE_PARAMETERS = 'Lsun/font/Font2D;Lsun/font/FontStrike;F[FJ[CLsun/font/GlyphLayout$GVData;IIII';

export const SHAPING_NATIVES: NativeTable = {
  'sun/font/SunFontManager': { 'initIDs()V': chooseNativeShaping },
  [ENGINE]: {
    'createFace(Lsun/font/Font2D;J)J': createFace,
    'disposeFace(J)V': (vm, handle: bigint) => vm.state(Shapers).remove(handle).font.close(),
    [`shape(${SHAPE_PARAMETERS}Ljava/awt/geom/Point2D$Float;II)Z`]: shape,
  },
};
