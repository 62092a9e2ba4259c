/** The runtime, class-loading and compilation beans, and the diagnostic bean's view of flags. */

import type { Flag } from '../../flags/flag.ts';
import { uptimeMillis } from '../../host/clock.ts';
import type { JavaObject } from '../../runtime/java-object.ts';
import {
  illegalArgument,
  type Nullable,
  nonNull,
  unsupported,
  type VmNatives,
} from '../../runtime/native-arguments.ts';
import type { Argument } from '../../runtime/native-interface.ts';
import type { Task } from '../../runtime/task.ts';
import { liveThreads } from '../../runtime/threads/inspection.ts';
import type { Vm } from '../../runtime/vm.ts';
import { availableProcessors } from '../system.ts';
import { ThreadSettings } from './threads.ts';

const MANAGEMENT = 'sun/management/VMManagementImpl';
const FLAG = 'com/sun/management/internal/Flag';
const ORIGIN = 'com/sun/management/VMOption$Origin';

/** The optional features that the beans have. */
const SUPPORTED = [
  'compTimeMonitoring',
  'currentThreadCpuTime',
  'otherThreadCpuTime',
  'objectMonitorUsage',
  'synchronizerUsage',
];

/** Libraries that estimate the sizes of objects ask for these. */
const LAYOUT_FLAGS = { UseCompressedOops: true, ObjectAlignmentInBytes: 8 };

const millis = (value: number): bigint => BigInt(Math.round(value));

function loadedClassCount({ classes }: Vm): number {
  return classes.loadedClasses().filter(({ file }) => file).length;
}

function setVerbose(vm: Vm, tags: string[], isOn: boolean): void {
  vm.options.log.configure('stdout', [{ tags, wildcard: false, threshold: isOn ? 'info' : 'warning' }]);
}

function flagValues({ options }: Vm): Record<string, boolean | number | string> {
  return { ...LAYOUT_FLAGS, ...options.flags };
}

function* newFlag(vm: Vm, name: string): Task<JavaObject> {
  const row: Flag | undefined = (vm.options.flagSettings.table as Record<string, Flag>)[name];
  const value = flagValues(vm)[name];
  const isGiven = vm.options.inputArguments.some((word) => new RegExp(`^-XX:[-+]?${name}(=|$)`).test(word));
  const originName = isGiven ? 'VM_CREATION' : !row || value === row.initial ? 'DEFAULT' : 'ERGONOMIC';
  const origin = vm.statics(yield* vm.initialize(ORIGIN)).getObject(originName);
  // The bean shows only the value's text.
  const text: Argument = row?.type === 'double' && Number.isInteger(value) ? `${value}.0` : String(value);
  const isManageable = row?.kind === 'manageable';
  const boxed = typeof value === 'boolean' ? yield* vm.construct('java/lang/Boolean', '(Z)V', value) : text;
  return yield* vm.construct(
    FLAG,
    `(Ljava/lang/String;Ljava/lang/Object;ZZL${ORIGIN};)V`,
    name,
    boxed,
    isManageable,
    isManageable,
    origin,
  );
}

function* getFlags(vm: Vm, names: Nullable, result: JavaObject): Task<number> {
  const values = flagValues(vm);
  const wanted = names?.elements().map((name) => nonNull(name, 'flag name is null.').text) ?? Object.keys(values);
  const known = wanted.filter((name) => Object.hasOwn(values, name));
  for (const name of known) result.setElement(wanted.indexOf(name), yield* newFlag(vm, name));
  return known.length;
}

function setFlag(vm: Vm, name: JavaObject, value: boolean): void {
  if (!Object.hasOwn(vm.options.flags, name.text)) throw illegalArgument('Flag does not exist.');
  Object.assign(vm.options.flags, { [name.text]: value });
}

const internalCounter = unsupported("HotSpot's internal counters");
const fixedFlag = unsupported('changing this flag while the VM runs');
const diagnosticCommand = unsupported('diagnostic commands');

export const RUNTIME_BEAN_NATIVES: VmNatives = {
  [MANAGEMENT]: {
    'getVersion0()Ljava/lang/String;': () => '4.0',
    'initOptionalSupportFields()V': (vm) => {
      for (const feature of SUPPORTED) vm.statics(MANAGEMENT).set(`${feature}Support`, true);
    },
    'isThreadCpuTimeEnabled()Z': (vm) => vm.state(ThreadSettings).measuresCpuTime,
    'isThreadContentionMonitoringEnabled()Z': () => false,
    'isThreadAllocatedMemoryEnabled()Z': () => false,
    'getTotalClassCount()J': (vm) => BigInt(loadedClassCount(vm) + vm.classes.unloadedCount),
    'getUnloadedClassCount()J': (vm) => BigInt(vm.classes.unloadedCount),
    'getVerboseClass()Z': (vm) => vm.options.log.channel('class', 'load').isEnabled(),
    'getVerboseGC()Z': (vm) => vm.options.log.channel('gc').isEnabled(),
    'getProcessId()I': () => process.pid,
    'getVmArguments0()[Ljava/lang/String;': (vm) => vm.newArray('java/lang/String', vm.options.inputArguments),
    'getStartupTime()J': () => millis(performance.timeOrigin),
    'getUptime0()J': () => millis(uptimeMillis()),
    'getAvailableProcessors()I': availableProcessors,
    'getTotalCompileTime()J': (vm) => millis(vm.compiler?.millis ?? 0),
    'getTotalThreadCount()J': (vm) => BigInt(vm.scheduler.startedCount),
    'getLiveThreadCount()I': (vm) => liveThreads(vm).length,
    'getPeakThreadCount()I': (vm) => vm.scheduler.peakCount,
    'getDaemonThreadCount()I': (vm) => liveThreads(vm).filter(({ isDaemon }) => isDaemon).length,
    'getSafepointCount()J': (vm) => BigInt(vm.collector.statistics().pauses.count),
    'getTotalSafepointTime()J': (vm) => millis(vm.collector.statistics().pauses.millis),
    'getTotalApplicationNonStoppedTime()J': (vm) => millis(uptimeMillis() - vm.collector.statistics().pauses.millis),
    'getLoadedClassSize()J': (vm) => BigInt(vm.classes.metadataBytes),
    'getInitializedClassCount()J': (vm) =>
      BigInt(vm.classes.loadedClasses().filter((type) => type.file && type.isInitialized).length),
    'getSafepointSyncTime()J': internalCounter,
    'getUnloadedClassSize()J': internalCounter,
    'getClassLoadingTime()J': internalCounter,
    'getMethodDataSize()J': internalCounter,
    'getClassInitializationTime()J': internalCounter,
    'getClassVerificationTime()J': internalCounter,
  },
  'sun/management/HotspotThread': {
    'getInternalThreadCount()I': internalCounter,
    'getInternalThreadTimes0([Ljava/lang/String;[J)I': internalCounter,
  },
  'sun/management/ClassLoadingImpl': {
    'setVerboseClass(Z)V': (vm, isOn: boolean) => setVerbose(vm, ['class', 'load'], isOn),
  },
  'sun/management/MemoryImpl': {
    'setVerboseGC(Z)V': (vm, _: JavaObject, isOn: boolean) => setVerbose(vm, ['gc'], isOn),
  },
  [FLAG]: {
    'initialize()V': () => {},
    'getAllFlagNames()[Ljava/lang/String;': (vm) => vm.newArray('java/lang/String', Object.keys(flagValues(vm))),
    'getInternalFlagCount()I': (vm) => Object.keys(flagValues(vm)).length,
    [`getFlags([Ljava/lang/String;[L${FLAG};I)I`]: getFlags,
    'setBooleanValue(Ljava/lang/String;Z)V': setFlag,
    'setLongValue(Ljava/lang/String;J)V': fixedFlag,
    'setDoubleValue(Ljava/lang/String;D)V': fixedFlag,
    'setStringValue(Ljava/lang/String;Ljava/lang/String;)V': fixedFlag,
  },
  'com/sun/management/internal/HotSpotDiagnostic': { 'dumpHeap0(Ljava/lang/String;Z)V': unsupported('heap dumps') },
  'com/sun/management/internal/DiagnosticCommandImpl': {
    'setNotificationEnabled(Z)V': diagnosticCommand,
    'getDiagnosticCommands()[Ljava/lang/String;': diagnosticCommand,
    'getDiagnosticCommandInfo([Ljava/lang/String;)[Lcom/sun/management/internal/DiagnosticCommandInfo;':
      diagnosticCommand,
    'executeDiagnosticCommand(Ljava/lang/String;)Ljava/lang/String;': diagnosticCommand,
  },
};
