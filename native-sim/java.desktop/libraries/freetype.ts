/** FreeType, the JDK's own font scaler. Its hinting decides the widths of glyphs. Lengths are in 64ths of a pixel. */
import { Outline } from '../fonts/outline.ts';
import { type CFunction, compileLibrary, type Imports, isFault, LibraryFault, WasmLibrary } from './wasm-library.ts';

type Library = WasmLibrary<
  | '__wasm_call_ctors'
  | 'stackSave'
  | 'stackRestore'
  | 'setThrew'
  | 'LoadFontFromBytes'
  | 'FT_New_Memory_Face'
  | 'FT_Done_Face'
  | 'FT_Request_Size'
  | 'FT_Load_Glyph'
  | 'FT_Get_Char_Index'
>;

/** The fields that are used of FreeType's structures, on a 32-bit machine. */
const FaceRec = {
  glyphCount: 16,
  unitsPerEm: 68,
  ascender: 70,
  descender: 72,
  height: 74,
  slot: 84,
  size: 88,
  internal: 128,
};
const FaceInternal = { matrix: 0, transformFlags: 24 };
const SizeRec = { yScale: 20, height: 32, maxAdvance: 36 };
const SlotRec = {
  linearAdvance: 56,
  advanceX: 64,
  advanceY: 68,
  format: 72,
  bitmap: 76,
  left: 100,
  top: 104,
  outline: 108,
};
const BitmapRec = { rows: 0, width: 4, pitch: 8, buffer: 12, pixelMode: 18 };
const OutlineRec = { contourCount: 0, pointCount: 2, points: 4, tags: 8, contours: 12, flags: 16 };
const LibraryRec = { moduleCount: 16, modules: 20 };
const ModuleClass = { name: 8, render: 40 };

const OUTLINE_FORMAT = 0x6f75746c;
const EVEN_ODD_FILL = 2;
const SCRATCH_BYTES = 32;

export const LoadFlag = { noHinting: 2, noBitmap: 8 } as const;
export const RenderMode = { gray: 0, mono: 2, lcd: 3, lcdVertical: 4 } as const;
export const PixelMode = { mono: 1, gray: 2, gray2: 3, gray4: 4, lcd: 5, lcdVertical: 6 } as const;

/** 1 in the 16.16 numbers of matrices and scales. */
export const FIXED_ONE = 0x10000;
export type Matrix = readonly [xx: number, xy: number, yx: number, yy: number];

export function multiplyFixed(value: number, factor: number): number {
  const product = (value * factor) / FIXED_ONE;
  return Math.sign(product) * Math.round(Math.abs(product));
}

export interface Bitmap {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly rows: number;
  readonly pitch: number;
  readonly pixelMode: number;
  /** A window, which lasts until the next call of FreeType. */
  readonly pixels: Uint8Array;
}

/** The JDK asks for the classic hinting, which also moves points sideways, unless the user has chosen another. */
function propertiesVariable(): Buffer {
  const chosen = process.env.FREETYPE_PROPERTIES ?? '';
  const value = chosen.includes('interpreter-version') ? chosen : `truetype:interpreter-version=35 ${chosen}`;
  return Buffer.from(`FREETYPE_PROPERTIES=${value}\0`);
}

/** What `longjmp` throws. */
class Jump extends LibraryFault {}

export class FreeType {
  readonly library: Library;
  /** Room for the arguments of a call. */
  readonly scratch: number;
  private readonly handle: number;

  constructor() {
    const module = compileLibrary('freetype');
    this.library = new WasmLibrary(module, this.imports());
    const { c } = this.library;
    c.__wasm_call_ctors();
    this.scratch = this.library.copyIn(new Uint8Array(SCRATCH_BYTES));
    // Only this function of the package's own binding starts FreeType. It is given no font, and loads none.
    c.LoadFontFromBytes(this.scratch, this.scratch + SCRATCH_BYTES / 2);
    this.handle = this.library.int(
      Buffer.from(WebAssembly.Module.customSections(module, 'FT_Library')[0]).readInt32LE(),
    );
  }

  /** Gives nothing if FreeType cannot read the font. */
  open(file: Uint8Array, index: number): Face | undefined {
    const { library, scratch } = this;
    const content = library.copyIn(file);
    if (this.succeeds(library.c.FT_New_Memory_Face, this.handle, content, file.length, index, scratch)) {
      return new Face(this, library.int(scratch), content);
    }
    library.c.free(content);
    return undefined;
  }

  /** Calls a function that gives an error code. A crash on a damaged font counts as an error. */
  succeeds(call: CFunction, ...args: number[]): boolean {
    const { stackSave, stackRestore } = this.library.c;
    const stack = stackSave();
    try {
      return !call(...args);
    } catch (error) {
      if (!isFault(error)) throw error;
      stackRestore(stack);
      return false;
    }
  }

  /** What `FT_Render_Glyph` does, which the package leaves out. */
  render(slot: number, mode: number): boolean {
    const { library, handle } = this;
    const name = mode === RenderMode.mono ? 'raster1' : 'smooth';
    for (let index = 0; index < library.int(handle + LibraryRec.moduleCount); index++) {
      const module = library.int(handle + LibraryRec.modules + 4 * index);
      const moduleClass = library.int(module);
      if (library.text(library.int(moduleClass + ModuleClass.name)) !== name) continue;
      return this.succeeds(library.table.get(library.int(moduleClass + ModuleClass.render)), module, slot, mode, 0);
    }
    return false;
  }

  /** The part of Emscripten's run-time system that FreeType uses: an environment, and `setjmp`. */
  private imports(): Imports {
    const variable = propertiesVariable();
    let jumpValue = 0;
    return {
      ignored: () => 0,
      environ_sizes_get: (count, size) => {
        this.library.setInts(count, 1);
        this.library.setInts(size, variable.length);
      },
      environ_get: (list, text) => {
        this.library.setInts(list, text);
        this.library.bytes.set(variable, text);
      },
      // An error number, so that a message is dropped.
      fd_write: () => 1,
      getTempRet0: () => jumpValue,
      setTempRet0: (value) => {
        jumpValue = value;
      },
      longjmp: () => {
        throw new Jump();
      },
      invoke: (index, ...args) => {
        const { c, table } = this.library;
        const stack = c.stackSave();
        try {
          return table.get(index)(...args);
        } catch (error) {
          if (!(error instanceof Jump)) throw error;
          c.stackRestore(stack);
          return c.setThrew(1, 0);
        }
      },
    };
  }
}

export class Face {
  private readonly library: Library;
  private size = 0;

  constructor(
    private readonly freeType: FreeType,
    private readonly address: number,
    private readonly content: number,
  ) {
    this.library = freeType.library;
  }

  get glyphCount(): number {
    return this.library.int(this.address + FaceRec.glyphCount);
  }

  get unitsPerEm(): number {
    return this.library.short(this.address + FaceRec.unitsPerEm) & 0xffff;
  }

  /** A measure of the whole font, in its own units. */
  measure(name: 'ascender' | 'descender' | 'height'): number {
    return this.library.short(this.address + FaceRec[name]);
  }

  /** A measure at the current size. */
  scaled(name: keyof typeof SizeRec): number {
    return this.library.int(this.library.int(this.address + FaceRec.size) + SizeRec[name]);
  }

  glyphOf(character: number): number {
    return this.library.c.FT_Get_Char_Index(this.address, character);
  }

  /** Glyphs are hinted at the size, and then transformed. */
  select(size: number, matrix: Matrix): boolean {
    const { library, freeType, address } = this;
    const internal = library.int(address + FaceRec.internal);
    const [xx, xy, yx, yy] = matrix;
    library.setInts(internal + FaceInternal.matrix, ...matrix);
    library.setInts(
      internal + FaceInternal.transformFlags,
      Number(xx !== FIXED_ONE || yy !== FIXED_ONE || xy || yx) && 1,
    );
    if (size === this.size) return true;
    const [nominal, dotsPerInch] = [0, 72];
    library.setInts(freeType.scratch, nominal, size, size, dotsPerInch, dotsPerInch);
    this.size = freeType.succeeds(library.c.FT_Request_Size, address, freeType.scratch) ? size : 0;
    return this.size !== 0;
  }

  /** The glyph lasts until the face loads another. It is hinted to suit the render mode. */
  load(glyph: number, flags: number, mode = 0): Glyph | undefined {
    const { library, freeType, address } = this;
    if (!freeType.succeeds(library.c.FT_Load_Glyph, address, glyph, flags | (mode << 16))) return undefined;
    return new Glyph(freeType, library.int(address + FaceRec.slot));
  }

  close(): void {
    this.freeType.succeeds(this.library.c.FT_Done_Face, this.address);
    this.library.c.free(this.content);
  }
}

export class Glyph {
  /** The unhinted and untransformed advance, as a 16.16 number of pixels. */
  linearAdvance: number;
  advanceX: number;
  advanceY: number;

  constructor(
    private readonly freeType: FreeType,
    private readonly slot: number,
  ) {
    const { library } = freeType;
    this.linearAdvance = library.int(slot + SlotRec.linearAdvance);
    this.advanceX = library.int(slot + SlotRec.advanceX);
    this.advanceY = library.int(slot + SlotRec.advanceY);
  }

  /** A window on the glyph's points, which lasts until the next call of FreeType. A bitmap glyph has none. */
  get outline(): Outline | undefined {
    const { library } = this.freeType;
    if (library.int(this.slot + SlotRec.format) !== OUTLINE_FORMAT) return undefined;
    const record = this.slot + SlotRec.outline;
    const { buffer } = library.bytes;
    const count = library.short(record + OutlineRec.pointCount);
    return new Outline(
      new Int32Array(buffer, library.int(record + OutlineRec.points), 2 * count),
      new Uint8Array(buffer, library.int(record + OutlineRec.tags), count),
      new Uint16Array(
        buffer,
        library.int(record + OutlineRec.contours),
        library.short(record + OutlineRec.contourCount),
      ),
      (library.int(record + OutlineRec.flags) & EVEN_ODD_FILL) !== 0,
    );
  }

  render(mode: number): Bitmap | undefined {
    const { freeType, slot } = this;
    const { library } = freeType;
    if (this.outline && !freeType.render(slot, mode)) return undefined;
    const [rows, width, pitch, start] = (['rows', 'width', 'pitch', 'buffer'] as const).map((name) =>
      library.int(slot + SlotRec.bitmap + BitmapRec[name]),
    );
    const [left, top] = [library.int(slot + SlotRec.left), library.int(slot + SlotRec.top)];
    const pixelMode = library.bytes[slot + SlotRec.bitmap + BitmapRec.pixelMode];
    return { left, top, width, rows, pitch, pixelMode, pixels: library.bytes.subarray(start, start + rows * pitch) };
  }
}
