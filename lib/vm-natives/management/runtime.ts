/** The runtime, class-loading and compilation beans. */

import { uptimeMillis } from '../../host/clock.ts';
import type { JavaObject } from '../../runtime/java-object.ts';
import { unsupported, type VmNatives } from '../../runtime/native-arguments.ts';
import { liveThreads } from '../../runtime/threads/inspection.ts';
import { ThreadCounts } from '../../runtime/threads/lifecycle.ts';
import type { Vm } from '../../runtime/vm.ts';
import { availableProcessors } from '../system.ts';
import { ThreadSettings } from './threads.ts';

const MANAGEMENT = 'sun/management/VMManagementImpl';

/** The optional features that the beans have. */
const SUPPORTED = [
  'compTimeMonitoring',
  'currentThreadCpuTime',
  'otherThreadCpuTime',
  'objectMonitorUsage',
  'synchronizerUsage',
  'threadContentionMonitoring',
  'threadAllocatedMemory',
  'gcNotification',
  'remoteDiagnosticCommands',
];

const millis = (value: number): bigint => BigInt(Math.round(value));

function loadedClassCount({ classes }: Vm): number {
  return classes.loadedClasses().filter(({ file }) => file).length;
}

function setVerbose(vm: Vm, tags: string[], isOn: boolean): void {
  vm.options.log.configure('stdout', [{ tags, wildcard: false, threshold: isOn ? 'info' : 'warning' }]);
}

const internalCounter = unsupported("HotSpot's internal counters");

export const RUNTIME_BEAN_NATIVES: VmNatives = {
  [MANAGEMENT]: {
    'getVersion0()Ljava/lang/String;': () => '4.0',
    'initOptionalSupportFields()V': (vm) => {
      for (const feature of SUPPORTED) vm.statics(MANAGEMENT).set(`${feature}Support`, true);
    },
    'isThreadCpuTimeEnabled()Z': (vm) => vm.state(ThreadSettings).measuresCpuTime,
    'isThreadContentionMonitoringEnabled()Z': (vm) => vm.scheduler.timesContention,
    'isThreadAllocatedMemoryEnabled()Z': (vm) => vm.state(ThreadSettings).measuresAllocation,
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
    'getTotalThreadCount()J': (vm) => BigInt(vm.state(ThreadCounts).started),
    'getLiveThreadCount()I': (vm) => vm.state(ThreadCounts).live,
    'getPeakThreadCount()I': (vm) => vm.state(ThreadCounts).peak,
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
};
