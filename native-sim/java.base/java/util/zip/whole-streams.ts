/**
 * Inflates a stream whose input is there whole, as that of a class in a jar is, with Node's own zlib.
 * pako is slow until V8 has optimized it. Node's public functions make a stream object for each
 * call, which costs more than they save, so this keeps one and calls its handle, as Node itself does.
 */
import { lazy } from '../../../../../lib/host/lazy.ts';

const zlib = lazy<typeof import('node:zlib')>('node:zlib');

const MAX_OUTPUT_BYTES = 256 * 1024;

/** What Node leaves in `_writeState`. */
const Left = { output: 0, input: 1 } as const;

interface Engine {
  readonly _writeState?: Uint32Array;
  readonly _handle?: {
    onerror: () => void;
    reset(): void;
    writeSync?(flush: number, ...inputAndOutput: [Uint8Array, number, number, Uint8Array, number, number]): void;
  };
}

export class WholeStreams {
  private readonly engine = zlib().createInflateRaw() as Engine;
  private readonly room = Buffer.allocUnsafeSlow(MAX_OUTPUT_BYTES);

  /** Undefined unless the stream is sound, whole and not too long. `output` is good until the next call. */
  inflate(input: Uint8Array): { consumed: number; output: Buffer } | undefined {
    const { _handle: handle, _writeState: left } = this.engine;
    if (!handle?.writeSync || !left) return undefined;
    let hasFailed = false;
    handle.onerror = () => {
      hasFailed = true;
    };
    const { room } = this;
    handle.reset();
    handle.writeSync(zlib().constants.Z_FINISH, input, 0, input.length, room, 0, room.length);
    // With room to spare, zlib stops only at the stream's end or with an error.
    if (hasFailed || left[Left.output] === 0) return undefined;
    return { consumed: input.length - left[Left.input], output: room.subarray(0, room.length - left[Left.output]) };
  }
}
