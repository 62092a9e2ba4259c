/**
 * The `CLinker` of 17. The library assigns arguments to the registers of x86-64 itself. A downcall that uses no stack and
 * has at most one register of result ends in `linkToNative`. Any other, and every upcall, has the registers in a buffer.
 */
import { OUTGOING_ARGUMENTS } from '../memory/address-map.ts';
import { FrameRecord, Slot } from '../memory/layout.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { VmNatives } from '../runtime/native-arguments.ts';
import type { Value } from '../runtime/native-interface.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { CCaller, type DowncallShape, Downcalls, StubArgument } from './downcalls.ts';
import { kindsOf } from './method-types.ts';
import { type Operand, Registers, SLOT_BYTES, Storage, VECTOR_BYTES } from './registers.ts';
import { type UpcallShape, Upcalls } from './upcalls.ts';

const INVOKER = 'jdk/internal/foreign/abi/ProgrammableInvoker';
const UPCALL_HANDLER = 'jdk/internal/foreign/abi/ProgrammableUpcallHandler';

const CallBuffer = {
  target: 0,
  stackBytes: 8,
  stack: 16,
  integers: 24,
  vectors: 80,
  integerResults: 208,
  vectorResults: 224,
  bytes: 320,
};
const INTEGER_REGISTERS = 6;
const VECTOR_REGISTERS = 8;
/** Which local of `invokeMoves`, the one caller of `invokeNative`, says where the result will be. */
const RESULT_MOVES_LOCAL = 5;
/** The library holds a place as one `long` of the VM's choosing: here the storage, above an index of this many bits. */
const INDEX_BITS = 32n;
/** A field of an entry point that only the VM reads, and that is 0 on Linux, so it can hold the downcall's number. */
const NUMBER_FIELD = 'shadowSpace';

const offsets = (count: number, start: number, step: number): number[] =>
  Array.from({ length: count }, (_, index) => start + index * step);

const storagesOf = (moves: JavaObject): number[] =>
  moves.elements().map((move) => (move as JavaObject).requireObject('storage').getInt('type'));

/** The registers that a call with this many of each sort takes from the buffer. */
function argumentsIn(registers: Registers, integers: number, vectors: number, areExact: boolean): Operand[] {
  const vector = (offset: number): Operand =>
    areExact ? registers.whole(Storage.VECTOR, offset) : registers.scalar('D', offset);
  return [
    ...offsets(integers, CallBuffer.integers, SLOT_BYTES).map((offset) => registers.scalar('J', offset)),
    ...offsets(vectors, CallBuffer.vectors, VECTOR_BYTES).map(vector),
  ];
}

/** Always two registers, among which are those that are wanted. */
function resultIn(registers: Registers, storages: readonly number[]): Operand {
  const integer = (index: number): Operand => registers.scalar('J', CallBuffer.integerResults + index * SLOT_BYTES);
  const vector = (index: number): Operand =>
    registers.whole(Storage.VECTOR, CallBuffer.vectorResults + index * VECTOR_BYTES);
  if (!storages.includes(Storage.VECTOR)) return registers.pair(integer(0), integer(1));
  return registers.pair(vector(0), storages.includes(Storage.INTEGER) ? integer(0) : vector(1));
}

function callersResultMoves({ stack, memory }: Vm): JavaObject {
  let locals = 0;
  stack.walk(({ method }, frame) => {
    locals = memory.word(frame + FrameRecord.locals);
    return method.isNative;
  });
  return stack.read(locals + RESULT_MOVES_LOCAL * Slot.SIZE, 'L') as JavaObject;
}

/** `stackBytes` of arguments for the stack follow the buffer. */
function stackIn(registers: Registers, stackBytes: number): Operand[] {
  return registers.stack(offsets(stackBytes / SLOT_BYTES, CallBuffer.bytes, SLOT_BYTES));
}

class BufferedDowncalls {
  private readonly callers = new Map<string, CCaller>();

  constructor(private readonly vm: Vm) {}

  *call(address: bigint): Task<void> {
    const { vm } = this;
    const { memory, nativeMemory } = vm;
    const buffer = nativeMemory.linearAddress(address);
    const stackBytes = memory.word(buffer + CallBuffer.stackBytes);
    const stack = nativeMemory.view(memory.data.getBigInt64(buffer + CallBuffer.stack, true), stackBytes);
    const caller = this.callerFor(stackBytes, storagesOf(callersResultMoves(vm)));
    memory.copy(OUTGOING_ARGUMENTS, buffer, CallBuffer.bytes);
    memory.bytes.set(stack, OUTGOING_ARGUMENTS + CallBuffer.bytes);
    caller.result.write(buffer, caller.call(buffer + CallBuffer.target, OUTGOING_ARGUMENTS));
  }

  private callerFor(stackBytes: number, resultStorages: readonly number[]): CCaller {
    const key = [stackBytes, ...resultStorages].join();
    if (!this.callers.has(key)) {
      const registers = this.vm.state(Registers);
      const inRegisters = argumentsIn(registers, INTEGER_REGISTERS, VECTOR_REGISTERS, false);
      const parameters = [...inRegisters, ...stackIn(registers, stackBytes)];
      this.callers.set(key, new CCaller(this.vm, parameters, resultIn(registers, resultStorages)));
    }
    return this.callers.get(key) as CCaller;
  }
}

/** `linkToNative` is given a handle that does the same through the buffer, then the function, and then its arguments. */
function shapeOf(vm: Vm, entryPoint: JavaObject): DowncallShape {
  const { parameterKinds, resultKind } = kindsOf(vm, entryPoint.requireObject('methodType'));
  const decode = (place: bigint): { storage: number; index: number } => ({
    storage: Number(place >> INDEX_BITS),
    index: Number(BigInt.asUintN(Number(INDEX_BITS), place)),
  });
  const placesIn = (field: string): ReturnType<typeof decode>[] =>
    Array.from(entryPoint.requireObject(field).longs(), decode);
  const places = [{ storage: Storage.STUB, index: StubArgument.TARGET }, ...placesIn('argMoves')];
  return {
    moves: places.map((place, index) => ({ ...place, kind: parameterKinds[index], position: index + 1 })),
    resultKind,
    resultStorages: placesIn('returnMoves').map(({ storage }) => storage),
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

function describeUpcall(vm: Vm, argumentStorages: readonly number[], resultStorages: readonly number[]): UpcallShape {
  const registers = vm.state(Registers);
  const count = (wanted: number): number => argumentStorages.filter((storage) => storage === wanted).length;
  const inRegisters = argumentsIn(registers, count(Storage.INTEGER), count(Storage.VECTOR), true);
  const stackBytes = count(Storage.STACK) * SLOT_BYTES;
  return {
    parameters: [...inRegisters, ...stackIn(registers, stackBytes)],
    result: resultIn(registers, resultStorages),
    blockBytes: CallBuffer.bytes + stackBytes,
    *invoke(handle, block, address) {
      vm.memory.data.setBigInt64(block + CallBuffer.stack, address + BigInt(CallBuffer.bytes), true);
      yield* vm.callStatic(UPCALL_HANDLER, 'invoke(Ljava/lang/invoke/MethodHandle;J)V', handle, address);
    },
  };
}

/** The handle is `invokeMoves`, bound to its target, the moves of the arguments and those of the result. */
function allocateUpcallStub(vm: Vm, handle: JavaObject): bigint {
  const args = storagesOf(handle.requireObject('argL2'));
  const results = storagesOf(handle.requireObject('argL3'));
  return vm.state(Upcalls).createStub(handle, JSON.stringify([args, results]), () => describeUpcall(vm, args, results));
}

const ABI = 'Ljdk/internal/foreign/abi/ABIDescriptor;Ljdk/internal/foreign/abi/BufferLayout;';

export const INCUBATOR_LINKER_NATIVES: VmNatives = {
  'jdk/internal/invoke/NativeEntryPoint': {
    'vmStorageToVMReg(II)J': (_, storage: number, index: number) => (BigInt(storage) << INDEX_BITS) | BigInt(index),
  },
  [INVOKER]: {
    // No code is generated, but this is where a program learns that koffi is missing.
    [`generateAdapter(${ABI})J`]: (vm) => {
      vm.state(Registers);
      return 0n;
    },
    'invokeNative(JJ)V': (vm, _adapter: bigint, buffer: bigint) => vm.state(BufferedDowncalls).call(buffer),
  },
  [UPCALL_HANDLER]: {
    'supportsOptimizedUpcalls()Z': () => false,
    [`allocateUpcallStub(Ljava/lang/invoke/MethodHandle;${ABI})J`]: allocateUpcallStub,
  },
};
