/** The decoder of libjpeg-turbo, which gives the same pixels as the JDK's libjpeg. */
import { compileLibrary, isFault, LibraryFault, WasmLibrary } from './wasm-library.ts';

type Library = WasmLibrary<'tjInitDecompress' | 'tjDecompress2' | 'tjDestroy'>;

/** TurboJPEG's pixel formats, by their numbers of samples: gray, RGB and CMYK. */
const PIXEL_FORMATS: Readonly<Record<number, number>> = { 1: 6, 3: 0, 4: 11 };
/** The package exports no function that gives the last message. Its buffer is found by what it holds at first. */
const FIRST_MESSAGE = 'No error'.padEnd(200, '\0');
/** A memory never shrinks, so one that has held a large picture is not kept. */
const MOST_KEPT_BYTES = 32 << 20;

export type Decoded = { readonly error: string } | { readonly pixels: Uint8Array; readonly warning?: string };

export class TurboJpeg {
  private readonly module = compileLibrary('jpeg');
  private idle: { readonly library: Library; readonly message: number } | undefined;

  /** Decodes a whole stream whose size is known. */
  decode(stream: Uint8Array, width: number, height: number, samples: number): Decoded {
    const { library, message } = this.idle ?? this.start();
    this.idle = undefined;
    const size = width * height * samples;
    const [input, output] = [library.copyIn(stream), library.allocate(size)];
    const { c } = library;
    try {
      const decoder = c.tjInitDecompress();
      const status = c.tjDecompress2(
        decoder,
        input,
        stream.length,
        output,
        width,
        0,
        height,
        PIXEL_FORMATS[samples],
        0,
      );
      const warning = status === 0 ? undefined : library.text(message);
      if (warning?.startsWith('tj')) return { error: warning };
      const pixels = library.bytes.subarray(output, output + size);
      if (library.bytes.length > MOST_KEPT_BYTES) return { pixels, warning };
      c.tjDestroy(decoder);
      const copy = new Uint8Array(pixels);
      for (const block of [input, output]) c.free(block);
      this.idle = { library, message };
      return { pixels: copy, warning };
    } catch (error) {
      if (!isFault(error)) throw error;
      return { error: error instanceof LibraryFault ? library.text(message) : 'Corrupt JPEG data' };
    }
  }

  /** After an error the library jumps out of the decoder. Here that ends the instance, so there is nothing to restore. */
  private start(): { library: Library; message: number } {
    const library: Library = new WasmLibrary(this.module, {
      setjmp: () => 0,
      environ_sizes_get: (count, size) => {
        for (const address of [count, size]) library.setInts(address, 0);
      },
      environ_get: () => 0,
    });
    return { library, message: library.bytes.indexOf(FIRST_MESSAGE) };
  }
}
