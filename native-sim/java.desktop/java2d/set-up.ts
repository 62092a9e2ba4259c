/** What Java 2D has its natives do, once, before it draws anything. */
import type { NativeInterface, NativeTable, Task } from '../../../lib/runtime/native-interface.ts';
import { CLASS, LOOPS } from './descriptors.ts';
import { definePathHandler } from './paths.ts';
import { registerPrimitives } from './primitives.ts';

function* prepare(vm: NativeInterface): Task<void> {
  // Java 2D counts on the C code's look at this class to have initialized it.
  yield* vm.initialize('sun/awt/SunHints');
  yield* definePathHandler(vm);
}

export const SET_UP_NATIVES: NativeTable = {
  [`${LOOPS}/GraphicsPrimitiveMgr`]: {
    [`initIDs(${CLASS.repeat(11)})V`]: prepare,
    'registerNativeLoops()V': registerPrimitives,
  },
};
