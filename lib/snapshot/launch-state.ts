/**
 * Handles the state that differs from one launch to the next, such as the user, the locale and the class path. One boot
 * snapshot serves every launch, because the few steps of the boot that depend on these are taken again afterwards.
 */
import type { JavaObject } from '../runtime/java-object.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { forgetInitialization } from './property-readers.ts';

/** The library may read any property in these name spaces while it boots. */
const LIBRARY_PROPERTY = /^(java|jdk|sun|file|line|path)\./;

/** It reads these only later, or in the steps that `adoptLaunch` repeats. */
const LAUNCH_PROPERTIES = [
  /^java\.(home|class\.path|library\.path|io\.tmpdir|vm\.info)$/,
  /^java\.(awt|net|rmi|naming|util\.logging)\./,
  /^jdk\.(http|tls|xml)/,
  /^sun\.(java\.command|boot\.library\.path|management\.compiler|misc\.unsafe\.memory\.access)$/,
  /^sun\.(awt|java2d|net)\./,
  /\.encoding$/,
];

const SYSTEM = 'java/lang/System';
const VM = 'jdk/internal/misc/VM';
const STATIC_PROPERTY = 'jdk/internal/util/StaticProperty';
const OBJECT = 'Ljava/lang/Object;';
const STRING = 'Ljava/lang/String;';
const MAP = 'Ljava/util/Map;';

export function isLaunchProperty(name: string): boolean {
  return !LIBRARY_PROPERTY.test(name) || LAUNCH_PROPERTIES.some((pattern) => pattern.test(name));
}

/** What the library boots with if the boot is to be saved. So even its garbage holds nothing of the user's. */
export function neutralProperties(properties: ReadonlyMap<string, string>): Map<string, string> {
  const kept = [...properties].filter(([name]) => !isLaunchProperty(name) || name === 'java.home');
  return new Map([...kept, ['user.dir', '/'], ['user.home', '/'], ['user.name', '?']]);
}

export function* adoptLaunch(vm: Vm): Task<void> {
  const properties = yield* renewProperties(vm);
  const property = (name: string): Task<JavaObject | null> =>
    vm.callVirtual<JavaObject | null>(properties, `getProperty(${STRING})${STRING}`, name);

  vm.statics('java/nio/charset/Charset').set('defaultCharset', null);
  const prefix = vm.release > 17 ? '' : 'sun.';
  yield* renewStream(vm, 'out', yield* property(`${prefix}stdout.encoding`));
  yield* renewStream(vm, 'err', yield* property(`${prefix}stderr.encoding`));

  const locales = vm.statics('java/util/Locale');
  locales.set('defaultLocale', yield* vm.callStatic('java/util/Locale', 'initDefault()Ljava/util/Locale;'));
  for (const name of ['defaultDisplayLocale', 'defaultFormatLocale']) locales.set(name, null);

  const files = vm.statics(yield* vm.initialize('java/io/File')).requireObject(vm.release > 17 ? 'FS' : 'fs');
  files.set('userDir', yield* property('user.dir'));
  if (files.type.findField('javaHome')) files.set('javaHome', yield* property('java.home'));

  // An empty class path means the current folder, unless a module is being run.
  const given = yield* property('java.class.path');
  const classPath = given?.text ? given : vm.options.properties.has('jdk.module.main') ? null : '';
  const path = yield* vm.construct('jdk/internal/loader/URLClassPath', `(${STRING}Z)V`, classPath, false);
  vm.statics('jdk/internal/loader/ClassLoaders').requireObject('APP_LOADER').set('ucp', path);
}

/** Has the library ask for all the system properties again, as its first phase does. */
function* renewProperties(vm: Vm): Task<JavaObject> {
  const raw = yield* vm.callStatic<JavaObject>('jdk/internal/util/SystemProps', `initProperties()${MAP}`);
  yield* vm.callStatic('java/lang/VersionProps', `init(${MAP})V`, raw);
  const state = vm.statics(VM);
  const level = state.getInt('initLevel');
  state.set('initLevel', 0);
  state.set('savedProps', null);
  yield* vm.callStatic(VM, `saveProperties(${MAP})V`, raw);
  state.set('initLevel', level);

  const earlier = vm.statics(SYSTEM).requireObject('props');
  const properties = yield* vm.callStatic<JavaObject>(SYSTEM, `createProperties(${MAP})Ljava/util/Properties;`, raw);
  // The module system takes away the properties that it has acted on.
  for (const name of vm.options.properties.keys()) {
    if (isLaunchProperty(name) || !name.startsWith('jdk.')) continue;
    if (!(yield* vm.callVirtual(earlier, `containsKey(${OBJECT})Z`, name)))
      yield* vm.callVirtual(properties, `remove(${OBJECT})${OBJECT}`, name);
  }
  vm.statics(SYSTEM).set('props', properties);
  if (vm.release > 17) yield* checkEncoding(vm, properties);
  forgetInitialization(vm, vm.bootClass(STATIC_PROPERTY));
  yield* vm.initialize(STATIC_PROPERTY);
  return properties;
}

/** The third phase warns of an encoding of file names that the library lacks. */
function* checkEncoding(vm: Vm, properties: JavaObject): Task<void> {
  const name = 'sun.jnu.encoding';
  const encoding = yield* vm.callVirtual<JavaObject>(properties, `getProperty(${STRING})${STRING}`, name);
  const isSupported = yield* vm.callStatic('java/nio/charset/Charset', `isSupported(${STRING})Z`, encoding);
  vm.statics(SYSTEM).set('notSupportedJnuEncoding', isSupported ? null : encoding);
  if (!isSupported) yield* vm.callVirtual(properties, `put(${OBJECT}${OBJECT})${OBJECT}`, name, 'UTF-8');
}

function* renewStream(vm: Vm, name: 'out' | 'err', encoding: JavaObject | null): Task<void> {
  const system = vm.statics(SYSTEM);
  const file = system.requireObject(name).requireObject('out').requireObject('out');
  const parameter = vm.release > 17 ? 'OutputStream' : 'FileOutputStream';
  const method = `newPrintStream(Ljava/io/${parameter};${STRING})Ljava/io/PrintStream;`;
  const stream = yield* vm.callStatic<JavaObject>(SYSTEM, method, file, encoding);
  system.set(name, stream);
  if (name === 'err' && vm.release > 17) system.set('initialErr', stream);
}

/** Does again what the boot did to the process, or took from it by chance. */
export function* adoptProcess(vm: Vm): Task<void> {
  const descriptors = vm.statics('java/io/FileDescriptor');
  for (const [number, name] of ['in', 'out', 'err'].entries()) {
    const descriptor: JavaObject = descriptors.requireObject(name);
    descriptor.set('append', yield* vm.callStatic('java/io/FileDescriptor', 'getAppend(I)Z', number));
  }
  vm.statics('java/lang/Terminator').set('handler', null);
  yield* vm.callStatic('java/lang/Terminator', 'setup()V');

  // The salt decides only the order in which `Set.of` and `Map.of` iterate.
  const salt = Math.floor(Math.random() * 2 ** 32);
  vm.statics('java/util/ImmutableCollections').set('SALT32L', BigInt(salt));
  vm.statics('java/util/ImmutableCollections').set('REVERSE', salt % 2 === 0);
}

/** The natives outside the VM that a boot may call. */
export const REPEATED_NATIVES = [
  ...['initIDs', 'registerNatives', 'getHandle'],
  // `adoptProcess` repeats these.
  ...['getAppend', 'findSignal0', 'handle0'],
  // `adoptLaunch` repeats these.
  ...['platformProperties', 'vmProperties', 'canonicalize0', 'getBooleanAttributes0'],
  // On Windows. Node has turned off the same error dialogs already.
  ...['getBooleanAttributes', 'setErrorMode'],
];
