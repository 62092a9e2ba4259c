import fc from 'fast-check';
import t from 'tap';
import { JavaException } from '../../../lib/errors/java-exception.ts';
import { Memory } from '../../../lib/memory/memory.ts';
import { boxOf } from '../../../native-sim/java.desktop/java2d/box.ts';
import { Painter, Workshop } from '../../../native-sim/java.desktop/java2d/painter.ts';
import { drawLine } from '../../../native-sim/java.desktop/java2d/solid-shapes.ts';
import { surfaceIn } from '../../../native-sim/java.desktop/java2d/surface.ts';
import { maskBlit, maskFill, subpixelFill } from '../../../native-sim/java.desktop/loops/blending.ts';
import { convert, copy, solidFill, xorBlit } from '../../../native-sim/java.desktop/loops/copying.ts';
import { FORMATS } from '../../../native-sim/java.desktop/loops/formats.ts';
import { holds } from '../../support/properties.ts';

const ARRAY_BYTES = 600;
const GUARD_BYTES = 1 << 16;
const GUARD = 0x5a;
const [TARGET, SOURCE, MASK] = [1, 2, 3].map((index) => index << 20);

const memory = new Memory();
const states = new Map();
let top = 4 << 20;
const vm = {
  state: (kind) => states.get(kind) ?? states.set(kind, new kind(vm)).get(kind),
  nativeMemory: {
    allocate: (bytes) => {
      top += bytes + (-bytes & 15);
      return BigInt(top - bytes - (-bytes & 15));
    },
    view: (address, length) => memory.view(Number(address), length),
    instantiate: (bytes) =>
      new WebAssembly.Instance(new WebAssembly.Module(bytes), { vm: { memory: memory.wasm } }).exports,
  },
};
const { loops } = vm.state(Workshop);

const extreme = fc.constantFrom(2 ** 31 - 1, -(2 ** 31), 2 ** 30, ARRAY_BYTES, -1);
const around = (min, max) =>
  fc.oneof({ arbitrary: fc.integer({ min, max }), weight: 30 }, { arbitrary: extreme, weight: 1 });
const layout = fc.record({
  offset: around(-5, 300),
  bitOffset: around(0, 7),
  width: around(1, 20),
  height: around(1, 8),
  stride: around(-40, 70),
});
const place = around(-4, 8);
const size = around(0, 30);
const format = fc.constantFrom(...Object.values(FORMATS).filter(({ encoding }) => encoding.kind !== 'unknown'));
const rule = fc.oneof(fc.integer({ min: 1, max: 12 }), fc.constant('SrcOver'));

const LOOPS = {
  fill: (_from, to) => loops.get(solidFill, to, false, false),
  maskedXor: (_from, to) => loops.get(solidFill, to, true, true),
  copy: (_from, to) => loops.get(copy, to, false),
  convert: (from, to) => loops.get(convert, from, to, 'background', false),
  xor: (from, to) => loops.get(xorBlit, from, to),
  maskFill: (_from, to, rule) => loops.get(maskFill, to, rule, true),
  maskBlit: (from, to, rule) => loops.get(maskBlit, from, to, rule, true),
  subpixels: () => loops.get(subpixelFill, FORMATS.IntRgb, true),
};

let painted = 0;

holds(
  t,
  'no loop writes outside its array, whatever the layout, the place and the mask',
  fc.array(fc.tuple(layout, layout, layout, place, place, size, size), { minLength: 8, maxLength: 8 }),
  fc.constantFrom(...Object.keys(LOOPS)),
  format,
  format,
  rule,
  (trials, kind, from, to, rule) => {
    const guarded = memory.view(TARGET - GUARD_BYTES, 2 * GUARD_BYTES + ARRAY_BYTES).fill(GUARD);
    const [target, source, mask] = [TARGET, SOURCE, MASK].map((address) => memory.view(address, ARRAY_BYTES));
    for (const array of [source, mask]) array.fill(0xc3);
    const targetFormat = kind === 'subpixels' ? FORMATS.IntRgb : to;
    for (const [targetLayout, sourceLayout, maskLayout, x, y, width, height] of trials) {
      try {
        const surface = surfaceIn(target, targetLayout, targetFormat);
        const painter = new Painter(vm, surface, boxOf(-9, -9, 2 ** 32, 2 ** 32), LOOPS[kind](from, to, rule));
        for (const setting of ['argb', 'pixel', 'extraAlpha'])
          painter.set(setting, setting === 'extraAlpha' ? 200 : 0x80112233);
        drawLine(painter, x, y, width, height);
        painter.setSource(surfaceIn(source, sourceLayout, kind === 'copy' ? to : from), y, x);
        painter.setMask(
          mask,
          maskLayout.offset,
          maskLayout.stride,
          boxOf(x, y, maskLayout.width, maskLayout.height),
          3,
        );
        painter.paintBox(boxOf(x, y, width, height));
      } catch (error) {
        if (!(error instanceof JavaException)) throw error;
      }
    }
    if (target.some((byte) => byte !== GUARD)) painted++;
    target.fill(GUARD);
    return guarded.equals(Buffer.alloc(guarded.length, GUARD));
  },
);

t.test('most of those runs painted something', async (t) => t.ok(painted > 150, `${painted} did`));
