/**
 * The package freetype-wasm has all of FreeType, but its binding cannot load a glyph by number, give an outline or hold
 * more than 16 MB. This renames the module's imports and exports, exports FreeType's own functions, and lets its memory
 * grow. No code is changed. The module has no names, so the numbers here were found by reading its disassembly, and
 * hold only for the build with this checksum.
 */
import { createHash } from 'node:crypto';
import { ByteWriter } from '../wasm/bytes.ts';

const SHA_256 = '1e6716a486919142e3d0c25b0fe7b2f381d492fc4b98d690931d32dec41d1949';

const FUNCTIONS = {
  free: 72,
  malloc: 88,
  FT_Load_Glyph: 130,
  FT_Done_Face: 137,
  FT_Get_Char_Index: 138,
  FT_Request_Size: 376,
  __wasm_call_ctors: 400,
  FT_New_Memory_Face: 622,
  LoadFontFromBytes: 1015,
  stackRestore: 1146,
  stackSave: 1147,
  setThrew: 1164,
};

/** The address of the variable in which `LoadFontFromBytes` leaves the library's handle. */
const LIBRARY_VARIABLE = 244568;

/** The imports that are called, by their minified names. Those that are ignored register the binding. */
const IMPORTS = {
  emscripten_resize_heap: 'I',
  emscripten_memcpy_js: 'T',
  environ_get: 'N',
  environ_sizes_get: 'O',
  fd_write: 'y',
  getTempRet0: 'l',
  setTempRet0: 'k',
  longjmp: 'H',
  invoke: 'CXYZ_',
  ignored: 'abfghijwABGUVW',
};

const HEADER_BYTES = 8;
const Section = { custom: 0, import: 2, memory: 5, export: 7 } as const;
const Kind = { function: 0, table: 1, memory: 2 } as const;
const Pages = { initial: 128, maximum: 32768 } as const;
const WITH_MAXIMUM = 1;

class ByteReader {
  constructor(private rest: Buffer) {}

  get isAtEnd(): boolean {
    return this.rest.length === 0;
  }

  take(count: number): Buffer {
    const taken = this.rest.subarray(0, count);
    this.rest = this.rest.subarray(count);
    return taken;
  }

  unsigned(): number {
    const [byte] = this.take(1);
    return byte < 0x80 ? byte : (byte & 0x7f) + 0x80 * this.unsigned();
  }

  sized(): Buffer {
    return this.take(this.unsigned());
  }
}

function writeImports(out: ByteWriter, section: ByteReader): void {
  out.vector(Array.from({ length: section.unsigned() }), () => {
    out.sized(section.sized());
    const minified = section.sized().toString();
    out.name(Object.entries(IMPORTS).find(([, letters]) => letters.includes(minified))?.[0] ?? minified);
    out.bytes(section.take(1));
    out.unsigned(section.unsigned());
  });
}

function writeMemory(out: ByteWriter): void {
  out.vector([Pages], ({ initial, maximum }) => {
    for (const value of [WITH_MAXIMUM, initial, maximum]) out.unsigned(value);
  });
}

function writeExports(out: ByteWriter): void {
  const exports: [string, number, number][] = [
    ['memory', Kind.memory, 0],
    ['__indirect_function_table', Kind.table, 0],
    ...Object.entries(FUNCTIONS).map(([name, index]): [string, number, number] => [name, Kind.function, index]),
  ];
  out.vector(exports, ([name, kind, index]) => {
    out.name(name);
    out.byte(kind);
    out.unsigned(index);
  });
}

const REWRITERS: Readonly<Record<number, (out: ByteWriter, section: ByteReader) => void>> = {
  [Section.import]: writeImports,
  [Section.memory]: writeMemory,
  [Section.export]: writeExports,
};

export function withFreeTypeExports(original: Buffer): Uint8Array {
  if (createHash('sha256').update(original).digest('hex') !== SHA_256) {
    throw new Error('freetype-wasm is not the build that lib/build/freetype-exports.ts describes');
  }
  const input = new ByteReader(original);
  const module = new ByteWriter(original.length);
  const addSection = (id: number, write: (out: ByteWriter) => void): void => {
    const content = new ByteWriter();
    write(content);
    module.byte(id);
    module.sized(content.view());
  };
  module.bytes(input.take(HEADER_BYTES));
  while (!input.isAtEnd) {
    const [id, content] = [input.unsigned(), input.sized()];
    addSection(id, (out) => (REWRITERS[id] ? REWRITERS[id](out, new ByteReader(content)) : out.bytes(content)));
  }
  addSection(Section.custom, (out) => {
    out.name('FT_Library');
    out.bytes(new Uint8Array(Int32Array.of(LIBRARY_VARIABLE).buffer));
  });
  return module.view();
}
