import { delimiter } from 'node:path';
import { LaunchError } from '../errors/launch-error.ts';
import type { FlagValue } from '../flags/flag.ts';
import { parseSize } from '../flags/numbers.ts';
import { logHelp } from '../logging/log-option.ts';
import { KB, MB } from '../memory/address-map.ts';
import { PRODUCT_VERSION, VM_NAME } from '../product.ts';
import type { JavaOption } from './option.ts';
import type { VmSettings } from './vm-settings.ts';

type Configure = JavaOption['configure'];

const MAX_STACK_BYTES = 1024 * MB;
const VERBOSE_SELECTIONS = new Map([
  ['', 'class+load,class+unload'],
  ['class', 'class+load,class+unload'],
  ['module', 'module+load,module+unload'],
  ['gc', 'gc'],
  ['jni', 'jni+resolve=debug'],
]);

function setsFlags(flags: Readonly<Record<string, FlagValue>>): Configure {
  return (vm) => {
    for (const [name, value] of Object.entries(flags)) vm.setFlag(name, value);
  };
}

function setsSize(flags: readonly string[], meaning: string, least: bigint): Configure {
  return (vm, text, word) => {
    const bytes = parseSize(text);
    if (bytes === undefined || bytes < least) throw LaunchError.badOption(`Invalid ${meaning}: ${word}`);
    for (const name of flags) vm.setFlag(name, Number(bytes));
  };
}

/** `-Xminf0.4` stands for `-XX:MinHeapFreeRatio=40`. */
function setsFreeRatio(bound: 'Min' | 'Max'): Configure {
  return (vm, text, word) => {
    const fraction = text === '' ? Number.NaN : Number(text);
    if (Number.isNaN(fraction)) {
      throw LaunchError.badOption(`Bad ${bound.toLowerCase()} heap free percentage size: ${word}`);
    }
    vm.parseFlag(`${bound}HeapFreeRatio=${Math.trunc(fraction * 100)}`);
  };
}

function setStackSize(vm: VmSettings, text: string, word: string): void {
  const bytes = parseSize(text);
  const invalid = `Invalid thread stack size: ${word}`;
  if (bytes === undefined) throw LaunchError.badOption(invalid);
  if (bytes > MAX_STACK_BYTES) {
    throw LaunchError.badOption(invalid, 'The specified size exceeds the maximum representable size.');
  }
  vm.setFlag('ThreadStackSize', Math.ceil(Number(bytes) / KB));
}

function setVerification(vm: VmSettings, mode: string, word: string): void {
  if (!['', 'all', 'remote', 'none'].includes(mode)) {
    vm.refuseUnknown(`Unrecognized verification option: ${word}`);
    return;
  }
  vm.setFlag('BytecodeVerificationLocal', mode === '' || mode === 'all');
  vm.setFlag('BytecodeVerificationRemote', mode !== 'none');
  if (mode === 'none') {
    vm.warn(
      'Options -Xverify:none and -noverify were deprecated in JDK 13 and will likely be removed in a future release.',
    );
  }
}

function refuseNativeAgent(_: VmSettings, value: string): never {
  const [library] = value.split(/[=:]/);
  throw LaunchError.duringInitialization(
    `Could not load agent library ${library}: tsjava does not support JVMTI agents`,
  );
}

/** An option that steers a part of HotSpot that tsjava does not have. */
const hasNoEffect: Configure = (vm, _, word) => vm.ignoredOptions.push(word);

/** The options that the VM reads, apart from those of the module system. */
export const RUNTIME_OPTIONS: readonly JavaOption[] = [
  {
    names: ['-D'],
    value: '<name>=<value>',
    help: 'Set a system property.',
    configure: (vm, definition) => vm.defineProperty(definition),
  },
  {
    names: ['-ea', '-enableassertions'],
    value: '[:<package>...|:<class>]',
    help: "Enable assertions in a package and those below it, in a class, or in all but the boot loader's classes.",
    configure: (vm, target) => vm.assertions.add(target, true),
  },
  {
    names: ['-da', '-disableassertions'],
    value: '[:<package>...|:<class>]',
    help: 'Disable assertions likewise.',
    configure: (vm, target) => vm.assertions.add(target, false),
  },
  {
    names: ['-esa', '-enablesystemassertions'],
    help: "Enable assertions in the boot loader's classes.",
    configure: (vm) => vm.assertions.setSystemDefault(true),
  },
  {
    names: ['-dsa', '-disablesystemassertions'],
    help: "Disable assertions in the boot loader's classes.",
    configure: (vm) => vm.assertions.setSystemDefault(false),
  },
  {
    names: ['--enable-preview'],
    help: "Run classes that use the preview features of the class library's release.",
    configure: (vm) => {
      vm.enablePreview = true;
    },
  },
  {
    names: ['-verbose'],
    value: '[:class|:module|:gc|:jni]',
    help: 'Log that activity on standard output.',
    configure: (vm, subject) => {
      const selections = VERBOSE_SELECTIONS.get(subject);
      if (selections) vm.configureLog(selections);
    },
  },
  {
    names: ['-javaagent:'],
    value: '<jar>[=<options>]',
    help: 'Load a java.lang.instrument agent.',
    configure: (vm, value) => {
      const [jar, options] = value.split(/=(.*)/s);
      vm.agents.push({ jar, options });
      vm.addNumberedProperty('jdk.module.addmods', 'java.instrument');
    },
  },
  { names: ['-agentlib:', '-agentpath:', '-Xrun'], value: '<library>', configure: refuseNativeAgent },
  {
    names: ['-Xmx'],
    value: '<size>',
    help: 'Largest size of the heap. A size is a number of bytes, with an optional k, m, g or t.',
    extra: true,
    configure: setsSize(['MaxHeapSize'], 'maximum heap size', 1n),
  },
  {
    names: ['-Xms'],
    value: '<size>',
    help: 'Initial and smallest size of the heap.',
    extra: true,
    configure: setsSize(['InitialHeapSize', 'MinHeapSize'], 'initial heap size', 0n),
  },
  {
    names: ['-Xmn'],
    value: '<size>',
    help: 'Size of the young generation.',
    extra: true,
    configure: setsSize(['NewSize', 'MaxNewSize'], 'initial young generation size', 1n),
  },
  { names: ['-Xss'], value: '<size>', help: "Size of a thread's stack.", extra: true, configure: setStackSize },
  {
    names: ['-Xint'],
    help: 'Interpret all code.',
    extra: true,
    configure: setsFlags({ UseInterpreter: true, UseCompiler: false }),
  },
  {
    names: ['-Xcomp'],
    help: 'Compile each method when it is first called.',
    extra: true,
    configure: setsFlags({ UseInterpreter: false, UseCompiler: true }),
  },
  {
    names: ['-Xmixed'],
    help: 'Interpret at first, and compile hot methods. This is the default.',
    extra: true,
    configure: setsFlags({ UseInterpreter: true, UseCompiler: true }),
  },
  {
    names: ['-Xbatch'],
    help: 'The same as -XX:-BackgroundCompilation.',
    extra: true,
    configure: setsFlags({ BackgroundCompilation: false }),
  },
  {
    names: ['-Xbootclasspath/a:'],
    value: '<path>',
    help: 'Folders and jars for the boot loader to search after the class library.',
    extra: true,
    configure: (vm, path) => vm.appendedBootPath.push(...path.split(delimiter).filter(Boolean)),
  },
  {
    names: ['-Xbootclasspath:', '-Xbootclasspath/p:'],
    value: '<path>',
    configure: (_vm, _path, word) => {
      throw LaunchError.unsupported(`${word.slice(0, word.indexOf(':'))} is no longer a supported option.`);
    },
  },
  {
    names: ['-Xloggc:'],
    value: '<file>',
    help: 'An old form of -Xlog:gc:<file>.',
    extra: true,
    configure: (vm, file) => {
      vm.log.channel('gc').warning(`-Xloggc is deprecated. Will use -Xlog:gc:${file} instead.`);
      vm.gcLogFile = file;
    },
  },
  {
    names: ['-Xlog'],
    value: '[:<settings>]',
    help: 'Configure the log; -Xlog:help tells how.',
    extra: true,
    configure: (vm, settings) => {
      if (settings === 'help') throw LaunchError.answer(logHelp());
      vm.configureLog(settings);
    },
  },
  {
    names: ['-Xnoclassgc'],
    help: 'Never unload classes.',
    extra: true,
    configure: setsFlags({ ClassUnloading: false }),
  },
  {
    names: ['-Xrs'],
    help: 'Leave the signals INT, TERM, HUP and QUIT alone, so that they run no shutdown hooks.',
    extra: true,
    configure: setsFlags({ ReduceSignalUsage: true }),
  },
  {
    names: ['-Xverify'],
    value: '[:all|:remote|:none]',
    help: "Which classes to verify: all, all but the boot loader's (the default), or none.",
    extra: true,
    configure: setVerification,
  },
  {
    names: ['-Xinternalversion'],
    help: "Print the VM's version and Node's, and exit.",
    extra: true,
    configure: () => {
      const { platform, arch, version } = process;
      throw LaunchError.answer(`${VM_NAME} (${PRODUCT_VERSION}) for ${platform}-${arch}, on Node ${version}\n`);
    },
  },
  {
    names: ['--finalization='],
    value: '<enabled|disabled>',
    help: 'Whether finalize methods are run.',
    extra: true,
    release: 25,
    configure: (vm, value) => {
      if (value !== 'enabled' && value !== 'disabled') {
        throw LaunchError.badOption(`Invalid finalization value '${value}', must be 'disabled' or 'enabled'.`);
      }
      vm.enableFinalization = value === 'enabled';
    },
  },
  {
    names: ['--sun-misc-unsafe-memory-access='],
    value: '<action>',
    help: 'What happens when sun.misc.Unsafe is used for memory: allow, warn, debug or deny.',
    extra: true,
    release: 25,
    configure: (vm, value) => {
      if (!['allow', 'warn', 'debug', 'deny'].includes(value)) {
        throw LaunchError.badOption(`Value specified to --sun-misc-unsafe-memory-access not recognized: '${value}'`);
      }
      vm.properties.set('sun.misc.unsafe.memory.access', value);
    },
  },
  {
    names: ['-Xshare:off'],
    help: 'Neither use nor write the cache that makes later launches faster.',
    extra: true,
    configure: (vm) => {
      vm.usesCache = false;
    },
  },
  {
    names: ['-Xshare:auto', '-Xshare:on'],
    help: 'Use the cache where possible, which is the default.',
    extra: true,
    configure: (vm) => {
      vm.usesCache = true;
    },
  },
  {
    names: ['-Xcheck:jni'],
    help: 'Accepted, with no effect.',
    extra: true,
    configure: hasNoEffect,
  },
  {
    names: ['-Xshare:dump'],
    configure: () => {
      throw LaunchError.answer('');
    },
  },
  { names: ['-Xminf'], value: '<ratio>', configure: setsFreeRatio('Min') },
  { names: ['-Xmaxf'], value: '<ratio>', configure: setsFreeRatio('Max') },
  { names: ['-Xdebug', '-Xnoagent'], release: 17, configure: hasNoEffect },
  {
    names: ['-Xdebug'],
    configure: (vm) =>
      vm.warn('Option -Xdebug was deprecated in JDK 22 and will likely be removed in a future release.'),
  },
  { names: ['-Xprof'], configure: (vm) => vm.warn('Ignoring option -Xprof; support was removed in 10.0') },
  {
    names: ['-XX:VMOptionsFile='],
    value: '<file>',
    help: "Read more of the VM's options from a file.",
    extra: true,
  },
  {
    names: ['-XX:Flags='],
    value: '<file>',
    help: 'Read flags from a file, in which they are written without -XX:.',
    extra: true,
    // The file is read before any other option.
    configure: () => {},
  },
  {
    names: ['-XX:'],
    value: '<flag>',
    help: 'Set a flag: +Name or -Name for a switch, and Name=value for any other.',
    extra: true,
    configure: (vm, text) => vm.parseFlag(text),
  },
];
