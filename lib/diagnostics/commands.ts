/** The diagnostic commands, which `jcmd` and the DiagnosticCommand bean run. */

import { FlagError } from '../flags/flag-error.ts';
import { changedFlagsLine, flagTable } from '../flags/flag-listing.ts';
import { uptimeMillis } from '../host/clock.ts';
import { KB } from '../memory/address-map.ts';
import { isInstance, throwableOf } from '../runtime/exceptions/throwables.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { illegalArgument } from '../runtime/native-arguments.ts';
import { isTask, type Task, UNWIND } from '../runtime/task.ts';
import { threadDump } from '../runtime/threads/thread-dump.ts';
import type { Vm } from '../runtime/vm.ts';
import {
  type Command,
  helpText,
  isOn,
  NO_PERMISSION,
  type Parameter,
  parseValues,
  toManage,
  toReadProperty,
  type Values,
  wordsOf,
} from './command-line.ts';
import { dumpHeapAndReport } from './heap-dump.ts';
import { classHistogram } from './histogram.ts';
import { callManagementAgent } from './management-agent.ts';

const option = (name: string, help: string, type: Parameter['type'] = 'BOOLEAN'): Parameter => ({ name, type, help });
const argument = (name: string, help: string, isMandatory = true): Parameter => ({
  name,
  type: 'STRING',
  help,
  isArgument: true,
  isMandatory,
});

const WITHOUT_COLLECTING = option('-all', 'Do not collect first, so that weakly reachable objects are included.');
const PARALLEL = option('-parallel', 'Accepted, and has no effect.', 'INT');
const BY_HEAP_SIZE = 'High: Depends on the size and content of the heap.';

export function collect(vm: Vm): Task<void> {
  return vm.scheduler.blockUntil((done) => vm.collector.collectExplicitly(done));
}

/** The text of one of `VMSupport`'s tables of properties. */
export function* serializedProperties(vm: Vm, which: 'Properties' | 'AgentProperties'): Task<string> {
  const bytes = yield* vm.callStatic<JavaObject>('jdk/internal/vm/VMSupport', `serialize${which}ToByteArray()[B`);
  return bytes.bytes().toString('latin1');
}

/** Gives the reason if the flag cannot be set. */
export function setFlag({ options }: Vm, name: string, value: string | undefined): string {
  try {
    options.flagSettings.manage(name, value);
    return '';
  } catch (error) {
    if (error instanceof FlagError) return `${error.message}\n`;
    throw error;
  }
}

/** As on HotSpot, a security manager's refusal is this command's output. */
function* systemProperties(vm: Vm): Task<string> {
  try {
    return yield* serializedProperties(vm, 'Properties');
  } catch (error) {
    if (!isInstance(vm, error, 'java/lang/SecurityException')) throw error;
    const refusal = yield* vm.callVirtual<JavaObject>(yield* throwableOf(vm, error), 'toString()Ljava/lang/String;');
    return `${refusal.text}\n`;
  }
}

function help(_: Vm, values: Values): string {
  const name = values.get('command name');
  if (name === undefined) {
    const hint = "For more information about a specific command use 'help <command>'.";
    return ['The following commands are available:', ...Object.keys(COMMANDS), '', hint, ''].join('\n');
  }
  return Object.hasOwn(COMMANDS, name)
    ? helpText(name, COMMANDS[name])
    : `Help unavailable : '${name}' : No such command\n`;
}

function commandLine({ options: { inputArguments, properties } }: Vm): string {
  return [
    'VM Arguments:',
    ...(inputArguments.length > 0 ? [`jvm_args: ${inputArguments.join(' ')} `] : []),
    `java_command: ${properties.get('sun.java.command') ?? '<unknown>'}`,
    `java_class_path (initial): ${properties.get('java.class.path') || '<not set>'}`,
    `Launcher Type: ${properties.get('sun.java.launcher')}\n`,
  ].join('\n');
}

function heapInfo({ collector, classes }: Vm): string {
  const kilobytes = (bytes: number): string => `${Math.round(bytes / KB)}K`;
  const pools = collector.pools().map((pool) => {
    const { maxBytes, committedBytes, usedBytes } = pool.usage();
    return `${pool.name}\n ${kilobytes(maxBytes)} max, ${kilobytes(committedBytes)} committed, ${kilobytes(usedBytes)} used\n`;
  });
  return `${pools.join('')} Metaspace       used ${kilobytes(classes.metadataBytes)}\n`;
}

function* heapDump(vm: Vm, values: Values): Task<string> {
  const gzipLevel = Number(values.get('-gz') ?? 0);
  if (values.has('-gz') && (gzipLevel < 1 || gzipLevel > 9))
    return `Compression level out of range (1-9): ${gzipLevel}\n`;
  if (!isOn(values, '-all')) yield* collect(vm);
  const path = (values.get('filename') as string).replaceAll('%p', String(process.pid));
  return dumpHeapAndReport(vm, { path, gzipLevel, overwrites: isOn(values, '-overwrite') });
}

export const COMMANDS: Readonly<Record<string, Command>> = {
  'GC.class_histogram': {
    help: 'Count the objects of each class.',
    impact: BY_HEAP_SIZE,
    parameters: [WITHOUT_COLLECTING, PARALLEL],
    *run(vm, values) {
      if (!isOn(values, '-all')) yield* collect(vm);
      return classHistogram(vm);
    },
  },
  'GC.heap_dump': {
    help: 'Write the heap to a file in the HPROF format.',
    impact: BY_HEAP_SIZE,
    parameters: [
      argument('filename', 'The file to write.'),
      WITHOUT_COLLECTING,
      option('-gz', 'Compress with gzip, from 1 (fastest) to 9.', 'INT'),
      option('-overwrite', 'Replace the file if it exists.'),
      PARALLEL,
    ],
    isOnlyForTools: true,
    run: heapDump,
  },
  'GC.heap_info': { help: 'Show how much of the heap is in use.', impact: 'Medium', run: heapInfo },
  'GC.run': {
    help: 'Collect garbage, as System.gc() does.',
    impact: 'Medium: Depends on the size and content of the heap.',
    permission: NO_PERMISSION,
    *run(vm) {
      yield* collect(vm);
      return '';
    },
  },
  'GC.run_finalization': {
    help: 'Run the finalizers that are due, as System.runFinalization() does.',
    impact: 'Medium: Depends on the finalizers.',
    permission: NO_PERMISSION,
    *run(vm) {
      yield* vm.callStatic('java/lang/System', 'runFinalization()V');
      return '';
    },
  },
  'ManagementAgent.start_local': {
    help: 'Start the JMX agent for clients on this machine.',
    impact: 'Low',
    isOnlyForTools: true,
    *run(vm) {
      yield* callManagementAgent(vm, 'startLocalManagementAgent()V');
      return '';
    },
  },
  'Thread.print': {
    help: 'Show the stack of every thread.',
    impact: 'Medium: Depends on the number of threads.',
    parameters: [
      option('-l', 'Also show the locks of java.util.concurrent that each holds.'),
      option('-e', 'Accepted, and has no effect.'),
    ],
    run: (vm, values) => threadDump(vm, isOn(values, '-l')),
  },
  'VM.command_line': { help: 'Show the command line that started this VM.', impact: 'Low', run: commandLine },
  'VM.flags': {
    help: 'Show the flags that differ from their defaults.',
    impact: 'Low',
    parameters: [option('-all', 'Show every flag.')],
    run: ({ options }, values) => (isOn(values, '-all') ? flagTable : changedFlagsLine)(options.flagSettings.list()),
  },
  'VM.set_flag': {
    help: 'Change a manageable flag.',
    impact: 'Low',
    parameters: [argument('flag name', 'The flag to change.'), argument('string value', 'Its new value.', false)],
    permission: toManage('control'),
    run: (vm, values) => setFlag(vm, values.get('flag name') as string, values.get('string value')),
  },
  'VM.system_properties': {
    help: 'Show the system properties.',
    impact: 'Low',
    permission: toReadProperty('*'),
    run: systemProperties,
  },
  'VM.uptime': {
    help: 'Show for how long this VM has run.',
    impact: 'Low',
    parameters: [option('-date', 'Put the date first.')],
    permission: NO_PERMISSION,
    run: (_, values) =>
      `${isOn(values, '-date') ? `${new Date().toISOString()}: ` : ''}${(uptimeMillis() / 1000).toFixed(3)} s\n`,
  },
  'VM.version': {
    help: 'Show the versions of the VM and the class library.',
    impact: 'Low',
    permission: toReadProperty('java.vm.version'),
    run: ({ options: { properties, library } }) =>
      `${properties.get('java.vm.name')} version ${properties.get('java.vm.version')}\nJDK ${library.version}\n`,
  },
  help: {
    help: 'List the commands, or explain one.',
    impact: 'Low',
    parameters: [argument('command name', 'The command to explain.', false)],
    permission: NO_PERMISSION,
    run: help,
  },
};

/** Runs the command on each line, and gives their output. Throws `IllegalArgumentException` for a line that is none. */
export function* execute(vm: Vm, lines: string): Task<string> {
  let output = '';
  for (const [name, ...words] of lines.split('\n').map(wordsOf)) {
    if (name === undefined) continue;
    if (!Object.hasOwn(COMMANDS, name)) throw illegalArgument('Unknown diagnostic command');
    yield UNWIND;
    const result = COMMANDS[name].run(vm, parseValues(COMMANDS[name], words));
    output += isTask(result) ? yield* result : result;
  }
  return output;
}
