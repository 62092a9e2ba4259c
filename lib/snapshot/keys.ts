/** Which snapshots suit a launch. A key is all that a snapshot depends on. */
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { RUNTIME_FLAGS } from '../flags/runtime-flags.ts';
import { regionBytesFor } from '../gc/flags.ts';
import { artifactPath } from '../host/artifacts.ts';
import { checksum } from '../host/cache-folder.ts';
import type { ClassLibrary } from '../image/library.ts';
import { JIT_FLAGS } from '../jit/flags.ts';
import { MB } from '../memory/address-map.ts';
import type { VmOptions } from '../vm-options.ts';
import { isLaunchProperty } from './launch-state.ts';

/** These put other classes in the place of the library's, or beside them. */
const REPLACES_CLASSES = /^jdk\.(module\.(upgrade|patch)|boot\.class\.path)/;

/** These make the boot read files of the user's, or print. */
const UNSHAREABLE_PROPERTY = /^jdk\.module\.(path|showModuleResolution|validation|enable)|\.debug$|TRACE|dump/i;

const HARMLESS_VALUES = ['', 'ALL-UNNAMED'];

/** With less, the boot may need a collection. */
const SMALLEST_HEAP_BYTES = 16 * MB;

/** Dormant classes count as class data, and must not be what makes a program exceed a limit on it. */
const SMALLEST_METASPACE_BYTES = 128 * MB;

/** The modules whose programs run javac. */
const COMPILERS = /^(jdk\.compiler|jdk\.javadoc|jdk\.jshell)\/|^com\.sun\.tools\.javac\./;

/** Whether the library's classes may come from a snapshot. */
export function sharesClasses({ flags, log, properties }: VmOptions): boolean {
  const isWatched = [['class', 'load'], ['module', 'load'], ['init']].some((tags) => log.channel(...tags).isEnabled());
  const isReplaced = [...properties].some(([name, value]) => value !== '' && REPLACES_CLASSES.test(name));
  return !isWatched && !isReplaced && !flags.BytecodeVerificationLocal && !flags.RelaxAccessControlCheck;
}

/** Whether a boot with these options can be saved and restored. */
export function sharesBoot({ flags, properties }: VmOptions): boolean {
  const collectsEarly =
    flags.MaxHeapSize < SMALLEST_HEAP_BYTES ||
    flags.ShenandoahAllocFailureALot ||
    ['aggressive', 'compact'].includes(flags.ShenandoahGCHeuristics);
  // Other text has to be decoded as the locale says, and the locale is not part of the key.
  const isPlain = ([name, value]: [string, string]): boolean =>
    isLaunchProperty(name) ||
    (Buffer.byteLength(name + value) === name.length + value.length &&
      (HARMLESS_VALUES.includes(value) || name === 'jdk.debug' || !UNSHAREABLE_PROPERTY.test(name)));
  return !collectsEarly && [...properties].every(isPlain);
}

/** Whether a launch may start from what the build has trained. An agent is to see the library's classes being loaded. */
export function sharesPrebuilt({ flags, agents, enableFinalization }: VmOptions): boolean {
  const compilesAsUsual =
    flags.UseInterpreter && !flags.DeoptimizeALot && flags.CompileThreshold === JIT_FLAGS.CompileThreshold.initial;
  return (
    compilesAsUsual &&
    agents.length === 0 &&
    enableFinalization &&
    flags.MaxMetaspaceSize >= SMALLEST_METASPACE_BYTES &&
    flags.BytecodeVerificationRemote === RUNTIME_FLAGS.BytecodeVerificationRemote.initial
  );
}

export function runsCompiler({ properties }: VmOptions): boolean {
  return COMPILERS.test(properties.get('sun.java.command') ?? '');
}

/** Tells a class library from any other, wherever it is installed. */
export function libraryKey({ home }: ClassLibrary): string {
  return JSON.stringify([statSync(join(home, 'lib/modules')).size, readFileSync(join(home, 'release'), 'latin1')]);
}

/** Each library's prebuilt snapshots have a folder of their own, so that a tarball can leave out the others. */
export function prebuiltFolderName(library: ClassLibrary): string {
  return `${library.version}-${checksum(libraryKey(library)).toString(16)}`;
}

/**
 * When the library's classes were last changed, which shows an edit that kept the size. It is 0 for the bundled one,
 * since npm gives the files of a package a new time at each install. Archives keep only whole seconds.
 */
export function libraryTime(library: ClassLibrary): number {
  const { ino, dev, mtimeMs } = statSync(join(library.home, 'lib/modules'));
  // A home that tsjava has created links to the file.
  const bundled = statSync(artifactPath('../runtime/lib/modules'), { throwIfNoEntry: false });
  return bundled?.ino === ino && bundled.dev === dev ? 0 : Math.floor(mtimeMs / 1000);
}

/** What a boot depends on, besides the library. */
export function bootKey({ properties, flags, assertions, enablePreview, enableFinalization }: VmOptions): string {
  const { classes, packages, systemDefault } = assertions;
  return JSON.stringify({
    properties: [...properties].filter(([name]) => !isLaunchProperty(name)),
    flags: [flags.ActiveProcessorCount, enablePreview, enableFinalization],
    assertions: [classes, packages, systemDefault],
  });
}

/** A boot in the user's cache may have been made with large regions, and with options that make it look at its folder. */
export function localKey(options: VmOptions): string {
  const { library, flags } = options;
  return JSON.stringify([library.home, libraryTime(library), regionBytesFor(flags)]);
}

/** What tells one program's snapshot from another's, besides the boot. Undefined if there is to be none. */
export function programKey({ properties, flags, agents }: VmOptions): string | undefined {
  const [program] = properties.get('sun.java.command')?.split(' ') ?? [];
  if (!program || flags.MaxMetaspaceSize < SMALLEST_METASPACE_BYTES) return undefined;
  const { UseCompiler, UseInterpreter, CompileThreshold, DeoptimizeALot, BytecodeVerificationRemote } = flags;
  const settings = [UseCompiler, UseInterpreter, CompileThreshold, DeoptimizeALot, BytecodeVerificationRemote];
  return JSON.stringify([program, properties.get('java.class.path'), settings, agents.length > 0]);
}
