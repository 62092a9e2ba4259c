/**
 * `System.loadLibrary`. The JDK's libraries whose natives are in native-sim count as linked into the VM, so their
 * files need not exist. Any other library is loaded through JNI.
 */

import { JavaException } from '../errors/java-exception.ts';
import { BUILT_IN_HANDLE, STANDARD_HANDLE } from '../foreign/libraries.ts';
import { IS_WINDOWS } from '../host/system.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { type Nullable, nonNull, type VmNatives } from '../runtime/native-arguments.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { loadLibrary, unloadLibrary } from './libraries.ts';

const BUILT_IN = [
  'java',
  'nio',
  'net',
  'zip',
  'jimage',
  'extnet',
  'prefs',
  'jaas',
  'rmi',
  'instrument',
  'attach',
  'management',
  'management_ext',
  'management_agent',
  'syslookup',
  'awt',
  'fontmanager',
  'javajpeg',
  'lcms',
  'mlib_image',
  ...(IS_WINDOWS ? ['freetype'] : []),
];

/** The JDK's other libraries, with the feature that each provides. */
const UNSUPPORTED: Readonly<Record<string, string | undefined>> = {
  jawt: 'the native interface to the windows of AWT',
  splashscreen: 'the splash screen of AWT',
  jsound: 'Java Sound',
  saproc: 'the HotSpot serviceability agent',
  sctp: 'SCTP',
  j2gss: 'native GSS-API providers',
  j2pcsc: 'smart cards',
  j2pkcs11: 'PKCS #11 providers',
  sunmscapi: "Windows' key stores",
  w2k_lsa_auth: "Windows' Kerberos tickets",
};

const LIBRARY_FILE = IS_WINDOWS ? /^(.+)\.dll$/ : /^lib(.+)\.(?:so|dylib)$/;

const JNI_VERSION_1_8 = 0x0001_0008;

function unsatisfiedLink(message: string): JavaException {
  return new JavaException('java/lang/UnsatisfiedLinkError', message);
}

function unsupported(library: string, feature: string | undefined): JavaException {
  return unsatisfiedLink(`no ${library} library: tsjava does not support ${feature}`);
}

function load(
  vm: Vm,
  library: JavaObject,
  name: JavaObject,
  isBuiltIn: boolean,
  mustLoad: boolean,
): boolean | Task<boolean> {
  if (!isBuiltIn) return loadLibrary(vm, library, name.text, mustLoad);
  library.set('handle', name.text === 'syslookup' ? STANDARD_HANDLE : BUILT_IN_HANDLE);
  library.set('jniVersion', JNI_VERSION_1_8);
  return true;
}

function unload(vm: Vm, _name: JavaObject, isBuiltIn: boolean, handle: bigint): Task<void> | undefined {
  return isBuiltIn ? undefined : unloadLibrary(vm, handle);
}

export const NATIVE_LIBRARIES_NATIVES: VmNatives = {
  'jdk/internal/loader/NativeLibraries': {
    'findBuiltinLib(Ljava/lang/String;)Ljava/lang/String;': (_vm, fileName: Nullable) => {
      const name = nonNull(fileName).text.match(LIBRARY_FILE)?.[1] ?? '';
      if (Object.hasOwn(UNSUPPORTED, name)) throw unsupported(name, UNSUPPORTED[name]);
      return BUILT_IN.includes(name) ? name : null;
    },
    'load(Ljdk/internal/loader/NativeLibraries$NativeLibraryImpl;Ljava/lang/String;ZZZ)Z': (
      vm,
      ...[library, name, isBuiltIn, , mustLoad]: [JavaObject, JavaObject, boolean, boolean, boolean]
    ) => load(vm, library, name, isBuiltIn, mustLoad),
    'load(Ljdk/internal/loader/NativeLibraries$NativeLibraryImpl;Ljava/lang/String;ZZ)Z': load,
    'unload(Ljava/lang/String;ZZJ)V': (vm, name: JavaObject, isBuiltIn: boolean, _isJni: boolean, handle: bigint) =>
      unload(vm, name, isBuiltIn, handle),
    'unload(Ljava/lang/String;ZJ)V': unload,
  },
};
