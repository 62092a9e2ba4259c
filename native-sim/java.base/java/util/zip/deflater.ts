import type { Z_FlushMode, Z_Strategy, ZStream } from 'pako';
import * as pako from 'pako';
import { JavaException, type JavaObject, type NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { outcome, Status, streamNatives, WINDOW_BITS, ZlibStreams } from './zlib-streams.ts';

const DEFLATED = 8;
const MEMORY_LEVEL = 8;
const DEFAULT_LEVEL = 6;
/** `last_flush` of a stream that has not been used since its reset. */
const NEVER_FLUSHED = -2;
/** The fields of pako's state that follow from the level. */
const TUNING = ['level', 'max_lazy_match', 'good_match', 'nice_match', 'max_chain_length'] as const;

/** The part of pako's state that `changeParameters` needs. */
interface DeflateState extends Record<(typeof TUNING)[number], number> {
  strategy: number;
  last_flush: number;
  strstart: number;
  block_start: number;
  lookahead: number;
  head: Uint16Array;
}

function newStream(level: number, strategy: number, raw: boolean): ZStream {
  const stream = new pako.ZStream();
  // With zlib's original hash function, the output is the JDK's byte for byte.
  const legacyHash = true;
  const windowBits = raw ? -WINDOW_BITS : WINDOW_BITS;
  const status = pako.zlibDeflateInit2(
    stream,
    level,
    DEFLATED,
    windowBits,
    MEMORY_LEVEL,
    strategy as Z_Strategy,
    legacyHash,
  );
  if (status !== Status.ok) throw new JavaException('java/lang/IllegalArgumentException');
  return stream;
}

function algorithmOf(level: number): 'stored' | 'fast' | 'lazy' {
  if (level === 0) return 'stored';
  return level <= 3 ? 'fast' : 'lazy';
}

/** zlib's `deflateParams`, which pako lacks. It gives false if more output space is needed first. */
function changeParameters(stream: ZStream, requestedLevel: number, strategy: number): boolean {
  const state: DeflateState = stream.state;
  const level = requestedLevel === -1 ? DEFAULT_LEVEL : requestedLevel;
  const changesAlgorithm = strategy !== state.strategy || algorithmOf(level) !== algorithmOf(state.level);
  if (changesAlgorithm && state.last_flush !== NEVER_FLUSHED) {
    pako.zlibDeflate(stream, pako.Z_BLOCK);
    if (stream.avail_in > 0 || state.strstart - state.block_start + state.lookahead > 0) return false;
  }
  if (level !== state.level) {
    // Storing moves the window without keeping the hash chains up to date.
    if (state.level === 0 && state.last_flush !== NEVER_FLUSHED) state.head.fill(0);
    const model: DeflateState = newStream(level, strategy, true).state;
    for (const field of TUNING) state[field] = model[field];
  }
  state.strategy = strategy;
  return true;
}

/** `parameters` has a bit that asks for a change, then two bits of strategy, then the level. */
function deflate(stream: ZStream, _deflater: JavaObject, flush: number, parameters: number): bigint {
  if (parameters & 1) return outcome(stream, false, !changeParameters(stream, parameters >> 3, (parameters >> 1) & 3));
  const status = pako.zlibDeflate(stream, flush as Z_FlushMode);
  if (status < 0 && status !== Status.noProgress) throw new JavaException('java/lang/InternalError', stream.msg);
  return outcome(stream, status === Status.streamEnd, false);
}

/** Stored blocks end where the input does, and a change of parameters has to see all of it. */
function canSlice(stream: ZStream, parameters: number): boolean {
  return (parameters & 1) === 0 && algorithmOf((stream.state as DeflateState).level) !== 'stored';
}

function setDictionary(stream: ZStream, dictionary: Buffer): void {
  if (pako.zlibDeflateSetDictionary(stream, dictionary) !== Status.ok) {
    throw new JavaException('java/lang/IllegalArgumentException', 'unknown error in checkSetDictionaryResult');
  }
}

export const DEFLATER_NATIVES: NativeTable = {
  'java/util/zip/Deflater': {
    ...streamNatives({
      verb: 'deflate',
      extraParameters: 'II',
      step: deflate,
      canSlice,
      plainSide: 'avail_in',
      setDictionary,
    }),
    'init(IIZ)J': (vm, level: number, strategy: number, raw: boolean) =>
      vm.state(ZlibStreams).add(newStream(level, strategy, raw)),
    'reset(J)V': (vm, handle: bigint) => {
      pako.zlibDeflateReset(vm.state(ZlibStreams).get(handle));
    },
  },
};
