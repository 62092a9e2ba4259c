/** State that lasts as long as a Java object. Java 2D's disposer thread says when that has been collected. */
import type { JavaObject, NativeInterface, NativeTable, Task } from '../../lib/runtime/native-interface.ts';
import { HandleTable } from '../host/handle-table.ts';

export interface Disposable {
  dispose(): void;
}

class Disposables extends HandleTable<Disposable> {}

/** Where C code names the function that frees a record. The disposer only insists that it is not 0. */
const DISPOSE_FUNCTION = 1n;

/** Gives the handle by which Java code can name the state. */
export function* attach(vm: NativeInterface, owner: JavaObject, state: Disposable): Task<bigint> {
  const handle = vm.state(Disposables).add(state);
  yield* vm.callStatic('sun/java2d/Disposer', 'addRecord(Ljava/lang/Object;JJ)V', owner, DISPOSE_FUNCTION, handle);
  return handle;
}

export function attached<T extends Disposable>(vm: NativeInterface, handle: bigint): T {
  return vm.state(Disposables).get(handle) as T;
}

export const DISPOSER_NATIVES: NativeTable = {
  'sun/java2d/DefaultDisposerRecord': {
    'invokeNativeDispose(JJ)V': (vm, _function: bigint, handle: bigint) =>
      vm.state(Disposables).remove(handle).dispose(),
  },
};
