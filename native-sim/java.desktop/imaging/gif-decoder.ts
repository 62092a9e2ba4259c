/** The pixels of a GIF frame, for `Toolkit.createImage` and Swing's icons. ImageIO has its own decoder, in Java. */
import type { JavaObject, NativeInterface, NativeTable, Task } from '../../../lib/runtime/native-interface.ts';

const LONGEST_CODE = 12;
const CODES = 1 << LONGEST_CODE;

/** Expands LZW codes, a block of data at a time. */
export class LzwDecoder {
  hasEnded = false;
  /** Each code stands for the pixels of an earlier code and one more. */
  private readonly prefixes = new Uint16Array(CODES);
  private readonly suffixes = Uint8Array.from({ length: CODES }, (_, code) => code);
  private readonly clearCode: number;
  private nextCode = 0;
  private codeBits = 0;
  private previous: number | undefined;
  private pending = 0;
  private pendingBits = 0;

  constructor(private readonly pixelBits: number) {
    this.clearCode = 1 << pixelBits;
    this.clear();
  }

  decode(block: Uint8Array): number[] {
    const pixels: number[] = [];
    for (const byte of block) {
      this.pending |= byte << this.pendingBits;
      this.pendingBits += 8;
      while (this.pendingBits >= this.codeBits && !this.hasEnded) {
        const code = this.pending & ((1 << this.codeBits) - 1);
        this.pending >>>= this.codeBits;
        this.pendingBits -= this.codeBits;
        this.accept(code, pixels);
      }
    }
    return pixels;
  }

  private clear(): void {
    this.nextCode = this.clearCode + 2;
    this.codeBits = this.pixelBits + 1;
    this.previous = undefined;
  }

  /** A code that is not defined yet ends the frame, unless it is the very one that it defines. */
  private accept(code: number, pixels: number[]): void {
    const { previous, clearCode, nextCode } = this;
    if (code === clearCode) {
      this.clear();
      return;
    }
    this.hasEnded = code === clearCode + 1 || code > (previous === undefined ? clearCode : nextCode);
    if (this.hasEnded) return;
    const run = this.expand(code === nextCode ? (previous as number) : code);
    if (code === nextCode) run.push(run[0]);
    pixels.push(...run);
    this.previous = code;
    if (previous === undefined || nextCode === CODES) return;
    this.prefixes[nextCode] = previous;
    this.suffixes[nextCode] = run[0];
    if (++this.nextCode >= 1 << this.codeBits && this.codeBits < LONGEST_CODE) this.codeBits++;
  }

  private expand(code: number): number[] {
    const run = [this.suffixes[code]];
    for (let link = code; link > this.clearCode; ) {
      link = this.prefixes[link];
      run.push(this.suffixes[link]);
    }
    return run.reverse();
  }
}

/** The rows in the order in which they come, each with the number of rows that it stands for until they come too. */
function* rowsOf(height: number, isInterlaced: boolean): Generator<[row: number, count: number]> {
  for (const first of isInterlaced ? [0, 4, 2, 1] : [0]) {
    const step = isInterlaced ? 2 * first || 8 : 1;
    for (let row = first; row < height; row += step) yield [row, first || step];
  }
}

type FrameArguments = [
  ...area: [x: number, y: number, width: number, height: number],
  isInterlaced: boolean,
  pixelBits: number,
  block: JavaObject,
  line: JavaObject,
  model: JavaObject,
];

/** Gives false if no consumer wants more. A frame that is cut short counts as complete. */
function* parseImage(vm: NativeInterface, self: JavaObject, ...args: FrameArguments): Task<boolean> {
  const [x, y, width, height, isInterlaced, pixelBits, block, line, model] = args;
  if (width === 0 || height === 0) return true;
  const readBytes = (count: number): Task<number> => vm.callVirtual<number>(self, 'readBytes([BII)I', block, 0, count);
  const [decoder, rows, colors] = [new LzwDecoder(pixelBits), rowsOf(height, isInterlaced), model.getInt('map_size')];
  let pixels: number[] = [];
  for (let isCutShort = false; !isCutShort && (yield* readBytes(1)) === 0 && block.bytes()[0] > 0; ) {
    const size = block.bytes()[0];
    const missing = yield* readBytes(size);
    isCutShort = missing > 0;
    pixels = pixels.concat(decoder.decode(block.bytes(0, size - missing)));
    while (pixels.length >= width) {
      line.bytes().set(pixels.splice(0, width).map((index) => (index < colors ? index : 0)));
      const { value: place } = rows.next();
      if (!place) continue;
      const method = 'sendPixels(IIII[BLjava/awt/image/ColorModel;)I';
      if ((yield* vm.callVirtual<number>(self, method, x, y + place[0], width, place[1], line, model)) <= 0)
        return false;
    }
  }
  return true;
}

export const GIF_DECODER_NATIVES: NativeTable = {
  'sun/awt/image/GifImageDecoder': { 'parseImage(IIIIZI[B[BLjava/awt/image/IndexColorModel;)Z': parseImage },
};
