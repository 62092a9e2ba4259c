import type { ZStream } from 'pako';
import * as pako from 'pako';
import { JavaException, type JavaObject, type NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { WholeStreams } from './whole-streams.ts';
import { outcome, Status, streamNatives, WINDOW_BITS, ZlibStreams } from './zlib-streams.ts';

const CLASS_FILE_MAGIC = 'cafebabe';

class InflaterStream extends pako.ZStream {
  /** A raw stream is pako's only once it has turned out that Node's zlib cannot inflate it whole. */
  private isInPako: boolean;
  /** Of a stream that has been inflated whole: the output that Java has yet to take, and the input that is left to it. */
  private rest: { output: Buffer; inputBytes: number } | undefined;

  constructor(
    private readonly wholeStreams: WholeStreams,
    private readonly isRaw: boolean,
  ) {
    super();
    pako.zlibInflateInit2(this, isRaw ? -WINDOW_BITS : WINDOW_BITS);
    this.isInPako = !isRaw;
  }

  reset(): void {
    if (this.isInPako) pako.zlibInflateReset(this);
    this.isInPako = !this.isRaw;
    this.rest = undefined;
  }

  leaveToPako(): void {
    this.isInPako = true;
  }

  /** The outcome of a call, unless it is for pako to make. */
  tryWhole(): bigint | undefined {
    if (!this.rest && !this.isInPako && this.avail_in > 0) this.inflateWhole();
    const { rest } = this;
    if (!rest) return undefined;
    const piece = rest.output.subarray(0, this.avail_out);
    this.output.set(piece, this.next_out);
    this.next_out += piece.length;
    this.avail_out -= piece.length;
    rest.output = rest.output.subarray(piece.length);
    const hasEnded = rest.output.length === 0;
    // The last byte waits, so that the stream does not seem to need input while it has output.
    const consumed = Math.min(rest.inputBytes - Number(!hasEnded), this.avail_in);
    this.next_in += consumed;
    rest.inputBytes -= consumed;
    return outcome(this, hasEnded, false);
  }

  /**
   * Between the pieces of an output, the count of consumed input runs ahead of zlib's. So only a class file is handed
   * out in pieces, as class loaders read it.
   */
  private inflateWhole(): void {
    const whole = this.wholeStreams.inflate(this.input);
    if (whole && whole.output.length <= this.avail_out) {
      this.rest = { output: whole.output, inputBytes: whole.consumed };
    } else if (whole?.output.toString('hex', 0, CLASS_FILE_MAGIC.length / 2) === CLASS_FILE_MAGIC) {
      this.rest = { output: Buffer.from(whole.output), inputBytes: whole.consumed };
    } else {
      this.leaveToPako();
    }
  }
}

function inflate(stream: ZStream, inflater: JavaObject): bigint {
  const whole = (stream as InflaterStream).tryWhole();
  if (whole !== undefined) return whole;
  const status = pako.zlibInflate(stream, pako.Z_SYNC_FLUSH);
  if (status === Status.dataError) {
    inflater.set('inputConsumed', stream.next_in);
    inflater.set('outputConsumed', stream.next_out);
    throw new JavaException('java/util/zip/DataFormatException', stream.msg || undefined);
  }
  if (status < 0 && status !== Status.noProgress)
    throw new JavaException('java/lang/InternalError', stream.msg || undefined);
  return outcome(stream, status === Status.streamEnd, status === Status.needsDictionary);
}

function setDictionary(stream: ZStream, dictionary: Buffer): void {
  (stream as InflaterStream).leaveToPako();
  if (pako.zlibInflateSetDictionary(stream, dictionary) !== Status.ok) {
    throw new JavaException('java/lang/IllegalArgumentException', stream.msg || undefined);
  }
}

export const INFLATER_NATIVES: NativeTable = {
  'java/util/zip/Inflater': {
    ...streamNatives({
      verb: 'inflate',
      extraParameters: '',
      step: inflate,
      canSlice: () => true,
      plainSide: 'avail_out',
      setDictionary,
    }),
    'init(Z)J': (vm, raw: boolean) => vm.state(ZlibStreams).add(new InflaterStream(vm.state(WholeStreams), raw)),
    'reset(J)V': (vm, handle: bigint) => (vm.state(ZlibStreams).get(handle) as InflaterStream).reset(),
  },
};
