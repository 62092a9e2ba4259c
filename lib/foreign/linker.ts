/** The linker of 25. The library assigns arguments to the registers of x86-64, and asks for stubs that move them. */

import type { JavaMethod } from '../runtime/classes/java-method.ts';
import { polymorphicInstance } from '../runtime/invoke/call-sites.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { VmNatives } from '../runtime/native-arguments.ts';
import type { Value } from '../runtime/native-interface.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { ARGUMENT_BYTES } from '../stubs/calling-convention.ts';
import { Downcalls, type Move } from './downcalls.ts';
import { linkToIncubatorNative } from './incubator-linker.ts';
import { type Kinds, kindsOf } from './method-types.ts';
import { Registers, Storage, VECTOR_BYTES } from './registers.ts';
import { type UpcallShape, Upcalls } from './upcalls.ts';

/** An upcall's block starts with room for a result in any two registers, and goes on with the arguments. */
const RESULT_BYTES = 2 * VECTOR_BYTES;

const storagesOf = (array: JavaObject): number[] =>
  array.elements().map((storage) => (storage as JavaObject).getInt('type'));

/** The offset in a heap segment's array has no place of its own. */
function movesOf({ parameterKinds }: Kinds, storages: JavaObject): Move[] {
  return storages.elements().flatMap((place, position) => {
    if (!place) return [];
    const [storage, index] = [place.getInt('type'), place.getInt('indexOrOffset')];
    return [{ kind: parameterKinds[position], position, storage, index }];
  });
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
    resultStorages: storagesOf(results),
    isCritical: !mayCallBack,
  });
  return BigInt(number);
}

/** The body of `MethodHandle.linkToNative` with the descriptor of `method`, on either release. */
export function linkToNative(vm: Vm, method: JavaMethod, args: readonly Value[]): Value | Task<Value> {
  if (vm.release === 17) return linkToIncubatorNative(vm, method, args);
  return vm.state(Downcalls).call(method, args, 'downcallStubAddress');
}

function describeUpcall(vm: Vm, kinds: Kinds, moves: readonly Move[], resultStorages: readonly number[]): UpcallShape {
  const { parameterKinds, resultKind } = kinds;
  const registers = vm.state(Registers);
  const offsetOf = ({ position }: Move): number => RESULT_BYTES + position * ARGUMENT_BYTES;
  const inRegisters = moves
    .filter(({ storage }) => storage === Storage.INTEGER || storage === Storage.VECTOR)
    .map((move) =>
      move.kind === 'D' ? registers.whole(move.storage, offsetOf(move)) : registers.scalar(move.kind, offsetOf(move)),
    );
  const onStack = registers.stack(moves.filter(({ storage }) => storage === Storage.STACK).map(offsetOf));

  const methodHandle = vm.bootClass('java/lang/invoke/MethodHandle');
  const generic = vm.methodNamed(methodHandle, 'invokeBasic([Ljava/lang/Object;)Ljava/lang/Object;');
  const invokeBasic = polymorphicInstance(vm, generic, `(${parameterKinds.join('')})${resultKind}`);
  return {
    parameters: [...inRegisters, ...onStack],
    result: registers.result(resultKind, resultStorages),
    blockBytes: RESULT_BYTES + moves.length * ARGUMENT_BYTES,
    *invoke(handle, block, address) {
      // All that a stub gives of its own is the buffer for a result.
      const args = moves.map((move) =>
        move.storage === Storage.STUB ? address : vm.heap.read(block + offsetOf(move), move.kind),
      );
      const value = yield* vm.call(invokeBasic, handle, ...args);
      if (resultKind !== 'V') vm.heap.write(block, resultKind, value);
    },
  };
}

function makeUpcallStub(vm: Vm, handle: JavaObject, _abi: JavaObject, places: JavaObject): bigint {
  const kinds = kindsOf(vm, handle.requireObject('type'));
  const moves = movesOf(kinds, places.requireObject('argRegs'));
  const results = storagesOf(places.requireObject('retRegs'));
  const key = JSON.stringify([moves, kinds.resultKind, results]);
  return vm.state(Upcalls).createStub(handle, key, () => describeUpcall(vm, kinds, moves, results));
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
