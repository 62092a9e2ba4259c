/** What `Inflater` and `Deflater` share. pako reads and writes the Java arrays in place. */
import type { ZStream } from 'pako';
import type { JavaObject, Native, NativeInterface, Value } from '../../../../../lib/runtime/native-interface.ts';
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

export class ZlibStreams extends HandleTable<ZStream> {}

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

/** The four natives that take input and output from an array or from native memory, and those that both classes have. */
export function streamNatives(
  verb: string,
  extraParameters: string,
  step: Step,
  setDictionary: (stream: ZStream, dictionary: Buffer) => void,
): Record<string, Native> {
  const transfer =
    (input: Place, output: Place): Native =>
    (vm, self: JavaObject, handle: bigint, ...args: Value[]) => {
      const stream = vm.state(ZlibStreams).get(handle);
      stream.input = plain(input.bytes(vm, args, 0));
      stream.next_in = 0;
      stream.avail_in = stream.input.length;
      stream.output = plain(output.bytes(vm, args, input.argumentCount));
      stream.next_out = 0;
      stream.avail_out = stream.output.length;
      const next = input.argumentCount + output.argumentCount;
      return step(stream, self, args[next] as number, args[next + 1] as number);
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
