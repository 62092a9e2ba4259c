/**
 * Handles the state that differs from one launch to the next, such as the working folder and the class path. The
 * library boots without it, so that one snapshot serves every launch, and is given it after the boot or the restore.
 */
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { MB } from '../memory/address-map.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import type { VmOptions } from '../vm-options.ts';

/** The library may read any property in these name spaces while it boots, except those that follow. */
const LIBRARY_PROPERTY =
  /^(java|jdk|sun|user|file|os|line|path|native|stdin|stdout|stderr|http|ftp|socks)(\.|Proxy|Non)/;
const LAUNCH_PROPERTIES = ['java.class.path', 'sun.java.command', 'user.dir', 'user.home'];

/** These make the boot read files of the user's, or print. */
const UNSHAREABLE_PROPERTY =
  /^jdk\.(module\.(path|upgrade|patch|showModuleResolution|validation|enable)|boot\.class\.path)|\.debug$|TRACE|dump/i;

const HARMLESS_VALUES = ['', 'ALL-UNNAMED'];

/** With less, the boot may need a collection. */
const SMALLEST_HEAP_BYTES = 16 * MB;

const OBJECT = 'Ljava/lang/Object;';

export function isLaunchProperty(name: string): boolean {
  return LAUNCH_PROPERTIES.includes(name) || !LIBRARY_PROPERTY.test(name);
}

/** Whether a boot with these options can be saved and restored. */
export function isShareable({ flags, log, properties }: VmOptions): boolean {
  const isWatched = [['class', 'load'], ['module', 'load'], ['init']].some((tags) => log.channel(...tags).isEnabled());
  const stressesBoot = flags.BytecodeVerificationLocal || flags.ShenandoahAllocFailureALot;
  const collectsEarly =
    flags.MaxHeapSize < SMALLEST_HEAP_BYTES || ['aggressive', 'compact'].includes(flags.ShenandoahGCHeuristics);
  // Other text has to be decoded as the locale says, which is the natives' business.
  const isPlain = ([name, value]: [string, string]): boolean =>
    Buffer.byteLength(name + value) === name.length + value.length &&
    (HARMLESS_VALUES.includes(value) || name === 'jdk.debug' || !UNSHAREABLE_PROPERTY.test(name));
  return !isWatched && !stressesBoot && !collectsEarly && [...properties].every(isPlain);
}

/** All that a boot depends on. `host` is what the natives tell the library of the machine, the user and the locale. */
export function bootKey(
  { library, properties, flags, assertions, enablePreview, enableFinalization }: VmOptions,
  host: unknown,
  stamp: string,
): string {
  const { size, mtimeMs } = statSync(join(library.home, 'lib/modules'));
  // npm gives the files of a package a new time at each install, and archives keep only whole seconds.
  const files = [stamp, size, library.version, library.isBundled ? 0 : Math.floor(mtimeMs / 1000)];
  const heap = Object.entries(flags).filter(([name]) =>
    /^(Shenandoah|UseEpsilon|MaxHeap|InitialHeap|MinHeap|ActiveProcessor|ReduceSignal)/.test(name),
  );
  return JSON.stringify({
    files,
    properties: [...properties],
    heap,
    assertions,
    enablePreview,
    enableFinalization,
    host,
  });
}

export function* adoptLaunch(vm: Vm, properties: ReadonlyMap<string, string>): Task<void> {
  const tables = [
    vm.statics('java/lang/System').requireObject('props'),
    vm.statics('jdk/internal/misc/VM').requireObject('savedProps'),
  ];
  for (const [name, value] of properties) {
    for (const table of tables) yield* vm.callVirtual(table, `put(${OBJECT}${OBJECT})${OBJECT}`, name, value);
  }
  const folder = vm.newString(properties.get('user.dir') ?? '');
  vm.statics('jdk/internal/util/StaticProperty').set('USER_DIR', folder);
  const home = properties.get('user.home');
  if (home !== undefined) vm.statics('jdk/internal/util/StaticProperty').set('USER_HOME', home);
  const file = yield* vm.initialize('java/io/File');
  vm.statics(file)
    .requireObject(vm.release > 17 ? 'FS' : 'fs')
    .set('userDir', folder);

  // An empty class path means the current folder, unless a module is being run.
  const classPath = properties.get('java.class.path') || (vm.options.properties.has('jdk.module.main') ? null : '');
  const path = yield* vm.construct('jdk/internal/loader/URLClassPath', '(Ljava/lang/String;Z)V', classPath, false);
  vm.statics('jdk/internal/loader/ClassLoaders').requireObject('APP_LOADER').set('ucp', path);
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
  // `bootKey` covers these.
  ...['platformProperties', 'vmProperties'],
  // `adoptProcess` repeats these, and `adoptLaunch` those that look at the class path.
  ...['getAppend', 'findSignal0', 'handle0'],
  ...['canonicalize0', 'getBooleanAttributes0'],
];
