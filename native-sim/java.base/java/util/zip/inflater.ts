import type { ZStream } from 'pako';
import * as pako from 'pako';
import { JavaException, type JavaObject, type NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { outcome, Status, streamNatives, WINDOW_BITS, ZlibStreams } from './zlib-streams.ts';

function inflate(stream: ZStream, inflater: JavaObject): bigint {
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
    'init(Z)J': (vm, raw: boolean) => {
      const stream = new pako.ZStream();
      pako.zlibInflateInit2(stream, raw ? -WINDOW_BITS : WINDOW_BITS);
      return vm.state(ZlibStreams).add(stream);
    },
    'reset(J)V': (vm, handle: bigint) => {
      pako.zlibInflateReset(vm.state(ZlibStreams).get(handle));
    },
  },
};
