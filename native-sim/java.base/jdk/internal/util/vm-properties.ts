/** The properties from the command line and the VM, as the locale's encoding lets Java see them. */

import { openSync } from 'node:fs';
import type { JavaObject, NativeInterface, NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { hostOf } from '../../../../host/chosen-host.ts';
import { HostLocale } from '../../../../host/locale.ts';

const LIBRARY_PATHS = ['java.home', 'sun.boot.library.path'];

/** A path in plain ASCII that leads to the folder for as long as this process lives, if the system can give one. */
function asciiAliasOf(vm: NativeInterface, folder: string): string | undefined {
  const { descriptors } = hostOf(vm);
  return descriptors.havePaths ? descriptors.pathThrough(openSync(folder, 'r')) : undefined;
}

/** On a system whose name has "OS X", release 17 would look for a class that only the library for macOS has. */
function defaultsForSystem(vm: NativeInterface): [string, string][] {
  if (process.platform !== 'darwin' || vm.release !== 17) return [];
  return [['java.util.prefs.PreferencesFactory', 'java.util.prefs.FileSystemPreferencesFactory']];
}

function vmProperties(vm: NativeInterface): JavaObject {
  const locale = vm.state(HostLocale);
  // Node has decoded the arguments as UTF-8, whatever the locale says.
  const inLocale = (text: string): string => (locale.encoding === 'UTF-8' ? text : locale.decode(Buffer.from(text)));

  // In the C locale Java can name no file under /home/zoë, yet the library may be installed there.
  const { home } = vm.options.library;
  const reachableHome = (inLocale(home).includes('\ufffd') && asciiAliasOf(vm, home)) || home;

  const texts = [...defaultsForSystem(vm), ...vm.options.properties].flatMap(([name, value]) => [
    inLocale(name),
    inLocale(LIBRARY_PATHS.includes(name) ? value.replace(home, () => reachableHome) : value),
  ]);
  return vm.newArray('java/lang/String', [...texts, null, null]);
}

export const VM_PROPERTY_NATIVES: NativeTable = {
  'jdk/internal/util/SystemProps$Raw': { 'vmProperties()[Ljava/lang/String;': vmProperties },
};
