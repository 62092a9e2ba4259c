/** Turns the options that the launcher has passed on into all that a VM is made from. */

import { LaunchError } from '../errors/launch-error.ts';
import { changedFlagsLine, flagTable, rangeTable } from '../flags/flag-listing.ts';
import { FlagSettings } from '../flags/flag-settings.ts';
import { machineMemory, settleHeapSizes } from '../flags/heap-sizing.ts';
import { RUNTIME_FLAGS } from '../flags/runtime-flags.ts';
import { settleCollectorFlags } from '../gc/flags.ts';
import { cacheFolderPath, prebuiltFolderPath } from '../host/cache-folder.ts';
import { STDERR, STDOUT, writeFully } from '../host/write-fully.ts';
import { ImageClassPath } from '../image/boot-class-path.ts';
import type { ClassLibrary } from '../image/library.ts';
import { readManifest } from '../image/manifest.ts';
import type { VmOptions } from '../vm-options.ts';
import { openImage } from './class-library.ts';
import { VM_FLAGS } from './flag-table.ts';
import { modernSpelling } from './old-spellings.ts';
import { systemProperties } from './system-properties.ts';
import { gatherVmArguments } from './vm-arguments.ts';
import { VmSettings } from './vm-settings.ts';

/** HotSpot's least size, so that the same -Xss values are accepted. */
const SMALLEST_STACK_KB = 136;

const TRACKING_LEVELS = ['off', 'summary', 'detail'];

/** Flags that ask for a file or a report that their user would wait for in vain. Those that only tune are ignored silently. */
const UNDELIVERED: Readonly<Record<string, string | undefined>> = {
  StartFlightRecording: 'make flight recordings',
  ArchiveClassesAtExit: 'write class data archives',
  DumpLoadedClassList: 'write class lists',
  AOTCacheOutput: 'write AOT caches',
  LogCompilation: 'write compilation logs',
  LogVMOutput: 'copy its output to a log',
  PrintAssembly: 'show machine code',
  PrintInlining: 'report on inlining',
  PrintNMTStatistics: 'track native memory',
  HeapDumpBeforeFullGC: 'dump the heap around collections',
  HeapDumpAfterFullGC: 'dump the heap around collections',
  PrintClassHistogram: 'add a histogram to thread dumps',
  OnError: 'run commands after a fatal error',
};

/** `command` is the main class or jar with its arguments, for `sun.java.command`. Throws `LaunchError`. */
export function configureVm(
  library: ClassLibrary,
  words: readonly string[],
  command: string | undefined,
  env: NodeJS.ProcessEnv,
): VmOptions {
  const modernWords = words.flatMap((word) => modernSpelling(word, library.feature));
  const settings = new VmSettings(library.feature, gatherVmArguments(modernWords, env));
  settleFlags(settings);
  applyOldGcLogging(settings);
  reportFlags(settings);
  warnOfUndelivered(settings);
  checkAgents(settings);

  const bootClassPath = new ImageClassPath(openImage(library));
  for (const [module, paths] of settings.patches) bootClassPath.patch(module, paths);
  for (const path of settings.appendedBootPath) bootClassPath.append(path);

  const { inputArguments, log, assertions, enablePreview, enableFinalization, agents } = settings;
  return {
    library,
    bootClassPath,
    properties: systemProperties(library, settings, command, env),
    inputArguments,
    flags: settings.flags.values,
    flagSettings: settings.flags,
    log,
    assertions,
    enablePreview,
    enableFinalization,
    agents,
    sharing: settings.usesCache
      ? { cacheFolder: cacheFolderPath(env), prebuiltFolder: prebuiltFolderPath(env), prebuilds: env.TSJAVA_PREBUILD }
      : undefined,
  };
}

function settleFlags({ flags, release }: VmSettings): void {
  if (flags.values.PrintFlagsInitial)
    throw LaunchError.answer(flagTable(new FlagSettings(VM_FLAGS, release, () => {}).list()));
  if (flags.values.ThreadStackSize === 0) flags.derive('ThreadStackSize', RUNTIME_FLAGS.ThreadStackSize.initial);
  if (flags.values.ThreadStackSize < SMALLEST_STACK_KB) {
    throw LaunchError.unsupported(
      '',
      `The Java thread stack size specified is too small. Specify at least ${SMALLEST_STACK_KB}k`,
    );
  }
  if (!TRACKING_LEVELS.includes(String(flags.ignoredValue('NativeMemoryTracking') ?? 'off'))) {
    const syntax = `-XX:NativeMemoryTracking=[${TRACKING_LEVELS.join('|')}]`;
    throw LaunchError.badOption(`Syntax error, expecting ${syntax}`);
  }
  if (flags.values.BytecodeVerificationLocal) flags.derive('BytecodeVerificationRemote', true);
  settleHeapSizes(flags, machineMemory());
  settleCollectorFlags(flags);
}

/** `-Xloggc`, `PrintGC` and `PrintGCDetails` stand for one -Xlog option between them. */
function applyOldGcLogging(settings: VmSettings): void {
  const { PrintGC, PrintGCDetails } = settings.flags.values;
  const channel = settings.log.channel('gc');
  if (PrintGC) channel.warning('-XX:+PrintGC is deprecated. Will use -Xlog:gc instead.');
  if (PrintGCDetails) channel.warning('-XX:+PrintGCDetails is deprecated. Will use -Xlog:gc* instead.');
  if (PrintGC || PrintGCDetails || settings.gcLogFile !== undefined) {
    settings.configureLog(`${PrintGCDetails ? 'gc*' : 'gc'}:${settings.gcLogFile ?? 'stdout'}`);
  }
}

function reportFlags({ flags, log, inputArguments, ignoredOptions }: VmSettings): void {
  if (flags.values.PrintCommandLineFlags) writeFully(STDOUT, changedFlagsLine(flags.list()));
  if (flags.values.PrintFlagsFinal) writeFully(STDOUT, flagTable(flags.list()));
  else if (flags.values.PrintFlagsRanges) writeFully(STDOUT, rangeTable(flags.list()));

  const channel = log.channel('arguments');
  if (!channel.isEnabled()) return;
  channel.info(`jvm_args: ${inputArguments.join(' ')}`);
  const ignoredFlags = [...flags.ignored.keys()].filter((name) => !name.endsWith('RAMFraction'));
  for (const name of [...ignoredFlags, ...ignoredOptions])
    channel.info(`Ignored, as it has no effect in tsjava: ${name}`);
}

function warnOfUndelivered(settings: VmSettings): void {
  for (const [name, value] of settings.flags.ignored) {
    const product = UNDELIVERED[name];
    if (product && value !== false) settings.warn(`Ignoring option ${name}; tsjava does not ${product}`);
  }
}

function checkAgents({ agents, release }: VmSettings): void {
  for (const { jar } of agents) {
    try {
      readManifest(jar);
    } catch {
      writeFully(STDERR, `Error opening zip file or JAR manifest missing : ${jar}\n`);
      throw LaunchError.duringInitialization(
        `agent library failed ${release > 17 ? 'Agent_OnLoad' : 'to init'}: instrument`,
      );
    }
  }
}
