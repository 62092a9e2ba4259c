/** The thread dump that QUIT asks for, in HotSpot's shape so that the tools that read those read it. */
import { readText } from '../../classfile/attributes.ts';
import type { JavaObject } from '../java-object.ts';
import type { Vm } from '../vm.ts';
import {
  blockerOf,
  blockingThread,
  enteredMonitors,
  findDeadlocks,
  isParked,
  type LiveThread,
  liveThreads,
  ownedSynchronizers,
} from './inspection.ts';
import { ThreadStatus } from './java-thread.ts';
import { fieldHolder } from './lifecycle.ts';
import type { StackFrame } from './thread-stack.ts';

/** By status: the words at the end of a thread's first line, and its state. */
const STATES: Readonly<Record<ThreadStatus, readonly [string, string]>> = {
  [ThreadStatus.Runnable]: ['runnable', 'RUNNABLE'],
  [ThreadStatus.Sleeping]: ['waiting on condition', 'TIMED_WAITING (sleeping)'],
  [ThreadStatus.Waiting]: ['in Object.wait()', 'WAITING (on object monitor)'],
  [ThreadStatus.WaitingTimed]: ['in Object.wait()', 'TIMED_WAITING (on object monitor)'],
  [ThreadStatus.Parked]: ['waiting on condition', 'WAITING (parking)'],
  [ThreadStatus.ParkedTimed]: ['waiting on condition', 'TIMED_WAITING (parking)'],
  [ThreadStatus.Blocked]: ['waiting for monitor entry', 'BLOCKED (on object monitor)'],
  [ThreadStatus.Terminated]: ['terminated', 'TERMINATED'],
};

const hex = (address: number): string => `0x${address.toString(16).padStart(16, '0')}`;
const nameOf = (thread: LiveThread): string => `"${thread.object.getText('name')}"`;

function objectText(vm: Vm, object: JavaObject): string {
  const { binaryName } = object.type;
  return `<${hex(object.ref)}> (a ${binaryName}${binaryName === 'java.lang.Class' ? ` for ${vm.classOf(object).binaryName}` : ''})`;
}

function frameText({ method, bci }: StackFrame): string {
  const { holder } = method;
  const { name, version } = holder.module;
  const module = name === undefined ? '' : `${name}${version === undefined ? '' : `@${version}`}/`;
  const file = readText(holder.attributes, 'SourceFile');
  const line = method.lineAt(bci);
  const place = method.isNative
    ? 'Native Method'
    : file === undefined
      ? 'Unknown Source'
      : line < 0
        ? file
        : `${file}:${line}`;
  return `\tat ${holder.binaryName}.${method.name}(${module}${place})`;
}

function threadLines(vm: Vm, thread: LiveThread): string[] {
  const { object, status, stack, awaitedClass } = thread;
  const [activity] = STATES[awaitedClass ? ThreadStatus.Waiting : status];
  const [, state] = STATES[status];
  const priority = fieldHolder(vm, object).getInt('priority');
  const identity = `${nameOf(thread)} #${object.getLong('tid')} ${thread.isDaemon ? 'daemon ' : ''}prio=${priority} os_prio=0`;
  const lines = [
    `${identity} cpu=${thread.cpuMillis.toFixed(2)}ms tid=${hex(stack.record)} nid=0x${thread.id.toString(16)} ${activity}`,
    `   java.lang.Thread.State: ${state}`,
  ];
  const frames = stack.frames();
  const monitors = enteredMonitors(vm, thread, frames);
  const blocker = blockerOf(vm, thread);
  const verb = isParked(thread)
    ? 'parking to wait for '
    : status === ThreadStatus.Blocked
      ? 'waiting to lock'
      : 'waiting on';
  for (const frame of frames) {
    if (frame.method.synthetic) continue;
    lines.push(frameText(frame));
    if (blocker && frame === frames[0]) lines.push(`\t- ${verb} ${objectText(vm, blocker)}`);
    if (awaitedClass && frame === frames[0]) {
      lines.push(`\t- waiting on the Class initialization monitor for ${awaitedClass.binaryName}`);
    }
    for (const held of monitors) if (held.frame === frame) lines.push(`\t- locked ${objectText(vm, held.object)}`);
  }
  return [...lines, ''];
}

function synchronizerLines(vm: Vm, { object }: LiveThread, all: readonly JavaObject[]): string[] {
  const owned = all
    .filter((each) => object.is(each.getObject('exclusiveOwnerThread')))
    .map((each) => objectText(vm, each));
  return [
    '   Locked ownable synchronizers:',
    ...(owned.length > 0 ? owned : ['None']).map((text) => `\t- ${text}`),
    '',
  ];
}

function deadlockLines(vm: Vm): string[] {
  const cycles = findDeadlocks(vm, true);
  const lines = cycles.flatMap((cycle) => [
    'Found one Java-level deadlock:',
    '=============================',
    ...cycle.flatMap((thread) => [
      `${nameOf(thread)}:`,
      `  waiting ${isParked(thread) ? 'for ownable synchronizer' : 'to lock monitor'} ${objectText(vm, blockerOf(vm, thread) as JavaObject)},`,
      `  which is held by ${nameOf(blockingThread(vm, thread) as LiveThread)}`,
      '',
    ]),
  ]);
  return cycles.length === 0 ? [] : [...lines, `Found ${cycles.length} deadlock${cycles.length > 1 ? 's' : ''}.`, ''];
}

export function threadDump(vm: Vm, listsSynchronizers = false): string {
  const { properties } = vm.options;
  const now = new Date();
  const localTime = new Date(now.getTime() - now.getTimezoneOffset() * 60_000)
    .toISOString()
    .replace(/T(.*)\..*/, ' $1');
  const product = `${properties.get('java.vm.name')} (${properties.get('java.vm.version')} ${properties.get('java.vm.info')})`;
  const synchronizers = listsSynchronizers ? ownedSynchronizers(vm) : undefined;
  const threads = liveThreads(vm).flatMap((thread) => [
    ...threadLines(vm, thread),
    ...(synchronizers ? synchronizerLines(vm, thread, synchronizers) : []),
  ]);
  return [localTime, `Full thread dump ${product}:`, '', ...threads, ...deadlockLines(vm), ''].join('\n');
}
