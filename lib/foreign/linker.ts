/** The linker of 25. The library assigns arguments to registers, and asks for stubs that move them. */

import type { JavaMethod } from '../runtime/classes/java-method.ts';
import { polymorphicInstance } from '../runtime/invoke/call-sites.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { VmNatives } from '../runtime/native-arguments.ts';
import type { Value } from '../runtime/native-interface.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { ARGUMENT_BYTES } from '../stubs/calling-convention.ts';
import { CRuntime } from './c-runtime.ts';
import { copySlot, offsetOfPlace, type Place } from './channel.ts';
import { bufferOffsets, Downcalls, type Move, type StubArgument } from './downcalls.ts';
import { linkToIncubatorNative } from './incubator-linker.ts';
import { type Kinds, kindsOf } from './method-types.ts';
import { type UpcallShape, Upcalls } from './upcalls.ts';

/** An upcall's block starts with room for a result in four vector registers, and goes on with the arguments. */
const RESULT_BYTES = 64;

/** The library numbers its kinds of storage in this order. Arguments for the VM itself have the next number. */
const STORAGES_BY_TYPE: Readonly<Record<string, readonly (Place['storage'] | undefined)[]>> = {
  x64: ['integer', 'vector', undefined, 'stack'],
  arm64: ['integer', 'vector', 'stack'],
};

function placeOf(vmStorage: JavaObject): Place | StubArgument {
  const storage = STORAGES_BY_TYPE[process.arch]?.[vmStorage.getInt('type')];
  const index = vmStorage.getInt('indexOrOffset');
  return storage ? { storage, index } : index;
}

const registersOf = (array: JavaObject): Place[] =>
  array.elements().map((each) => placeOf(each as JavaObject) as Place);

/** The offset in a heap segment's array has no place of its own. */
function movesOf({ parameterKinds }: Kinds, storages: JavaObject): Move[] {
  return storages
    .elements()
    .flatMap((storage, position) =>
      storage ? [{ kind: parameterKinds[position], position, place: placeOf(storage) }] : [],
    );
}

type StubRequest = [
  methodType: JavaObject,
  abi: JavaObject,
  argumentStorages: JavaObject,
  resultStorages: JavaObject,
  needsReturnBuffer: boolean,
  capturedStates: number,
  mayCallBack: boolean,
];

function makeDowncallStub(vm: Vm, ...[methodType, , args, results, , , mayCallBack]: StubRequest): bigint {
  const kinds = kindsOf(vm, methodType);
  const number = vm.state(Downcalls).numberOf({
    moves: movesOf(kinds, args),
    resultKind: kinds.resultKind,
    results: registersOf(results),
    isCritical: !mayCallBack,
  });
  return BigInt(number);
}

/** The body of `MethodHandle.linkToNative` with the descriptor of `method`, on either release. */
export function linkToNative(vm: Vm, method: JavaMethod, args: readonly Value[]): Value | Task<Value> {
  if (vm.release === 17) return linkToIncubatorNative(vm, method, args);
  return vm.state(Downcalls).call(method, args, 'downcallStubAddress');
}

function describeUpcall(vm: Vm, kinds: Kinds, moves: readonly Move[], results: readonly Place[]): UpcallShape {
  const { memory, heap } = vm;
  const { parameterKinds, resultKind } = kinds;
  const offsetOf = ({ position }: Move): number => RESULT_BYTES + position * ARGUMENT_BYTES;
  const resultOffsets = bufferOffsets(results);
  const methodHandle = vm.bootClass('java/lang/invoke/MethodHandle');
  const generic = vm.methodNamed(methodHandle, 'invokeBasic([Ljava/lang/Object;)Ljava/lang/Object;');
  const invokeBasic = polymorphicInstance(vm, generic, `(${parameterKinds.join('')})${resultKind}`);
  return {
    blockBytes: RESULT_BYTES + moves.length * ARGUMENT_BYTES,
    takeArguments(channel, block) {
      for (const move of moves) {
        // All that a stub gives of its own is the buffer for a result.
        if (typeof move.place === 'object') copySlot(memory, block + offsetOf(move), channel.incoming(move.place));
        else heap.write(block + offsetOf(move), 'J', vm.state(CRuntime).pointerTo(block));
      }
    },
    *invoke(handle, channel, block) {
      const args = moves.map((move) => heap.read(block + offsetOf(move), move.kind));
      const value = yield* vm.call(invokeBasic, handle, ...args);
      if (resultKind !== 'V') heap.write(block, resultKind, value);
      for (const [index, place] of results.entries()) {
        copySlot(memory, channel.record + offsetOfPlace(place), block + resultOffsets[index]);
      }
    },
  };
}

function makeUpcallStub(vm: Vm, handle: JavaObject, _abi: JavaObject, places: JavaObject): bigint {
  const kinds = kindsOf(vm, handle.requireObject('type'));
  const moves = movesOf(kinds, places.requireObject('argRegs'));
  return vm
    .state(Upcalls)
    .createStub(handle, describeUpcall(vm, kinds, moves, registersOf(places.requireObject('retRegs'))));
}

const PACKAGE = 'jdk/internal/foreign/abi';
const ABI = `L${PACKAGE}/ABIDescriptor;`;
const STORAGES = `[L${PACKAGE}/VMStorage;`;

export const LINKER_NATIVES: VmNatives = {
  [`${PACKAGE}/NativeEntryPoint`]: {
    [`makeDowncallStub(Ljava/lang/invoke/MethodType;${ABI}${STORAGES}${STORAGES}ZIZ)J`]: makeDowncallStub,
    // Other entry points may share the downcall, so it stays.
    'freeDowncallStub0(J)Z': () => true,
  },
  [`${PACKAGE}/UpcallLinker`]: {
    [`makeUpcallStub(Ljava/lang/invoke/MethodHandle;${ABI}L${PACKAGE}/UpcallLinker$CallRegs;ZJ)J`]: makeUpcallStub,
  },
  // 17 has this one too.
  [`${PACKAGE}/UpcallStubs`]: {
    'freeUpcallStub0(J)Z': (vm, stub: bigint) => vm.state(Upcalls).freeStub(stub),
  },
};
