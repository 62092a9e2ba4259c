/** A glyph's pixels and advance in native memory. Java code caches these by address, and reads their fields itself. */
import type { NativeInterface } from '../../../lib/runtime/native-interface.ts';
import { type Bitmap, PixelMode } from '../libraries/freetype.ts';
import { NativeBlock } from '../native-block.ts';

/** Release 25 fixes this layout in `StrikeCache`, and 17 asks for it. The pixels follow the record. */
export const GlyphRecord = {
  advanceX: 0,
  advanceY: 4,
  width: 8,
  height: 10,
  rowBytes: 12,
  managed: 14,
  left: 16,
  top: 20,
  cellInfo: 24,
  pixels: 32,
  SIZE: 40,
} as const;

/** The JDK draws no glyph that is wider or higher than this from an image. */
export const LARGEST_GLYPH = 1024;

export class GlyphImage {
  readonly advanceX: number;
  readonly advanceY: number;
  readonly width: number;
  readonly height: number;
  readonly rowBytes: number;
  /** From the pen to the upper left corner. */
  readonly left: number;
  readonly top: number;
  readonly pixels: Uint8Array;

  constructor({ nativeMemory }: NativeInterface, pointer: bigint) {
    const record = nativeMemory.view(pointer, GlyphRecord.SIZE);
    this.advanceX = record.readFloatLE(GlyphRecord.advanceX);
    this.advanceY = record.readFloatLE(GlyphRecord.advanceY);
    this.width = record.readUInt16LE(GlyphRecord.width);
    this.height = record.readUInt16LE(GlyphRecord.height);
    this.rowBytes = record.readUInt16LE(GlyphRecord.rowBytes);
    this.left = record.readFloatLE(GlyphRecord.left);
    this.top = record.readFloatLE(GlyphRecord.top);
    this.pixels = new Uint8Array(record.buffer, record.byteOffset + GlyphRecord.SIZE, this.rowBytes * this.height);
  }
}

const BITS_BY_MODE: Readonly<Record<number, number>> = {
  [PixelMode.mono]: 1,
  [PixelMode.gray2]: 2,
  [PixelMode.gray4]: 4,
};

/** Gives each sample a byte. The three samples of an LCD pixel go side by side, even if they lie one above another. */
function unpack({ pixels, pitch, width, rows, pixelMode }: Bitmap, target: Uint8Array): void {
  const bits = BITS_BY_MODE[pixelMode] ?? 8;
  const max = (1 << bits) - 1;
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < width; x++) {
      const sample = (pixels[y * pitch + ((x * bits) >> 3)] >> (8 - bits - ((x * bits) & 7))) & max;
      const place = pixelMode === PixelMode.lcdVertical ? (Math.floor(y / 3) * width + x) * 3 + (y % 3) : y * width + x;
      target[place] = (sample * 255) / max;
    }
  }
}

/** `StrikeCache` frees the image. Without a bitmap, it is blank. */
export function newGlyphImage(vm: NativeInterface, [advanceX, advanceY]: readonly number[], bitmap?: Bitmap): bigint {
  const sampleCount = bitmap ? bitmap.width * bitmap.rows : 0;
  const { pointer, bytes } = new NativeBlock(vm, GlyphRecord.SIZE + sampleCount);
  bytes.writeFloatLE(advanceX, GlyphRecord.advanceX);
  bytes.writeFloatLE(advanceY, GlyphRecord.advanceY);
  if (!bitmap) return pointer;
  bytes.writeFloatLE(bitmap.left, GlyphRecord.left);
  bytes.writeFloatLE(-bitmap.top, GlyphRecord.top);
  if (sampleCount === 0) return pointer;
  const width = bitmap.pixelMode === PixelMode.lcd ? Math.floor(bitmap.width / 3) : bitmap.width;
  const height = bitmap.pixelMode === PixelMode.lcdVertical ? Math.ceil(bitmap.rows / 3) : bitmap.rows;
  bytes.writeUInt16LE(width, GlyphRecord.width);
  bytes.writeUInt16LE(height, GlyphRecord.height);
  bytes.writeUInt16LE(Math.floor(sampleCount / height), GlyphRecord.rowBytes);
  bytes.writeBigInt64LE(pointer + BigInt(GlyphRecord.SIZE), GlyphRecord.pixels);
  unpack(bitmap, bytes.subarray(GlyphRecord.SIZE));
  return pointer;
}
