/**
 * The loops that composite by a Porter-Duff rule, through an optional mask of coverage:
 *
 *     result = source * sourceFactor + target * targetFactor
 *
 * Each product is rounded, so the order of the multiplications decides the last bit of a pixel.
 */
import { type Expr, i32, load } from '../../../lib/wasm/expression.ts';
import type { FunctionBuilder, Label, Local } from '../../../lib/wasm/function-builder.ts';
import type { Routine } from '../../../lib/wasm/module-builder.ts';
import { BYTE_DEPTH, channelsFor, type Depth, depthOf, unpremultiply } from './arithmetic.ts';
import type { PixelFormat } from './formats.ts';
import { type Color, type PixelAccess, splitArgb } from './pixel-access.ts';
import { type Row, rectangleLoop } from './rectangle-loop.ts';

/** A factor is a function of the other side's alpha. */
type Factor = (otherAlpha: Expr, max: number) => Expr;

const zero: Factor = () => i32(0);
const one: Factor = (_, max) => i32(max);
const inside: Factor = (alpha) => alpha;
const outside: Factor = (alpha, max) => i32(max).sub(alpha);

/** The factors of the source and the target, by the rule's number in `AlphaComposite`. */
const RULES: Readonly<Record<number, readonly [name: string, source: Factor, target: Factor]>> = {
  1: ['Clear', zero, zero],
  2: ['Src', one, zero],
  3: ['SrcOver', one, outside],
  4: ['DstOver', outside, one],
  5: ['SrcIn', inside, zero],
  6: ['DstIn', zero, inside],
  7: ['SrcOut', outside, zero],
  8: ['DstOut', zero, outside],
  9: ['Dst', zero, one],
  10: ['SrcAtop', inside, outside],
  11: ['DstAtop', outside, inside],
  12: ['Xor', outside, outside],
};

/** A rule's number, or one of the two rules that have quicker loops, which round differently. */
export type Rule = number | 'Src' | 'SrcOver';

const nameOf = (rule: Rule): string => (typeof rule === 'number' ? RULES[rule][0] : `quick ${rule}`);

/** What a pixel gets from the source: an alpha, and channels that are yet to be multiplied by a factor. */
interface Contribution extends Color {
  readonly factor: Expr;
}

/** Writes the code for one target pixel. */
class Blender {
  private readonly depth: Depth;

  constructor(
    private readonly f: FunctionBuilder,
    private readonly target: PixelAccess,
    private readonly next: Label,
  ) {
    this.depth = depthOf(target.format);
  }

  /** A rule's two factors, moved towards those that keep the target where coverage is partial. */
  factors(rule: number, sourceAlpha: Expr, targetAlpha: Expr, coverage?: Expr): [Local, Local] {
    const { max, multiply } = this.depth;
    const [, ofSource, ofTarget] = RULES[rule];
    const [source, target] = [ofSource(targetAlpha, max), ofTarget(sourceAlpha, max)];
    if (!coverage) return [this.f.let(source), this.f.let(target)];
    return [this.f.let(multiply(coverage, source)), this.f.let(i32(max).sub(coverage).add(multiply(coverage, target)))];
  }

  /** Blends by a rule's factors. */
  general(source: Contribution, old: Color, targetFactor: Expr): void {
    this.f.brIf(source.factor.isZero().and(targetFactor.eq(this.depth.max)), this.next);
    this.store(source, old, targetFactor, { roundsOnce: false, isOver: false });
  }

  /** Lays the source over the target, which is not read where the source hides it. */
  over(source: Contribution, { roundsOnce }: { roundsOnce: boolean }): void {
    const { f, target, depth } = this;
    f.if(source.alpha.eq(depth.max), () => {
      target.write(target.encodeStored(source));
      f.br(this.next);
    });
    this.store(source, target.readStored(), f.let(i32(depth.max).sub(source.alpha)), { roundsOnce, isOver: true });
  }

  store(source: Contribution, old: Color, targetFactor: Expr, how: { roundsOnce: boolean; isOver: boolean }): void {
    const { f, target, depth } = this;
    const kind = target.format.alpha;
    const keptAlpha = f.let(kind === 'none' ? targetFactor : depth.multiply(targetFactor, old.alpha));
    const keptShare = kind === 'premultiplied' ? targetFactor : keptAlpha;
    const alpha = f.let(source.alpha.add(keptAlpha));
    const channels = source.channels.map((channel, index) =>
      f.let(
        how.roundsOnce
          ? depth.mix(source.factor, channel, keptShare, old.channels[index])
          : depth.multiply(source.factor, channel).add(depth.multiply(keptShare, old.channels[index])),
      ),
    );
    const staysOpaque = kind === 'none' && how.isOver;
    if (kind !== 'premultiplied' && !staysOpaque) unpremultiply(f, depth, channels, alpha);
    target.write(target.encodeStored({ alpha, channels }));
  }
}

/** Runs the body for each pixel that the mask covers at all, with the coverage at the target's depth. */
function eachCoveredPixel(
  row: Row,
  format: PixelFormat,
  isMasked: boolean,
  body: (target: PixelAccess, coverage: Local | undefined, column: Local, next: Label) => void,
): void {
  const { f } = row;
  const [targetAt, mask] = [row.target(format), row.start('mask')];
  row.eachColumn((column, next) => {
    const coverage = isMasked ? f.let(depthOf(format).fromByte(load('u8', mask.add(column)))) : undefined;
    if (coverage) f.brIf(coverage.isZero(), next);
    body(targetAt(column), coverage, column, next);
  });
}

/** Composites the job's colour. */
export function maskFill(format: PixelFormat, rule: Rule, isMasked: boolean): Routine {
  return rectangleLoop(`fill ${format.name} by ${nameOf(rule)}`, (row) => {
    const { f } = row;
    const { max, multiply, fromByte } = depthOf(format);
    const color = splitArgb(row.field('argb'));
    const alpha = f.let(fromByte(color.alpha));
    const straight = channelsFor(format, color.channels).map((channel) => f.let(channel));
    const channels = straight.map((channel) => f.let(multiply(alpha, channel)));
    if (rule === 'SrcOver') f.returnIf(alpha.isZero());
    if (rule === 'Src') f.if(alpha.isZero(), () => f.setAll(straight, channels));
    eachCoveredPixel(row, format, isMasked, (target, coverage, _column, next) => {
      const blender = new Blender(f, target, next);
      const share = (factor: Expr): Contribution => ({ alpha: f.let(multiply(factor, alpha)), factor, channels });
      const covered = coverage ?? i32(max);
      if (rule === 'SrcOver') {
        blender.over(share(covered), { roundsOnce: false });
      } else if (rule === 'Src') {
        f.if(
          covered.eq(max),
          () => target.write(target.encodeStored({ alpha, channels: isPremultiplied(format) ? channels : straight })),
          () =>
            blender.store(share(covered), target.readStored(), i32(max).sub(covered), {
              roundsOnce: true,
              isOver: false,
            }),
        );
      } else {
        const old = target.readStored();
        const [sourceFactor, targetFactor] = blender.factors(rule, alpha, old.alpha, coverage);
        blender.general(share(sourceFactor), old, targetFactor);
      }
    });
  });
}

const isPremultiplied = (format: PixelFormat): boolean => format.alpha === 'premultiplied';

/** Composites an image, with the job's extra alpha. */
export function maskBlit(from: PixelFormat, to: PixelFormat, rule: Exclude<Rule, 'Src'>, isMasked: boolean): Routine {
  return rectangleLoop(`blend ${from.name} into ${to.name} by ${nameOf(rule)}`, (row) => {
    const { f } = row;
    const { multiply, fromByte } = depthOf(to);
    const [sourceAt, extraAlpha] = [row.source(from), row.field('extraAlpha')];
    eachCoveredPixel(row, to, isMasked, (target, coverage, column, next) => {
      const blender = new Blender(f, target, next);
      const color = sourceAt(column).readRgb();
      const channels = channelsFor(to, color.channels);
      if (rule === 'SrcOver') {
        const opacity = coverage ? f.let(multiply(coverage, extraAlpha)) : extraAlpha;
        const alpha = f.let(multiply(opacity, fromByte(color.alpha)));
        f.brIf(alpha.isZero(), next);
        blender.over({ alpha, channels, factor: isPremultiplied(from) ? opacity : alpha }, { roundsOnce: true });
        return;
      }
      const sourceAlpha = f.let(multiply(extraAlpha, fromByte(color.alpha)));
      const old = target.readStored();
      const [sourceFactor, targetFactor] = blender.factors(rule, sourceAlpha, old.alpha, coverage);
      const alpha = f.let(multiply(sourceFactor, sourceAlpha));
      const factor = isPremultiplied(from) ? f.let(multiply(sourceFactor, extraAlpha)) : alpha;
      blender.general({ alpha, channels, factor }, old, targetFactor);
    });
  });
}

/** Draws an opaque colour through a mask with three bytes for each pixel, mixing in linear light. */
export function subpixelFill(format: PixelFormat, isRgbOrder: boolean): Routine {
  return rectangleLoop(`fill subpixels of ${format.name}`, (row) => {
    const { f } = row;
    const [targetAt, mask, gamma] = [row.target(format), row.start('mask'), row.field('gamma')];
    const toLinear = (value: Expr): Expr => load('u8', gamma.add(value));
    const toDevice = (value: Expr): Expr => load('u8', gamma.add(value.and(0xff)), 256);
    const ink = splitArgb(row.field('argb')).channels.map((channel) => f.let(toLinear(channel)));
    row.eachColumn((column, next) => {
      const offsets = isRgbOrder ? [0, 1, 2] : [2, 1, 0];
      const coverages = offsets.map((offset) => f.let(load('u8', mask.add(column.mul(3)), offset)));
      const total = f.let(coverages[0].add(coverages[1]).add(coverages[2]));
      f.brIf(total.isZero(), next);
      const target = targetAt(column);
      const old = target.readStraight();
      const mix = (coverage: Expr, fresh: Expr, kept: Expr): Expr =>
        BYTE_DEPTH.mix(coverage, fresh, i32(0xff).sub(coverage), kept);
      const channels = coverages.map((coverage, index) =>
        f.let(toDevice(mix(coverage, ink[index], toLinear(old.channels[index])))),
      );
      const alpha = f.let(mix(f.let(total.apply('divU', 3)), i32(0xff), old.alpha));
      target.write(target.encodeStraight({ alpha, channels }));
    });
  });
}
