/** Compositing the current colour through a mask of coverage, which is how antialiased shapes are painted. */
import type { JavaObject, NativeInterface, NativeTable } from '../../../lib/runtime/native-interface.ts';
import { maskFill } from '../loops/blending.ts';
import type { Loop } from '../loops/loop-cache.ts';
import { boxOf } from './box.ts';
import { COMPOSITE, GRAPHICS, LOOPS, SURFACE } from './descriptors.ts';
import { Painter, Workshop } from './painter.ts';
import { primitiveOf } from './primitives.ts';
import { boundsOf } from './region.ts';
import type { Drawing } from './solid-shapes.ts';
import { surfaceOf } from './surface.ts';

export type Blending = [...Drawing, composite: JavaObject];

function fillLoop(vm: NativeInterface, [primitive, , , composite]: Blending, isMasked: boolean): Loop {
  const { target, composite: kind } = primitiveOf(primitive);
  const rule = kind === 'Src' || kind === 'SrcOver' ? kind : composite.getInt('rule');
  return vm.state(Workshop).loops.get(maskFill, target, rule, isMasked);
}

export function blendingPainter(vm: NativeInterface, blending: Blending, isMasked: boolean): Painter {
  const [primitive, graphics, surface] = blending;
  const target = surfaceOf(vm, surface, primitiveOf(primitive).target);
  const painter = new Painter(vm, target, boundsOf(graphics.getObject('clipRegion')), fillLoop(vm, blending, isMasked));
  painter.set('argb', graphics.getInt('eargb'));
  return painter;
}

type Tile = [
  x: number,
  y: number,
  width: number,
  height: number,
  mask: JavaObject | null,
  offset: number,
  stride: number,
];

function fillTile(vm: NativeInterface, ...args: [...Blending, ...Tile]): void {
  const [primitive, graphics, surface, composite, x, y, width, height, mask, offset, stride] = args;
  const painter = blendingPainter(vm, [primitive, graphics, surface, composite], mask !== null);
  const box = boxOf(x, y, width, height);
  if (mask) painter.setMask(mask.bytes(), offset, stride, box);
  painter.paintBox(box);
}

export const MASK_FILL_NATIVES: NativeTable = {
  [`${LOOPS}/MaskFill`]: { [`MaskFill(${GRAPHICS}${SURFACE}${COMPOSITE}IIII[BII)V`]: fillTile },
};
