/**
 * Inflates a stream whose input and output are both there whole, as those of a class in a jar are, with Node's own zlib.
 * That is ten times as fast as pako is before V8 has optimized it. Node's public functions make a stream object for each
 * call, which costs more than they save, so this keeps one and calls its handle, as Node itself does.
 */
import { lazy } from '../../../../../lib/host/lazy.ts';

const zlib = lazy<typeof import('node:zlib')>('node:zlib');

/** Java's arrays are written only once the stream has turned out whole, so the output goes to a buffer of this size first. */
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
  private readonly room = Buffer.allocUnsafeSlow(MAX_OUTPUT_BYTES + 1);

  /** Undefined, with nothing written, unless the stream is sound and ends within both buffers. */
  inflate(input: Uint8Array, output: Uint8Array): { consumed: number; produced: number } | undefined {
    const { _handle: handle, _writeState: left } = this.engine;
    if (!handle?.writeSync || !left) return undefined;
    let hasFailed = false;
    handle.onerror = () => {
      hasFailed = true;
    };
    // With a byte of room to spare, zlib stops only at the stream's end or with an error.
    const roomBytes = Math.min(output.length, MAX_OUTPUT_BYTES) + 1;
    handle.reset();
    handle.writeSync(zlib().constants.Z_FINISH, input, 0, input.length, this.room, 0, roomBytes);
    if (hasFailed || left[Left.output] === 0) return undefined;
    const produced = roomBytes - left[Left.output];
    output.set(this.room.subarray(0, produced));
    return { consumed: input.length - left[Left.input], produced };
  }
}
