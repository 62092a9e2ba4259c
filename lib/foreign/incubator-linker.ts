import type { Address } from '../memory/address-map.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { VmNatives } from '../runtime/native-arguments.ts';
import type { Value } from '../runtime/native-interface.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { CRuntime } from './c-runtime.ts';
import { type Channel, codeAddressIn, copySlot, offsetOfPlace, type Place } from './channel.ts';
import { Crossing } from './crossing.ts';
import { type DowncallShape, Downcalls, StubArgument, widthOf } from './downcalls.ts';
import { ChannelRecord } from './machine/channel-record.ts';
import { kindsOf } from './method-types.ts';
import { type UpcallShape, Upcalls } from './upcalls.ts';

const INVOKER = 'jdk/internal/foreign/abi/ProgrammableInvoker';
const UPCALL_HANDLER = 'jdk/internal/foreign/abi/ProgrammableUpcallHandler';

/** How every buffer starts. The registers follow. */
const CallBuffer = { target: 0, stackBytes: 8, stack: 16 };
/** By the library's number for each. The others are never used. */
const REGISTER_STORAGES = ['integer', 'vector'] as const;
/** The library holds a place as one `long` of the VM's choosing: here the storage, above an index of this many bits. */
const INDEX_BITS = 32n;
/** A field of an entry point that only the VM reads, and that is 0 on Linux, so it can hold the downcall's number. */
const NUMBER_FIELD = 'shadowSpace';

/** A register's offset in a buffer, and in a channel. */
type Transfer = readonly [buffer: number, channel: number];

/** The buffer of the platform's one calling convention. */
class BufferLayout {
  bytes = 0;
  private inputs: readonly Transfer[] = [];
  private outputs: readonly Transfer[] = [];

  constructor(private readonly vm: Vm) {}

  /** The library has an array of registers for each kind of storage, and says where in the buffer each array starts. */
  learn(abi: JavaObject, layout: JavaObject): void {
    const transfers = (registers: JavaObject, starts: JavaObject): Transfer[] =>
      REGISTER_STORAGES.flatMap((storage, type) =>
        (registers.element(type) as JavaObject).elements().map((register, position): Transfer => {
          const place = { storage, index: (register as JavaObject).getInt('index') };
          return [Number(starts.longs()[type]) + position * widthOf(place), offsetOfPlace(place)];
        }),
      );
    this.inputs = transfers(abi.requireObject('inputStorage'), layout.requireObject('input_type_offsets'));
    this.outputs = transfers(abi.requireObject('outputStorage'), layout.requireObject('output_type_offsets'));
    this.bytes = Number(layout.getLong('size'));
  }

  toChannel(which: 'inputs' | 'outputs', { record }: Channel, buffer: Address): void {
    for (const [inBuffer, inChannel] of this[which]) copySlot(this.vm.memory, record + inChannel, buffer + inBuffer);
  }

  toBuffer(which: 'inputs' | 'outputs', { record }: Channel, buffer: Address): void {
    for (const [inBuffer, inChannel] of this[which]) copySlot(this.vm.memory, buffer + inBuffer, record + inChannel);
  }
}

function* callThroughBuffer(vm: Vm, _adapter: bigint, address: bigint): Task<void> {
  const { memory, nativeMemory } = vm;
  const layout = vm.state(BufferLayout);
  const crossing = vm.state(Crossing);
  const buffer = nativeMemory.linearAddress(address);
  const target = codeAddressIn(memory, buffer + CallBuffer.target);
  const stack = nativeMemory.forC(memory.data.getBigInt64(buffer + CallBuffer.stack, true));
  const channel = yield* crossing.channelFor(target);
  layout.toChannel('inputs', channel, buffer);
  channel.setCall(target, memory.word(buffer + CallBuffer.stackBytes), stack);
  yield* crossing.call(channel, target);
  layout.toBuffer('outputs', channel, buffer);
}

/** `linkToNative` is given a handle that does the same through the buffer, then the function, and then its arguments. */
function shapeOf(vm: Vm, entryPoint: JavaObject): DowncallShape {
  const { parameterKinds, resultKind } = kindsOf(vm, entryPoint.requireObject('methodType'));
  const decode = (place: bigint): Place => ({
    storage: REGISTER_STORAGES[Number(place >> INDEX_BITS)],
    index: Number(BigInt.asUintN(Number(INDEX_BITS), place)),
  });
  const placesIn = (field: string): Place[] => Array.from(entryPoint.requireObject(field).longs(), decode);
  const places = [StubArgument.Target, ...placesIn('argMoves')];
  return {
    moves: places.map((place, index) => ({ place, kind: parameterKinds[index], position: index + 1 })),
    resultKind,
    results: placesIn('returnMoves'),
    // HotSpot lets a function that is marked as trivial call back until its caller is compiled.
    isCritical: false,
  };
}

export function linkToIncubatorNative(vm: Vm, method: JavaMethod, args: readonly Value[]): Value | Task<Value> {
  const downcalls = vm.state(Downcalls);
  const entryPoint = args.at(-1) as JavaObject;
  if (entryPoint.getInt(NUMBER_FIELD) === 0) entryPoint.set(NUMBER_FIELD, downcalls.numberOf(shapeOf(vm, entryPoint)));
  return downcalls.call(method, args, NUMBER_FIELD);
}

function allocateUpcallStub(vm: Vm, handle: JavaObject, abi: JavaObject, bufferLayout: JavaObject): bigint {
  const layout = vm.state(BufferLayout);
  layout.learn(abi, bufferLayout);
  const shape: UpcallShape = {
    blockBytes: layout.bytes,
    takeArguments(channel, block) {
      layout.toBuffer('inputs', channel, block);
      copySlot(vm.memory, block + CallBuffer.stack, channel.record + ChannelRecord.stack);
    },
    *invoke(target, channel, block) {
      const buffer = vm.state(CRuntime).pointerTo(block);
      yield* vm.callStatic(UPCALL_HANDLER, 'invoke(Ljava/lang/invoke/MethodHandle;J)V', target, buffer);
      layout.toChannel('outputs', channel, block);
    },
  };
  return vm.state(Upcalls).createStub(handle, shape);
}

const ABI = 'Ljdk/internal/foreign/abi/ABIDescriptor;Ljdk/internal/foreign/abi/BufferLayout;';

export const INCUBATOR_LINKER_NATIVES: VmNatives = {
  'jdk/internal/invoke/NativeEntryPoint': {
    'vmStorageToVMReg(II)J': (_, storage: number, index: number) => (BigInt(storage) << INDEX_BITS) | BigInt(index),
  },
  [INVOKER]: {
    // No code is generated, but this is where a program learns that koffi is missing.
    [`generateAdapter(${ABI})J`]: (vm, abi: JavaObject, layout: JavaObject) => {
      vm.state(Crossing);
      vm.state(BufferLayout).learn(abi, layout);
      return 0n;
    },
    'invokeNative(JJ)V': callThroughBuffer,
  },
  [UPCALL_HANDLER]: {
    'supportsOptimizedUpcalls()Z': () => false,
    [`allocateUpcallStub(Ljava/lang/invoke/MethodHandle;${ABI})J`]: allocateUpcallStub,
  },
};
