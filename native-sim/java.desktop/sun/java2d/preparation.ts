/**
 * Many headless programs use `Color`, or set up a `BufferedImage` that they never draw on. Those classes are written in
 * Java, and call into libawt only to prepare its drawing loops. We implement none of those loops, so
 * Java 2D falls back on its loops in Java, and whatever needs a native one fails by name.
 */
import type { NativeInterface, NativeTable, Task } from '../../../../lib/runtime/native-interface.ts';

const LOOPS = 'sun/java2d/loops';
const CLASS = 'Ljava/lang/Class;';

const nothingToPrepare = (): void => {};

/** Java 2D counts on the C code's look at this class to have initialized it. */
function* initializeHints(vm: NativeInterface): Task<void> {
  yield* vm.initialize('sun/awt/SunHints');
}

/** No `Graphics` can be made unless a blending loop is registered. This one claims all formats, and fails if it is used. */
function* registerNativeLoops(vm: NativeInterface): Task<void> {
  const anySurface = vm.statics(yield* vm.initialize(`${LOOPS}/SurfaceType`)).requireObject('Any');
  const anyComposite = vm.statics(yield* vm.initialize(`${LOOPS}/CompositeType`)).requireObject('Any');
  const descriptor = `(JL${LOOPS}/SurfaceType;L${LOOPS}/CompositeType;L${LOOPS}/SurfaceType;)V`;
  const blend = yield* vm.construct(`${LOOPS}/MaskBlit`, descriptor, 0n, anySurface, anyComposite, anySurface);
  const primitives = vm.newArray(`${LOOPS}/GraphicsPrimitive`, [blend]);
  yield* vm.callStatic(`${LOOPS}/GraphicsPrimitiveMgr`, `register([L${LOOPS}/GraphicsPrimitive;)V`, primitives);
}

export const JAVA_2D_NATIVES: NativeTable = {
  'sun/awt/image/BufImgSurfaceData': {
    [`initIDs(${CLASS.repeat(2)})V`]: nothingToPrepare,
    'initRaster(Ljava/lang/Object;IIIIIILjava/awt/image/IndexColorModel;)V': nothingToPrepare,
  },
  'sun/java2d/loops/GraphicsPrimitiveMgr': {
    [`initIDs(${CLASS.repeat(11)})V`]: initializeHints,
    'registerNativeLoops()V': registerNativeLoops,
  },
  'sun/java2d/pipe/SpanClipRenderer': { [`initIDs(${CLASS.repeat(2)})V`]: nothingToPrepare },
};
