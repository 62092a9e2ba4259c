import { delimiter, join } from 'node:path';
import type { VmFlags } from '../flags/vm-flags.ts';
import { IS_WINDOWS } from '../host/system.ts';
import type { ClassLibrary } from '../image/library.ts';
import { PRODUCT_VERSION, VM_NAME } from '../product.ts';
import { isCreatedHome } from './java-home.ts';
import type { VmSettings } from './vm-settings.ts';

const MULTIARCH_NAMES: Readonly<Record<string, string | undefined>> = {
  x64: 'x86_64-linux-gnu',
  arm64: 'aarch64-linux-gnu',
};

/** Debian and Ubuntu build their JDKs to look where their packages install JNI libraries. */
function systemLibraryPath({ implementor = '' }: ClassLibrary): string[] {
  const multiarch = /^(Debian|Ubuntu|Private Build)$/.test(implementor) && MULTIARCH_NAMES[process.arch];
  const folders = multiarch
    ? [`/usr/lib/${multiarch}/jni`, `/lib/${multiarch}`, `/usr/lib/${multiarch}`, '/usr/lib/jni']
    : ['/usr/lib64', '/lib64'];
  return ['/usr/java/packages/lib', ...folders, '/lib', '/usr/lib'];
}

function libraryPath(library: ClassLibrary, env: NodeJS.ProcessEnv): (string | undefined)[] {
  if (!IS_WINDOWS) return [env.LD_LIBRARY_PATH, ...systemLibraryPath(library)];
  const windows = env.SystemRoot ?? 'C:\\Windows';
  return [join(library.home, 'bin'), join(windows, 'Sun/Java/bin'), join(windows, 'system32'), windows, env.PATH, '.'];
}

export function executionMode(flags: VmFlags): string {
  if (!flags.UseCompiler) return 'interpreted mode';
  return flags.UseInterpreter ? 'mixed mode' : 'compiled mode';
}

/** The properties that the VM hands to the class library, which adds those of the platform. */
export function systemProperties(
  library: ClassLibrary,
  settings: VmSettings,
  command: string | undefined,
  env: NodeJS.ProcessEnv,
): Map<string, string> {
  const flags = settings.flags.values;
  const defaults = {
    'java.home': library.home,
    'java.class.path': '',
    'java.library.path': libraryPath(library, env).filter(Boolean).join(delimiter),
    'sun.java.launcher': 'SUN_STANDARD',
  };
  // -D cannot change these.
  const fixed = {
    'java.vm.specification.name': 'Java Virtual Machine Specification',
    'java.vm.specification.vendor': 'Oracle Corporation',
    'java.vm.specification.version': String(library.feature),
    'java.vm.name': VM_NAME,
    'java.vm.vendor': 'tsjava',
    'java.vm.version': PRODUCT_VERSION,
    'java.vm.info': executionMode(flags),
    'jdk.debug': 'release',
    'jdk.boot.class.path.append': settings.appendedBootPath.join(delimiter),
    // What -D gives for this one is added to it.
    'sun.boot.library.path': [
      join(library.home, IS_WINDOWS ? 'bin' : 'lib'),
      settings.properties.get('sun.boot.library.path'),
    ]
      .filter(Boolean)
      .join(delimiter),
  };
  const properties = new Map([...Object.entries(defaults), ...settings.properties, ...Object.entries(fixed)]);
  if (command !== undefined) properties.set('sun.java.command', command);
  if (flags.UseCompiler) properties.set('sun.management.compiler', 'tsjava WebAssembly compiler');
  if (settings.flags.wasSet('MaxDirectMemorySize')) {
    properties.set('sun.nio.MaxDirectMemorySize', String(Math.min(flags.MaxDirectMemorySize, Number.MAX_SAFE_INTEGER)));
  } else {
    properties.delete('sun.nio.MaxDirectMemorySize');
  }
  // Debian's ant script always allows a security manager, which stops 25 from booting. A created home is there to
  // serve such scripts, and a program that goes on to install one still gets the library's refusal.
  if (library.feature > 17 && properties.get('java.security.manager') === 'allow' && isCreatedHome(library.home)) {
    properties.delete('java.security.manager');
  }
  return properties;
}
