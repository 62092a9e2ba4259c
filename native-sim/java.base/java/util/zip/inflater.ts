import type { ZStream } from 'pako';
import * as pako from 'pako';
import { JavaException, type JavaObject, type NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { WholeStreams } from './whole-streams.ts';
import { outcome, Status, streamNatives, WINDOW_BITS, ZlibStreams } from './zlib-streams.ts';

class InflaterStream extends pako.ZStream {
  /** A raw stream is pako's only once Node's zlib has failed to inflate it whole. */
  private stage: 'fresh' | 'ended whole' | 'in pako' = 'in pako';
  hasDictionary = false;

  constructor(
    private readonly wholeStreams: WholeStreams,
    private readonly isRaw: boolean,
  ) {
    super();
    pako.zlibInflateInit2(this, isRaw ? -WINDOW_BITS : WINDOW_BITS);
    if (isRaw) this.stage = 'fresh';
  }

  reset(): void {
    if (this.stage === 'in pako' || this.hasDictionary) pako.zlibInflateReset(this);
    this.hasDictionary = false;
    if (this.isRaw) this.stage = 'fresh';
  }

  /** True if the stream has ended without pako. */
  endsWhole(): boolean {
    if (this.stage !== 'fresh' || this.avail_in === 0) return this.stage === 'ended whole';
    const output = this.output.subarray(0, this.avail_out);
    const counts = this.hasDictionary ? undefined : this.wholeStreams.inflate(this.input, output);
    this.stage = counts ? 'ended whole' : 'in pako';
    this.next_in = counts?.consumed ?? 0;
    this.next_out = counts?.produced ?? 0;
    return counts !== undefined;
  }
}

function inflate(stream: ZStream, inflater: JavaObject): bigint {
  if ((stream as InflaterStream).endsWhole()) return outcome(stream, true, false);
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
  (stream as InflaterStream).hasDictionary = true;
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
