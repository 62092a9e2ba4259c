/** HarfBuzz, the JDK's own shaper. It reads a font's layout tables, and asks for glyphs and advances. */
import type { NativeInterface } from '../../../lib/runtime/native-interface.ts';
import { imported, ModuleBuilder } from '../../../lib/wasm/module-builder.ts';
import { compileLibrary, WasmLibrary } from './wasm-library.ts';

type Library = WasmLibrary<
  | '__wasm_call_ctors'
  | `hb_${'blob' | 'face' | 'font'}_${'create' | 'destroy'}`
  | `hb_font_${'funcs_create' | 'set_funcs' | 'set_scale'}`
  | `hb_font_funcs_set_${Callback}_func`
  | `hb_buffer_${'create' | 'clear_contents' | 'add_utf16' | 'get_length' | 'get_glyph_infos' | 'get_glyph_positions'}`
  | `hb_buffer_set_${'script' | 'direction' | 'cluster_level'}`
  | 'hb_shape'
>;

/** The callbacks, with their numbers of parameters. */
const CALLBACKS = { nominal_glyph: 5, variation_glyph: 6, glyph_h_advance: 4 } as const;
type Callback = keyof typeof CALLBACKS;

const READ_ONLY_MEMORY = 1;
const CLUSTER_BY_CHARACTER = 1;
const Direction = { leftToRight: 4, rightToLeft: 5 } as const;
const FEATURE_BYTES = 16;
/** The results are two arrays whose records have the same size. */
const RECORD_BYTES = 20;
const Info = { glyph: 0, cluster: 8 } as const;
const Position = { xAdvance: 0, yAdvance: 4, xOffset: 8, yOffset: 12 } as const;

const tagOf = (name: string): number => Buffer.from(name).readInt32BE();

/** Lengths are 16.16 numbers of pixels. Glyph 0 means that there is none. */
export interface GlyphSource {
  glyphOf(character: number, variationSelector: number): number;
  advanceOf(glyph: number): number;
}

export interface TextRun {
  /** UTF-16. What lies around the run is context, which affects how letters join. */
  readonly text: Uint8Array;
  readonly start: number;
  readonly end: number;
  /** A code of ISO 15924, such as `Latn`. */
  readonly script: string;
  readonly isRightToLeft: boolean;
  readonly features: Readonly<Record<string, boolean>>;
  readonly scale: readonly [x: number, y: number];
}

export type ShapedGlyph = Record<keyof typeof Info | keyof typeof Position, number>;

export interface ShapingFont {
  shape(run: TextRun, source: GlyphSource): ShapedGlyph[];
  close(): void;
}

export class HarfBuzz {
  private readonly library: Library = new WasmLibrary(compileLibrary('harfbuzz'));
  private readonly functions: number;
  private readonly buffer: number;
  private source: GlyphSource | undefined;

  constructor(vm: NativeInterface) {
    const { c } = this.library;
    c.__wasm_call_ctors();
    this.buffer = c.hb_buffer_create();
    this.functions = c.hb_font_funcs_create();
    this.installCallbacks(vm);
  }

  open(file: Uint8Array, index: number): ShapingFont {
    const { library } = this;
    const { c } = library;
    const content = library.copyIn(file);
    const blob = c.hb_blob_create(content, file.length, READ_ONLY_MEMORY, 0, 0);
    const face = c.hb_face_create(blob, index);
    const font = c.hb_font_create(face);
    c.hb_font_set_funcs(font, this.functions, 0, 0);
    c.hb_face_destroy(face);
    c.hb_blob_destroy(blob);
    return {
      shape: (run, source) => this.shape(font, run, source),
      close: () => {
        c.hb_font_destroy(font);
        c.free(content);
      },
    };
  }

  private shape(font: number, run: TextRun, source: GlyphSource): ShapedGlyph[] {
    const { library, buffer } = this;
    const { c } = library;
    this.source = source;
    c.hb_font_set_scale(font, ...run.scale);
    c.hb_buffer_clear_contents(buffer);
    c.hb_buffer_set_script(buffer, tagOf(run.script));
    c.hb_buffer_set_direction(buffer, run.isRightToLeft ? Direction.rightToLeft : Direction.leftToRight);
    c.hb_buffer_set_cluster_level(buffer, CLUSTER_BY_CHARACTER);
    const features = Object.entries(run.features);
    library.withMemory(features.length * FEATURE_BYTES + run.text.length, (list) => {
      const text = list + features.length * FEATURE_BYTES;
      for (const [index, [name, isOn]] of features.entries()) {
        library.setInts(list + index * FEATURE_BYTES, tagOf(name), Number(isOn), 0, -1);
      }
      library.bytes.set(run.text, text);
      c.hb_buffer_add_utf16(buffer, text, run.text.length / 2, run.start, run.end - run.start);
      c.hb_shape(font, buffer, list, features.length);
    });
    const [infos, positions] = [c.hb_buffer_get_glyph_infos(buffer, 0), c.hb_buffer_get_glyph_positions(buffer, 0)];
    return Array.from({ length: c.hb_buffer_get_length(buffer) }, (_, index) => {
      const [info, position] = [infos + index * RECORD_BYTES, positions + index * RECORD_BYTES];
      return {
        glyph: library.int(info + Info.glyph),
        cluster: library.int(info + Info.cluster),
        xAdvance: library.int(position + Position.xAdvance),
        yAdvance: library.int(position + Position.yAdvance),
        xOffset: library.int(position + Position.xOffset),
        yOffset: library.int(position + Position.yOffset),
      };
    });
  }

  /** Only WebAssembly functions can go in a table, so the callbacks pass through a module that exports its imports. */
  private installCallbacks(vm: NativeInterface): void {
    const { c, table } = this.library;
    const findGlyph = (character: number, selector: number, result: number): number => {
      const glyph = this.source?.glyphOf(character, selector) ?? 0;
      this.library.setInts(result, glyph);
      return Number(glyph !== 0);
    };
    const callbacks: Record<Callback, (...args: number[]) => number> = {
      nominal_glyph: (_font, _data, character, result) => findGlyph(character, 0, result),
      variation_glyph: (_font, _data, character, selector, result) => findGlyph(character, selector, result),
      glyph_h_advance: (_font, _data, glyph) => this.source?.advanceOf(glyph) ?? 0,
    };
    const routines = Object.entries(CALLBACKS).map(([name, count]) => imported(name, Array(count).fill('i32'), 'i32'));
    const builder = new ModuleBuilder(routines);
    for (const routine of routines) builder.export(routine);
    for (const [name, callback] of Object.entries(vm.nativeMemory.instantiate(builder.build(), callbacks))) {
      c[`hb_font_funcs_set_${name as Callback}_func`](this.functions, table.grow(1, callback), 0, 0);
    }
  }
}
