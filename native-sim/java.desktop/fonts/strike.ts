/** A font at one size, transform and quality, which Java 2D calls a strike. The rules for rounding are the JDK's. */
import {
  type Bitmap,
  type Face,
  FIXED_ONE,
  type Glyph,
  LoadFlag,
  type Matrix,
  multiplyFixed,
  RenderMode,
} from '../libraries/freetype.ts';
import { LARGEST_GLYPH } from './glyph-image.ts';
import type { Outline } from './outline.ts';

const { fround, trunc } = Math;

/** The values of the text antialiasing hint in `SunHints`. The two that follow `lcdAcross` run the other way. */
const Antialiasing = { off: 1, on: 2, lcdAcross: 4, lcdDown: 6 } as const;
const FRACTIONAL_METRICS_ON = 2;

const LARGEST_SIZE = 16384;
/** The shear of an italic that is made from an upright font: 12 degrees. */
const SLANT = 0x366a;
/** The stems of a bold that is made from a regular font grow by this part of the em. */
const BOLD_DIVISOR = 32;

/** The units of FreeType's lengths in a pixel. */
export const SUBPIXELS = 64;

export class Strike {
  /** What shaping has learnt from Java code, by glyph. */
  readonly advances = new Map<number, number>();
  private readonly size: number;
  private readonly transform: Matrix;
  private readonly isFractional: boolean;
  private readonly renderMode: number;
  private readonly loadFlags: number;

  /** The matrix takes the em to pixels, with y downwards. */
  constructor(
    private readonly face: Face,
    [xx, yx, xy, yy]: Iterable<number>,
    antialiasing: number,
    metricsHint: number,
    private readonly isEmboldened: boolean,
    private readonly isSlanted: boolean,
  ) {
    const height = xy === 0 || yy === 0 ? Math.abs(xy + yy) : Math.sqrt(xy * xy + yy * yy);
    const size = Math.min(Math.max(height || 0, 1), LARGEST_SIZE);
    const toFixed = (value: number): number => (fround(value / size) * FIXED_ONE) | 0;
    this.size = trunc(size * SUBPIXELS);
    this.transform = [toFixed(xx), -toFixed(xy), -toFixed(yx), toFixed(yy)];
    this.isFractional = metricsHint === FRACTIONAL_METRICS_ON || height > LARGEST_SIZE;
    this.renderMode = renderModeFor(antialiasing);
    const isSmooth = antialiasing === Antialiasing.on;
    const isPlain = xy === 0 && yx === 0 && xx > 0 && xx === yy && !isEmboldened && !isSlanted;
    const suitsBitmaps = isPlain && !isSmooth && !this.isFractional;
    this.loadFlags = (isSmooth && this.isFractional ? LoadFlag.noHinting : 0) | (suitsBitmaps ? 0 : LoadFlag.noBitmap);
  }

  /** Sets the face up for this strike, which must be done before each use. It fails if the font cannot be scaled. */
  select(): boolean {
    const [xx, xy, yx, yy] = this.transform;
    const slant = this.isSlanted ? SLANT : 0;
    return this.face.select(this.size, [xx, xy + multiplyFixed(xx, slant), yx, yy + multiplyFixed(yx, slant)]);
  }

  /** The ascent, descent, baseline, leading and largest advance, each as a vector in pixels. */
  get metrics(): number[][] {
    const { face } = this;
    const [ascender, descender, height] = (['ascender', 'descender', 'height'] as const).map((name) =>
      fround(fround(face.measure(name) * fround(face.scaled('yScale'))) / FIXED_ONE / SUBPIXELS),
    );
    const overhang = this.isSlanted ? trunc((face.scaled('height') * SLANT) / FIXED_ONE) : 0;
    const [xx, xy, yx, yy] = this.transform.map((value) => value / FIXED_ONE);
    const across = (length: number): number[] => [xx * length, 0 - yx * length];
    const down = (length: number): number[] => [0 - xy * length, yy * length + 0];
    const leading = fround(fround(height - ascender) + descender);
    const maxAdvance = (face.scaled('maxAdvance') + overhang + this.boldness) / SUBPIXELS;
    return [down(-ascender), down(-descender), [0, 0], down(leading), across(maxAdvance)];
  }

  advance(code: number): number[] {
    return this.advanceOf(this.load(code, this.loadFlags, this.renderMode));
  }

  /** A glyph that is damaged or too large has no bitmap. */
  image(code: number): { advance: number[]; bitmap?: Bitmap } {
    const glyph = this.load(code, this.loadFlags, this.renderMode);
    const bounds = glyph?.outline?.controlBounds();
    const extent = bounds ? Math.max(bounds.xMax - bounds.xMin, bounds.yMax - bounds.yMin) : 0;
    const bitmap = extent > LARGEST_GLYPH * SUBPIXELS ? undefined : glyph?.render(this.renderMode);
    return { advance: this.advanceOf(bitmap && glyph), bitmap };
  }

  /** The unhinted outline, with its origin at a place in Java's coordinates. */
  outline(code: number, x = 0, y = 0): Outline | undefined {
    const outline = this.load(code, LoadFlag.noHinting | LoadFlag.noBitmap)?.outline;
    outline?.translate(trunc(x * SUBPIXELS), trunc(-y * SUBPIXELS));
    return outline;
  }

  private get boldness(): number {
    const { face } = this;
    return this.isEmboldened ? trunc(multiplyFixed(face.unitsPerEm, face.scaled('yScale')) / BOLD_DIVISOR) : 0;
  }

  private load(code: number, flags: number, mode?: number): Glyph | undefined {
    const glyph = this.face.load(code, flags, mode);
    const { boldness } = this;
    // A space stays as wide as it is.
    if (!glyph || boldness === 0 || !glyph.outline?.pointCount) return glyph;
    glyph.outline.embolden(boldness);
    // An accent takes no room, however bold it is.
    if (glyph.linearAdvance === 0) return glyph;
    const [xx, , yx] = this.transform;
    if (glyph.advanceX) glyph.advanceX += multiplyFixed(boldness, xx);
    if (glyph.advanceY) glyph.advanceY += multiplyFixed(boldness, yx);
    glyph.linearAdvance += (boldness * FIXED_ONE) / SUBPIXELS;
    return glyph;
  }

  private advanceOf(glyph: Glyph | undefined): number[] {
    if (!glyph) return [0, 0];
    const [xx, , yx] = this.transform;
    if (this.isFractional) {
      const advance = fround(glyph.linearAdvance) / FIXED_ONE;
      return [(advance * xx) / FIXED_ONE, -(advance * yx) / FIXED_ONE];
    }
    return [glyph.advanceX / SUBPIXELS, 0 - glyph.advanceY / SUBPIXELS];
  }
}

function renderModeFor(antialiasing: number): number {
  if (antialiasing === Antialiasing.off) return RenderMode.mono;
  if (antialiasing < Antialiasing.lcdAcross) return RenderMode.gray;
  return antialiasing < Antialiasing.lcdDown ? RenderMode.lcd : RenderMode.lcdVertical;
}
