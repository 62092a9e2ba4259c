/** There is no display, whatever `DISPLAY` says, and no printing system. */
import type { NativeInterface, NativeTable, Task } from '../../lib/runtime/native-interface.ts';

/**
 * With `DISPLAY` set, as on any desktop, the class library goes on to open it. From here on it is told that it is
 * headless, so a program that only draws on images works, and one that opens a window gets `HeadlessException`.
 */
function* becomeHeadless(vm: NativeInterface): Task<void> {
  const environment = vm.statics(yield* vm.initialize('java/awt/GraphicsEnvironment'));
  if (yield* vm.callStatic('java/awt/GraphicsEnvironment', 'isHeadless()Z')) return;
  environment.set('headless', vm.statics('java/lang/Boolean').getObject('TRUE'));
  environment.set('defaultHeadless', vm.statics('java/lang/Boolean').getObject('FALSE'));
}

export const HEADLESS_NATIVES: NativeTable = {
  'java/awt/Toolkit': { 'initIDs()V': becomeHeadless },
  'sun/awt/X11GraphicsEnvironment': {
    'initDisplay(Z)V': becomeHeadless,
    'initGLX()Z': () => false,
    'initXRender(ZZ)Z': () => false,
  },
  'sun/awt/Win32GraphicsEnvironment': { 'initDisplay()V': becomeHeadless, 'isVistaOS()Z': () => true },
  'sun/awt/windows/WToolkit': {
    'startToolkitThread(Ljava/lang/Runnable;Ljava/lang/ThreadGroup;)Z': () => false,
    // False says that there is no loop of messages to run. The VM is then not to be kept alive for one.
    *'init()Z'(vm) {
      yield* vm.callStatic('sun/awt/AWTAutoShutdown', 'notifyToolkitThreadFree()V');
      return false;
    },
    // These settings apply only to windows.
    'setDynamicLayoutNative(Z)V': () => {},
    'setExtraMouseButtonsEnabledNative(Z)V': () => {},
    'postDispose()V': () => {},
    'nativeSync()V': () => {},
  },
  'sun/awt/windows/ThemeReader': { 'initThemes()Z': () => false },
  'sun/java2d/windows/WindowsFlags': { 'initNativeFlags()Z': () => false },
  // As on a system without libcups. Printing to PostScript files is written in Java, and works.
  'sun/print/CUPSPrinter': { 'initIDs()Z': () => false },
};
