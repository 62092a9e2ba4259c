/** The loops that replace pixels without blending: solid fills, conversions between formats, and XOR mode. */

import { type Expr, i32, lanewise, load, type Operand } from '../../../lib/wasm/expression.ts';
import type { Routine } from '../../../lib/wasm/module-builder.ts';
import type { Lane } from '../../../lib/wasm/opcodes.ts';
import type { PixelFormat } from './formats.ts';
import { splitArgb } from './pixel-access.ts';
import { type Row, rectangleLoop } from './rectangle-loop.ts';

const VECTOR_BYTES = 16;
const LANES: Readonly<Record<number, Lane>> = {
  8: 'i8',
  16: 'i16',
  32: 'i32',
};

/** Fills as much of a row as whole vectors cover, and gives the number of columns that are done. */
function fillByVectors(row: Row, { bits }: PixelFormat, pixel: Expr): Operand {
  if (!LANES[bits]) return 0;
  const { f } = row;
  const bytes = bits / 8;
  const columns = f.let(row.field('width').and(-VECTOR_BYTES / bytes));
  const start = f.let(row.start('target').add(row.field('targetColumn').mul(bytes)));
  const pixels = f.let(lanewise('splat', LANES[bits], pixel));
  f.forRange(0, columns.mul(bytes), VECTOR_BYTES, (offset) => f.store('v128', start.add(offset), 0, pixels));
  return columns;
}

/** With a mask, only the pixels whose byte in it is not 0 are painted. */
export function solidFill(format: PixelFormat, isXor: boolean, isMasked: boolean): Routine {
  return rectangleLoop(`fill ${format.name}`, (row) => {
    const [targetAt, pixel, mask] = [row.target(format), row.field('pixel'), row.start('mask')];
    const done = isXor || isMasked ? 0 : fillByVectors(row, format, pixel);
    row.eachColumn((column, next) => {
      if (isMasked) row.f.brIf(load('u8', mask.add(column)).isZero(), next);
      const target = targetAt(column);
      target.write(isXor ? target.read().xor(pixel) : pixel);
    }, done);
  });
}

/** What a source pixel that is less than half opaque gives: its own colour, nothing, or the job's colour. */
export type Transparent = 'convert' | 'skip' | 'background';

export function convert(from: PixelFormat, to: PixelFormat, transparent: Transparent, isScaled: boolean): Routine {
  return rectangleLoop(`convert ${from.name} to ${to.name}`, (row) => {
    const [sourceAt, targetAt] = [row.source(from, { isScaled }), row.target(to)];
    const background = row.f.let(
      row
        .target(to, { dithers: false })(i32(0))
        .encodeStraight(splitArgb(row.field('argb'))),
    );
    row.eachColumn((column, next) => {
      const color = sourceAt(column).readStraight();
      const target = targetAt(column);
      if (transparent !== 'convert') {
        row.f.if(color.alpha.ltU(0x80), () => {
          if (transparent === 'background') target.write(background);
          row.f.br(next);
        });
      }
      target.write(target.encodeStraight(color));
    });
  });
}

/** Copies pixels that mean the same in both surfaces. */
export function copy(format: PixelFormat, isScaled: boolean): Routine {
  return rectangleLoop(`copy ${format.name}`, (row) => {
    const bytes = format.bits / 8;
    if (bytes >= 1 && !isScaled) {
      const target = row.start('target').add(row.field('targetColumn').mul(bytes));
      const source = row.start('source').add(row.field('sourceColumn').mul(bytes));
      row.f.copy(target, source, row.field('width').mul(bytes));
      return;
    }
    const [sourceAt, targetAt] = [row.source(format, { isScaled }), row.target(format)];
    row.eachColumn((column) => targetAt(column).write(sourceAt(column).read()));
  });
}

export function xorBlit(from: PixelFormat, to: PixelFormat): Routine {
  return rectangleLoop(`xor ${from.name} to ${to.name}`, (row) => {
    const [sourceAt, targetAt] = [row.source(from), row.target(to, { dithers: false })];
    const [xorPixel, alphaMask] = [row.field('xorPixel'), row.field('alphaMask')];
    row.eachColumn((column, next) => {
      const [source, target] = [sourceAt(column), targetAt(column)];
      if (from === to && from.name !== 'IntArgb') {
        target.write(target.read().xor(source.read()).xor(xorPixel));
        return;
      }
      const color = source.readStraight();
      row.f.brIf(color.alpha.ltU(0x80), next);
      const change = target.encodeStraight(color).xor(xorPixel).and(alphaMask.xor(-1));
      target.write(target.read().xor(change));
    });
  });
}
