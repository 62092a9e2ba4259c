/** What `Inflater` and `Deflater` share. pako reads and writes the Java arrays in place. */
import type { ZStream } from 'pako';
import type { JavaObject, Native, NativeInterface } from '../../../../../lib/runtime/native-interface.ts';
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
  const run = (
    vm: NativeInterface,
    self: JavaObject,
    handle: bigint,
    input: Buffer,
    output: Buffer,
    flush: number,
    parameters: number,
  ): bigint => {
    const stream = vm.state(ZlibStreams).get(handle);
    stream.input = plain(input);
    stream.next_in = 0;
    stream.avail_in = input.length;
    stream.output = plain(output);
    stream.next_out = 0;
    stream.avail_out = output.length;
    return step(stream, self, flush, parameters);
  };
  return {
    [`${verb}BytesBytes(J[BII[BII${extraParameters})J`]: (
      vm,
      self: JavaObject,
      handle: bigint,
      input: JavaObject,
      inputOffset: number,
      inputLength: number,
      output: JavaObject,
      outputOffset: number,
      outputLength: number,
      flush: number,
      parameters: number,
    ) =>
      run(
        vm,
        self,
        handle,
        input.bytes(inputOffset, inputLength),
        output.bytes(outputOffset, outputLength),
        flush,
        parameters,
      ),
    [`${verb}BytesBuffer(J[BIIJI${extraParameters})J`]: (
      vm,
      self: JavaObject,
      handle: bigint,
      input: JavaObject,
      inputOffset: number,
      inputLength: number,
      output: bigint,
      outputLength: number,
      flush: number,
      parameters: number,
    ) =>
      run(
        vm,
        self,
        handle,
        input.bytes(inputOffset, inputLength),
        vm.nativeMemory.view(output, outputLength),
        flush,
        parameters,
      ),
    [`${verb}BufferBytes(JJI[BII${extraParameters})J`]: (
      vm,
      self: JavaObject,
      handle: bigint,
      input: bigint,
      inputLength: number,
      output: JavaObject,
      outputOffset: number,
      outputLength: number,
      flush: number,
      parameters: number,
    ) =>
      run(
        vm,
        self,
        handle,
        vm.nativeMemory.view(input, inputLength),
        output.bytes(outputOffset, outputLength),
        flush,
        parameters,
      ),
    [`${verb}BufferBuffer(JJIJI${extraParameters})J`]: (
      vm,
      self: JavaObject,
      handle: bigint,
      input: bigint,
      inputLength: number,
      output: bigint,
      outputLength: number,
      flush: number,
      parameters: number,
    ) =>
      run(
        vm,
        self,
        handle,
        vm.nativeMemory.view(input, inputLength),
        vm.nativeMemory.view(output, outputLength),
        flush,
        parameters,
      ),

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
