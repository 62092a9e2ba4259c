import type { JavaException } from '../errors/java-exception.ts';
import type { Ref } from '../memory/address-map.ts';
import type { JavaMethod } from './classes/java-method.ts';
import type { NativeResult, Value } from './native-interface.ts';
import type { Task } from './task.ts';
import type { Vm } from './vm.ts';

/** What the runtime knows of JNI and the foreign linkers. */
export interface ForeignCalls {
  /** Runs a native method that a C library implements. */
  callJni(vm: Vm, method: JavaMethod, args: Value[]): NativeResult | Task<NativeResult>;
  /** Runs `MethodHandle.linkToNative` with one exact signature. */
  linkToNative(vm: Vm, method: JavaMethod, args: Value[]): NativeResult | Task<NativeResult>;
  /** Makes a downcall for compiled code. False if it has to go through `linkToNative` instead. */
  tryDowncall(vm: Vm, entryPoint: Ref): boolean;
  /** See `NativeInterface.catchMappingFaults`. */
  catchMappingFaults(vm: Vm, repair: () => void): void;
  /** The error for a thread that has `ThreadRecord.hasFaulted` set, which this clears. */
  takeMappingFault(vm: Vm): JavaException;
}
