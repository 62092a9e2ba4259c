/** Drawing text: each glyph's image is a mask for the current colour. */
import type { JavaObject, NativeInterface, NativeTable } from '../../../lib/runtime/native-interface.ts';
import { floats, longs } from '../arrays.ts';
import { GlyphImage } from '../fonts/glyph-image.ts';
import { maskFill, subpixelFill } from '../loops/blending.ts';
import { solidFill } from '../loops/copying.ts';
import { NativeBlock } from '../native-block.ts';
import { boxOf } from './box.ts';
import { GRAPHICS, LOOPS, SURFACE } from './descriptors.ts';
import type { Painter } from './painter.ts';
import { primitiveOf } from './primitives.ts';
import { type Drawing, solidPainter } from './solid-shapes.ts';

const { fround, floor } = Math;

type Run = [list: JavaObject, from: number, to: number];

/** Visits each glyph with its upper left corner, and moves the list's pen past those that have no position of their own. */
function eachGlyph(
  vm: NativeInterface,
  [list, from, to]: Run,
  visit: (glyph: GlyphImage, x: number, y: number) => void,
): void {
  const images = longs(list.getObject('images'), to);
  const positions = list.getBoolean('usePositions') ? floats(list.getObject('positions'), 2 * to) : undefined;
  let [x, y] = [fround(list.getDouble('x') + 0.5), fround(list.getDouble('y') + 0.5)];
  for (let index = from; index < to; index++) {
    if (images[index] === 0n) continue;
    const glyph = new GlyphImage(vm, images[index]);
    const [penX, penY] = positions ? [fround(x + positions[2 * index]), fround(y + positions[2 * index + 1])] : [x, y];
    if (glyph.width > 0) visit(glyph, floor(fround(penX + glyph.left)), floor(fround(penY + glyph.top)));
    if (!positions) [x, y] = [fround(x + glyph.advanceX), fround(y + glyph.advanceY)];
  }
  list.set('x', x - 0.5);
  list.set('y', y - 0.5);
}

function paintGlyph(painter: Painter, glyph: GlyphImage, x: number, y: number, bytesPerPixel = 1): void {
  const box = boxOf(x, y, glyph.width, glyph.height);
  painter.setMask(glyph.pixels, 0, glyph.rowBytes, box, bytesPerPixel);
  painter.paintBox(box);
}

function drawSharp(vm: NativeInterface, ...[primitive, graphics, surface, ...run]: [...Drawing, ...Run]): void {
  const painter = solidPainter(vm, [primitive, graphics, surface], true);
  eachGlyph(vm, run, (glyph, x, y) => paintGlyph(painter, glyph, x, y));
}

function drawSmooth(vm: NativeInterface, ...[primitive, graphics, surface, ...run]: [...Drawing, ...Run]): void {
  const painter = solidPainter(vm, [primitive, graphics, surface], true);
  const { target, composite } = primitiveOf(primitive);
  if (composite !== 'Xor') painter.loop = painter.workshop.loops.get(maskFill, target, 'SrcOver', true);
  painter.set('argb', graphics.getInt('eargb'));
  eachGlyph(vm, run, (glyph, x, y) => paintGlyph(painter, glyph, x, y));
}

/** Tables to and from linear light, by the contrast of LCD text, which is a gamma in hundredths. */
class GammaTables {
  private readonly tables = new Map<number, NativeBlock>();

  constructor(private readonly vm: NativeInterface) {}

  addressOf(contrast: number): number {
    let table = this.tables.get(contrast);
    if (!table) {
      table = new NativeBlock(this.vm, 2 * 256);
      for (let level = 0; level < 256; level++) {
        table.bytes[level] = 255 * (level / 255) ** (contrast / 100);
        table.bytes[256 + level] = 255 * (level / 255) ** (100 / contrast);
      }
      this.tables.set(contrast, table);
    }
    return table.address;
  }
}

function drawSubpixels(vm: NativeInterface, ...[primitive, graphics, surface, ...run]: [...Drawing, ...Run]): void {
  const painter = solidPainter(vm, [primitive, graphics, surface], true);
  const { loops } = painter.workshop;
  const { target } = primitiveOf(primitive);
  painter.set('argb', graphics.getInt('eargb'));
  painter.set('gamma', vm.state(GammaTables).addressOf(graphics.getInt('lcdTextContrast')));
  eachGlyph(vm, run, (glyph, x, y) => {
    // A font's own bitmaps have one byte for each pixel.
    const isBitmap = glyph.rowBytes === glyph.width;
    painter.loop = isBitmap
      ? loops.get(solidFill, target, false, true)
      : loops.get(subpixelFill, target, run[0].getBoolean('lcdRGBOrder'));
    paintGlyph(painter, glyph, x, y, isBitmap ? 1 : 3);
  });
}

const PARAMETERS = `(${GRAPHICS}${SURFACE}Lsun/font/GlyphList;II)V`;

export const GLYPH_LIST_NATIVES: NativeTable = {
  [`${LOOPS}/DrawGlyphList`]: { [`DrawGlyphList${PARAMETERS}`]: drawSharp },
  [`${LOOPS}/DrawGlyphListAA`]: { [`DrawGlyphListAA${PARAMETERS}`]: drawSmooth },
  [`${LOOPS}/DrawGlyphListLCD`]: { [`DrawGlyphListLCD${PARAMETERS}`]: drawSubpixels },
};
