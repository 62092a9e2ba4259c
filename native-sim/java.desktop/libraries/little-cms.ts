/** Little CMS, the JDK's own colour engine. */
import { type CFunction, compileLibrary, isFault, WasmLibrary } from './wasm-library.ts';

type Library = WasmLibrary<
  | 'emscripten_stack_init'
  | '__wasm_call_ctors'
  | 'stackSave'
  | 'stackRestore'
  | 'cmsOpenProfileFromMem'
  | 'cmsCloseProfile'
  | 'cmsReadTag'
  | 'cmsFormatterForColorspaceOfProfile'
  | 'cmsCreateTransform'
  | 'cmsDeleteTransform'
  | 'cmsDoTransform'
>;

/** The fields of a pixel format. A sample size of 0 stands for a double. */
export const PixelType = {
  sampleBytes: (type: number): number => type & 7 || 8,
  channels: (type: number): number => (type >> 3) & 15,
  extraChannels: (type: number): number => (type >> 7) & 7,
  ONE_EXTRA_CHANNEL: 1 << 7,
  REVERSED: 1 << 10,
} as const;

const COPY_ALPHA = 0x04000000;
const SHORT_SAMPLES = 2;

export function pixelBytes(type: number): number {
  return PixelType.sampleBytes(type) * (PixelType.channels(type) + PixelType.extraChannels(type));
}

/** One step from profile to profile. */
interface Stage {
  readonly handle: number;
  readonly outputType: number;
}

export interface ColorTransform {
  /** Converts a row of pixels. Samples of the output that the transform does not write stay as they are. */
  convert(input: Uint8Array, output: Uint8Array, pixels: number): void;
  dispose(): void;
}

export class LittleCms {
  // A profile that is opened gets the time of day, which nothing here reads.
  private readonly library: Library = new WasmLibrary(compileLibrary('lcms'), {
    emscripten_date_now: () => 0,
    _tzset_js: () => {},
    _gmtime_js: () => {},
  });

  constructor() {
    this.library.c.emscripten_stack_init();
    this.library.c.__wasm_call_ctors();
  }

  /** Whether the profile can be opened, and the tag read if one is given. */
  accepts(profile: Uint8Array, tag?: number): boolean {
    const { cmsReadTag } = this.library.c;
    return (
      this.withProfiles([profile], ([handle]) => tag === undefined || this.call(cmsReadTag, handle, tag) !== 0) ?? false
    );
  }

  /** The package links only two profiles at a time, so a longer chain passes through 16-bit pixels between them. */
  link(
    profiles: readonly Uint8Array[],
    intent: number,
    inputType: number,
    outputType: number,
  ): ColorTransform | undefined {
    const { c } = this.library;
    const copiesAlpha = PixelType.extraChannels(inputType) > 0 && PixelType.extraChannels(outputType) > 0;
    const stages = this.withProfiles(profiles, (handles) => {
      const between = handles
        .slice(1, -1)
        .map((handle) => c.cmsFormatterForColorspaceOfProfile(handle, SHORT_SAMPLES, 0));
      const types = [
        inputType,
        ...between.map((type) => (copiesAlpha ? type | PixelType.ONE_EXTRA_CHANNEL : type)),
        outputType,
      ];
      return types.slice(1).map((type, index): Stage => {
        const [from, to] = [handles[index], handles[index + 1] ?? 0];
        const handle = this.call(
          c.cmsCreateTransform,
          from,
          types[index],
          to,
          type,
          intent,
          copiesAlpha ? COPY_ALPHA : 0,
        );
        return { handle, outputType: type };
      });
    });
    const dispose = (): void => {
      for (const { handle } of stages ?? []) if (handle) this.call(c.cmsDeleteTransform, handle);
    };
    if (stages?.every(({ handle }) => handle)) return { convert: (...args) => this.convert(stages, ...args), dispose };
    dispose();
    return undefined;
  }

  private convert(stages: readonly Stage[], input: Uint8Array, output: Uint8Array, pixels: number): void {
    const { library } = this;
    const sizes = [input.length, ...stages.map(({ outputType }) => pixels * pixelBytes(outputType))];
    const rows = sizes.map((size) => library.allocate(size));
    const last = rows[stages.length];
    library.bytes.set(input, rows[0]);
    library.bytes.set(output, last);
    for (const [index, { handle }] of stages.entries()) {
      this.call(library.c.cmsDoTransform, handle, rows[index], rows[index + 1], pixels);
    }
    output.set(library.bytes.subarray(last, last + output.length));
    for (const row of rows) library.c.free(row);
  }

  private withProfiles<T>(profiles: readonly Uint8Array[], use: (handles: number[]) => T): T | undefined {
    const { library } = this;
    const handles = profiles.map((profile) =>
      library.withMemory(profile.length, (address) => {
        library.bytes.set(profile, address);
        return this.call(library.c.cmsOpenProfileFromMem, address, profile.length);
      }),
    );
    const result = handles.includes(0) ? undefined : use(handles);
    for (const handle of handles) if (handle) this.call(library.c.cmsCloseProfile, handle);
    return result;
  }

  /** A crash on a damaged profile counts as a null result. */
  private call(cFunction: CFunction, ...args: number[]): number {
    const stack = this.library.c.stackSave();
    try {
      return cFunction(...args);
    } catch (error) {
      if (!isFault(error)) throw error;
      this.library.c.stackRestore(stack);
      return 0;
    }
  }
}
