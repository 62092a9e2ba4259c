/** The linker of 25. The library's portable one expects libffi, whose part is played here by koffi. */
import { alignUp } from '../memory/address-map.ts';
import { ArrayHeader } from '../memory/layout.ts';
import { JavaException } from '../runtime/java-exception.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { toJavaAddress } from '../runtime/native-memory.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import type { Nullable, VmNatives } from '../vm-natives/arguments.ts';
import { type CFunction, CRuntime, type TypeSpec } from './c-runtime.ts';
import { type CType, CTypes, POINTER_BYTES, SCALAR_NAMES, STRUCT_TAG } from './c-types.ts';
import { failBelowC, runCallback } from './callbacks.ts';

const LIB_FALLBACK = 'jdk/internal/foreign/abi/fallback/LibFallback';
const FFI_OK = 0;
const DEFAULT_ABI = 2;
const INT_BYTES = 4;

interface Signature {
  readonly result: CType;
  readonly parameters: readonly CType[];
  readonly prototype: TypeSpec;
  readonly functions: Map<bigint, CFunction>;
}

type Downcall = [
  signature: bigint,
  target: bigint,
  result: bigint,
  values: bigint,
  errnoBase: Nullable,
  errnoOffset: bigint,
  capturedStates: number,
  heapBases: Nullable,
];

class Linker {
  /** By the address of the library's `ffi_cif`. One that is freed is replaced when its address is used again. */
  private readonly signatures = new Map<bigint, Signature>();
  private readonly closures = new Map<bigint, JavaObject>();
  private readonly c: CRuntime;
  private readonly types: CTypes;

  constructor(private readonly vm: Vm) {
    this.c = vm.state(CRuntime);
    this.types = vm.state(CTypes);
  }

  get mayCallBack(): boolean {
    return this.closures.size > 0;
  }

  prepare(cif: bigint, count: number, resultType: bigint, parameterTypes: bigint): number {
    const { types } = this;
    const result = types.at(resultType);
    const parameters = Array.from({ length: count }, (_, index) => types.at(types.pointerIn(parameterTypes, index)));
    const specs = parameters.map(({ spec }) => spec);
    try {
      const prototype = this.c.koffi.proto(result.spec, specs);
      this.signatures.set(cif, { result, parameters, prototype, functions: new Map() });
    } catch (error) {
      const message = `tsjava does not support this function descriptor: ${(error as Error).message}`;
      throw new JavaException('java/lang/IllegalArgumentException', message);
    }
    return FFI_OK;
  }

  call(...[cif, target, resultAddress, values, errnoBase, errnoOffset, capturedStates, heapBases]: Downcall): void {
    const { result, parameters, prototype, functions } = this.signatures.get(cif) as Signature;
    let callee = functions.get(target);
    if (!callee) {
      callee = this.c.functionAt(target, prototype);
      functions.set(target, callee);
    }
    const args = parameters.map((type, index) => {
      const value = type.read(this.types.pointerIn(values, index));
      return heapBases ? this.within(heapBases.element(index), value as bigint) : value;
    });
    const value = callee(...args);
    if (capturedStates !== 0) {
      const errno = this.c.koffi.errno();
      this.vm.nativeMemory.view(this.within(errnoBase, errnoOffset), INT_BYTES).writeInt32LE(errno);
    }
    result.write(resultAddress, value);
  }

  *callAtSafepoint(...downcall: Downcall): Task<void> {
    this.call(...downcall);
  }

  createClosure(cif: bigint, handle: JavaObject): bigint {
    const signature = this.signatures.get(cif) as Signature;
    const target = this.vm.retain(handle);
    const pointer = this.c.pointerTo((...args) => this.upcall(signature, target, args), signature.prototype);
    this.closures.set(pointer, target);
    return pointer;
  }

  freeClosure(pointer: bigint): void {
    this.c.koffi.unregister(pointer);
    this.vm.releaseHandle(this.closures.get(pointer) as JavaObject);
    this.closures.delete(pointer);
  }

  /** The address of a place in a heap segment's array. Without an array, the offset is the value itself. */
  private within(array: Nullable, offset: bigint): bigint {
    return array ? this.vm.nativeMemory.forC(toJavaAddress(array.ref + ArrayHeader.elements)) + offset : offset;
  }

  /** One block holds the pointers to the arguments, the arguments, and then the result. */
  private upcall({ result, parameters }: Signature, target: JavaObject, args: readonly unknown[]): unknown {
    const { vm } = this;
    const { nativeMemory } = vm;
    const room = (type: CType): number => alignUp(type.bytes, POINTER_BYTES);
    const tableBytes = parameters.length * POINTER_BYTES;
    const block = nativeMemory.allocate(parameters.reduce((sum, type) => sum + room(type), tableBytes + room(result)));
    const table = nativeMemory.view(block, tableBytes);
    let next = block + BigInt(tableBytes);
    for (const [index, type] of parameters.entries()) {
      table.writeBigInt64LE(next, index * POINTER_BYTES);
      type.write(next, args[index]);
      next += BigInt(room(type));
    }
    try {
      runCallback(vm, vm.callStatic(LIB_FALLBACK, 'doUpcall(JJLjava/lang/invoke/MethodHandle;)V', next, block, target));
      return result.read(next);
    } catch (error) {
      if (error instanceof JavaException) failBelowC(vm, 'an exception escaped from a callback from C');
      throw error;
    } finally {
      nativeMemory.free(block);
    }
  }
}

function downcall(vm: Vm, ...args: Downcall): Task<void> | undefined {
  const linker = vm.state(Linker);
  if (linker.mayCallBack) return linker.callAtSafepoint(...args);
  linker.call(...args);
  return undefined;
}

export const LINKER_NATIVES: VmNatives = {
  [LIB_FALLBACK]: {
    ...Object.fromEntries(
      SCALAR_NAMES.map((name) => [`ffi_type_${name}()J`, (vm: Vm) => vm.state(CTypes).recordOf(name)]),
    ),
    'init()Z': (vm) => Boolean(vm.state(Linker)),
    'sizeofCif()J': () => BigInt(POINTER_BYTES),
    'ffi_default_abi()I': () => DEFAULT_ABI,
    'ffi_type_struct()S': () => STRUCT_TAG,
    'ffi_sizeof_short()I': () => 2,
    'ffi_sizeof_int()I': () => INT_BYTES,
    'ffi_sizeof_long()I': () => 8,
    'ffi_sizeof_wchar()I': () => 4,
    'alignof_long_long()I': () => 8,
    'alignof_double()I': () => 8,
    'ffi_prep_cif(JIIJJ)I': (vm, cif: bigint, _abi: number, count: number, result: bigint, parameters: bigint) =>
      vm.state(Linker).prepare(cif, count, result, parameters),
    // Linux passes variadic arguments as it does fixed ones.
    'ffi_prep_cif_var(JIIIJJ)I': (
      vm,
      ...[cif, , , count, result, parameters]: [bigint, number, number, number, bigint, bigint]
    ) => vm.state(Linker).prepare(cif, count, result, parameters),
    'ffi_get_struct_offsets(IJJ)I': (vm, _abi: number, type: bigint, target: bigint) => {
      const offsets = BigInt64Array.from(vm.state(CTypes).at(type).offsets ?? [], BigInt);
      vm.nativeMemory.view(target, offsets.byteLength).set(new Uint8Array(offsets.buffer));
      return FFI_OK;
    },
    'doDowncall(JJJJLjava/lang/Object;JI[Ljava/lang/Object;I)V': downcall,
    'createClosure(JLjava/lang/Object;[J)I': (vm, cif: bigint, target: JavaObject, pointers: JavaObject) => {
      const pointer = vm.state(Linker).createClosure(cif, target);
      pointers.longs().fill(pointer);
      return FFI_OK;
    },
    'freeClosure(JJ)V': (vm, pointer: bigint) => vm.state(Linker).freeClosure(pointer),
  },
};
