/** The `CLinker` of 17. The library assigns arguments to the registers of x86-64 itself, and hands them over in a buffer. */
import { FrameRecord, Slot } from '../memory/layout.ts';
import { JavaException } from '../runtime/java-exception.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import type { VmNatives } from '../vm-natives/arguments.ts';
import { type CFunction, type CInteger, CRuntime, type TypeSpec } from './c-runtime.ts';
import { failBelowC, runCallback } from './callbacks.ts';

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
const Storage = { INTEGER: 0, VECTOR: 1, STACK: 3 };
const SLOT_BYTES = 8;
const VECTOR_BYTES = 16;
const INTEGER_REGISTERS = 6;
const VECTOR_REGISTERS = 8;
/** Which local of `invokeMoves`, the one caller of `invokeNative`, says where the result will be. */
const RESULT_MOVES_LOCAL = 5;

/** Eight bytes of the buffer, which stand for a register or a slot of the stack. */
interface Place {
  readonly offset: number;
  readonly isVector: boolean;
}

const places = (count: number, start: number, isVector: boolean): Place[] =>
  Array.from({ length: count }, (_, index) => ({
    offset: start + index * (isVector ? VECTOR_BYTES : SLOT_BYTES),
    isVector,
  }));
const typeOf = ({ isVector }: Place): string => (isVector ? 'double' : 'int64_t');
const read = (buffer: Buffer, { offset, isVector }: Place): CInteger =>
  isVector ? buffer.readDoubleLE(offset) : buffer.readBigInt64LE(offset);

function write(buffer: Buffer, { offset, isVector }: Place, value: CInteger): void {
  if (isVector) buffer.writeDoubleLE(value as number, offset);
  else buffer.writeBigInt64LE(BigInt(value), offset);
}

function storagesOf(moves: JavaObject, type: number): JavaObject[] {
  const storages = moves.elements().map((move) => (move as JavaObject).requireObject('storage'));
  return storages.filter((storage) => storage.getInt('type') === type);
}

/** Always two registers, which C returns as it would a struct of two such members. */
function resultPlaces(moves: JavaObject): Place[] {
  const integers = places(2, CallBuffer.integerResults, false);
  const vectors = places(2, CallBuffer.vectorResults, true);
  if (storagesOf(moves, Storage.INTEGER).length > 1) return integers;
  return storagesOf(moves, Storage.VECTOR).length > 1 ? vectors : [integers[0], vectors[0]];
}

function callersResultMoves({ stack, memory }: Vm): JavaObject {
  let locals = 0;
  stack.walk(({ method }, frame) => {
    locals = memory.word(frame + FrameRecord.locals);
    return method.isNative;
  });
  return stack.read(locals + RESULT_MOVES_LOCAL * Slot.SIZE, 'L') as JavaObject;
}

class RegisterLinker {
  private readonly c: CRuntime;
  private readonly registers = [
    ...places(INTEGER_REGISTERS, CallBuffer.integers, false),
    ...places(VECTOR_REGISTERS, CallBuffer.vectors, true),
  ];
  private readonly functions = new Map<string, CFunction>();
  private readonly stubs = new Map<bigint, JavaObject>();

  constructor(private readonly vm: Vm) {
    if (process.arch !== 'x64')
      throw new JavaException('java/lang/UnsatisfiedLinkError', `tsjava does not support CLinker on ${process.arch}`);
    this.c = vm.state(CRuntime);
  }

  *call(address: bigint): Task<void> {
    const { nativeMemory } = this.vm;
    const results = resultPlaces(callersResultMoves(this.vm));
    const buffer = nativeMemory.view(address, CallBuffer.bytes);
    const target = buffer.readBigInt64LE(CallBuffer.target);
    const stackBytes = Number(buffer.readBigInt64LE(CallBuffer.stackBytes));
    const stackArguments = nativeMemory.view(buffer.readBigInt64LE(CallBuffer.stack), stackBytes);
    const slots = places(stackBytes / SLOT_BYTES, 0, false);
    const key = [target, stackBytes, ...results.map(typeOf)].join();
    const callee = this.functions.get(key) ?? this.c.functionAt(target, this.prototype(slots, results));
    this.functions.set(key, callee);
    const { first, second } = callee(
      ...this.registers.map((place) => read(buffer, place)),
      ...slots.map((place) => read(stackArguments, place)),
    ) as Record<string, CInteger>;
    write(buffer, results[0], first);
    write(buffer, results[1], second);
  }

  /** The handle is `invokeMoves`, bound to its target, the moves of the arguments and those of the result. */
  createStub(handle: JavaObject): bigint {
    const onStack = storagesOf(handle.requireObject('argL2'), Storage.STACK).map((storage) => storage.getInt('index'));
    const slots = places(Math.max(-1, ...onStack) + 1, CallBuffer.bytes, false);
    const results = resultPlaces(handle.requireObject('argL3'));
    const target = this.vm.retain(handle);
    const callback = (...args: CInteger[]): object => this.upcall(target, slots, results, args);
    const stub = this.c.pointerTo(callback, this.prototype(slots, results));
    this.stubs.set(stub, target);
    return stub;
  }

  freeStub(stub: bigint): boolean {
    const target = this.stubs.get(stub);
    if (!target) return false;
    this.c.koffi.unregister(stub);
    this.vm.releaseHandle(target);
    return this.stubs.delete(stub);
  }

  private upcall(target: JavaObject, slots: Place[], results: Place[], args: CInteger[]): object {
    const { vm } = this;
    const bytes = CallBuffer.bytes + slots.length * SLOT_BYTES;
    const address = vm.nativeMemory.allocate(bytes);
    const buffer = vm.nativeMemory.view(address, bytes);
    buffer.writeBigInt64LE(address + BigInt(CallBuffer.bytes), CallBuffer.stack);
    for (const [index, place] of [...this.registers, ...slots].entries()) write(buffer, place, args[index]);
    try {
      runCallback(vm, vm.callStatic(UPCALL_HANDLER, 'invoke(Ljava/lang/invoke/MethodHandle;J)V', target, address));
      return { first: read(buffer, results[0]), second: read(buffer, results[1]) };
    } catch (error) {
      if (error instanceof JavaException) failBelowC(vm, 'an exception escaped from a callback from C');
      throw error;
    } finally {
      vm.nativeMemory.free(address);
    }
  }

  private prototype(slots: Place[], [first, second]: Place[]): TypeSpec {
    const { koffi } = this.c;
    const result = koffi.struct({ first: typeOf(first), second: typeOf(second) });
    return koffi.proto(result, [...this.registers, ...slots].map(typeOf));
  }
}

const ABI = 'Ljdk/internal/foreign/abi/ABIDescriptor;Ljdk/internal/foreign/abi/BufferLayout;';

export const INCUBATOR_LINKER_NATIVES: VmNatives = {
  [INVOKER]: {
    [`generateAdapter(${ABI})J`]: (vm) => {
      vm.state(RegisterLinker);
      // Otherwise the library wraps each call in a form that is meant for HotSpot's optimizing compiler.
      vm.statics(INVOKER).set('USE_INTRINSICS', false);
      return 0n;
    },
    'invokeNative(JJ)V': (vm, _adapter: bigint, buffer: bigint) => vm.state(RegisterLinker).call(buffer),
  },
  [UPCALL_HANDLER]: {
    'supportsOptimizedUpcalls()Z': () => false,
    [`allocateUpcallStub(Ljava/lang/invoke/MethodHandle;${ABI})J`]: (vm, handle: JavaObject) =>
      vm.state(RegisterLinker).createStub(handle),
  },
  'jdk/internal/foreign/abi/UpcallStubs': {
    'freeUpcallStub0(J)Z': (vm, stub: bigint) => vm.state(RegisterLinker).freeStub(stub),
  },
};
