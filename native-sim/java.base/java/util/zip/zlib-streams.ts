/** What `Inflater` and `Deflater` share. pako reads and writes the Java arrays in place. */
import type { ZStream } from 'pako';
import type { JavaObject, Native, NativeInterface, Task, Value } from '../../../../../lib/runtime/native-interface.ts';
import { HandleTable } from '../../../../host/handle-table.ts';

export const Status = {
  ok: 0,
  streamEnd: 1,
  needsDictionary: 2,
  streamError: -2,
  dataError: -3,
  noProgress: -5,
} as const;

export const WINDOW_BITS = 15;
const NO_FLUSH = 0;
const OUTCOME_FLAGS = 3n << 62n;

export class ZlibStreams extends HandleTable<ZStream> {}

/** How much is consumed or produced before other threads may run. */
const SLICE_BYTES = 256 * 1024;

/** What differs between inflating and deflating. */
export interface Direction {
  readonly verb: string;
  readonly extraParameters: string;
  readonly step: Step;
  /** Whether the bytes that result are the same if the call is made in several parts. */
  canSlice(stream: ZStream, parameters: number): boolean;
  /** The side that is not compressed, whose size the time depends on. */
  readonly plainSide: 'avail_in' | 'avail_out';
  setDictionary(stream: ZStream, dictionary: Buffer): void;
}

/** One call of `inflate` or `deflate`, on a stream whose buffers have been set. */
type Step = (stream: ZStream, self: JavaObject, flush: number, parameters: number) => bigint;

/** Where input or output lies, and how a native's name and arguments say so. */
interface Place {
  readonly name: string;
  readonly parameters: string;
  readonly argumentCount: number;
  bytes(vm: NativeInterface, args: readonly Value[], first: number): Buffer;
}

const PLACES: readonly Place[] = [
  {
    name: 'Bytes',
    parameters: '[BII',
    argumentCount: 3,
    bytes: (_, args, first) => (args[first] as JavaObject).bytes(args[first + 1] as number, args[first + 2] as number),
  },
  {
    name: 'Buffer',
    parameters: 'JI',
    argumentCount: 2,
    bytes: (vm, args, first) => vm.nativeMemory.view(args[first] as bigint, args[first + 1] as number),
  },
];

/** A call's outcome as the class library takes it apart: two 31-bit counts, and two flags. */
export function outcome(stream: ZStream, finished: boolean, flag: boolean): bigint {
  const counts = BigInt(stream.next_in) | (BigInt(stream.next_out) << 31n);
  return BigInt.asIntN(64, counts | (finished ? 1n << 62n : 0n) | (flag ? 1n << 63n : 0n));
}

/** Goes on for as long as a slice is used up. Arrays may move between two calls of `step`. */
function* inSlices(
  vm: NativeInterface,
  stream: ZStream,
  side: Direction['plainSide'],
  step: (isLast: boolean) => bigint,
): Task<bigint> {
  for (let left = stream[side]; ; left -= SLICE_BYTES) {
    stream[side] = Math.min(left, SLICE_BYTES);
    const result = step(left <= SLICE_BYTES);
    const isStopped =
      (result & OUTCOME_FLAGS) !== 0n || stream[side] > 0 || (side === 'avail_in' && stream.avail_out === 0);
    if (left <= SLICE_BYTES || isStopped) return result;
    yield* vm.giveWay();
  }
}

/** The four natives that take input and output from an array or from native memory, and those that both classes have. */
export function streamNatives(direction: Direction): Record<string, Native> {
  const { verb, extraParameters, step, canSlice, plainSide, setDictionary } = direction;
  const transfer =
    (input: Place, output: Place): Native =>
    (vm, self: JavaObject, handle: bigint, ...args: Value[]) => {
      const stream = vm.state(ZlibStreams).get(handle);
      const findBuffers = (): void => {
        stream.input = plain(input.bytes(vm, args, 0));
        stream.output = plain(output.bytes(vm, args, input.argumentCount));
      };
      findBuffers();
      stream.next_in = 0;
      stream.avail_in = stream.input.length;
      stream.next_out = 0;
      stream.avail_out = stream.output.length;
      const [flush, parameters] = args.slice(input.argumentCount + output.argumentCount) as number[];
      if (stream[plainSide] <= SLICE_BYTES || !canSlice(stream, parameters))
        return step(stream, self, flush, parameters);
      return inSlices(vm, stream, plainSide, (isLast) => {
        findBuffers();
        return step(stream, self, isLast ? flush : NO_FLUSH, parameters);
      });
    };
  const transfers = PLACES.flatMap((input) =>
    PLACES.map((output) => [
      `${verb}${input.name}${output.name}(J${input.parameters}${output.parameters}${extraParameters})J`,
      transfer(input, output),
    ]),
  );
  return {
    ...Object.fromEntries(transfers),
    'setDictionary(J[BII)V': (vm, handle: bigint, array: JavaObject, offset: number, length: number) =>
      setDictionary(vm.state(ZlibStreams).get(handle), array.bytes(offset, length)),
    'setDictionaryBuffer(JJI)V': (vm, handle: bigint, address: bigint, length: number) =>
      setDictionary(vm.state(ZlibStreams).get(handle), vm.nativeMemory.view(address, length)),
    'getAdler(J)I': (vm, handle: bigint) => vm.state(ZlibStreams).get(handle).adler | 0,
    'end(J)V': (vm, handle: bigint) => {
      vm.state(ZlibStreams).remove(handle);
    },
  };
}

/** pako's loops stay monomorphic if they see the class of its own window, and never a `Buffer`. */
function plain(bytes: Buffer): Uint8Array<ArrayBuffer> {
  return new Uint8Array(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length);
}
