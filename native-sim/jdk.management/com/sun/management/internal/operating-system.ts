import { uptimeMillis } from '../../../../../../lib/host/clock.ts';
import { lazy } from '../../../../../../lib/host/lazy.ts';
import type { NativeInterface, NativeTable } from '../../../../../../lib/runtime/native-interface.ts';
import { hostOf } from '../../../../../host/chosen-host.ts';

const os = lazy<typeof import('node:os')>('node:os');

const NANOS_PER_MICRO = 1000;
const NANOS_PER_MILLI = 1e6;
const UNAVAILABLE = -1;

interface Reading {
  readonly busy: number;
  readonly total: number;
}

/** A load is the busy share of the time since it was last asked for. */
class Loads {
  private readonly previous = new Map<string, Reading>();

  since(name: string, now: Reading): number {
    const before = this.previous.get(name) ?? { busy: 0, total: 0 };
    this.previous.set(name, now);
    return now.total > before.total ? Math.min(1, (now.busy - before.busy) / (now.total - before.total)) : 0;
  }
}

/** In milliseconds, of one processor or of all. */
function processorTimes(index?: number): Reading {
  const times = os()
    .cpus()
    .filter((_, each) => index === undefined || each === index)
    .map((cpu) => cpu.times);
  const busy = times.reduce((sum, { user, nice, sys, irq }) => sum + user + nice + sys + irq, 0);
  return { busy, total: times.reduce((sum, { idle }) => sum + idle, busy) };
}

function processNanos(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) * NANOS_PER_MICRO;
}

export const OPERATING_SYSTEM_NATIVES: NativeTable = {
  'com/sun/management/internal/OperatingSystemImpl': {
    'initialize0()V': () => {},
    'getCommittedVirtualMemorySize0()J': (vm) => BigInt(hostOf(vm).machine.virtualMemoryBytes() ?? UNAVAILABLE),
    'getTotalMemorySize0()J': () => BigInt(os().totalmem()),
    'getFreeMemorySize0()J': () => BigInt(os().freemem()),
    'getTotalSwapSpaceSize0()J': (vm) => BigInt(hostOf(vm).machine.swapBytes().total),
    'getFreeSwapSpaceSize0()J': (vm) => BigInt(hostOf(vm).machine.swapBytes().free),
    'getMaxFileDescriptorCount0()J': (vm) => BigInt(hostOf(vm).descriptors.limit() ?? UNAVAILABLE),
    'getOpenFileDescriptorCount0()J': (vm) => BigInt(hostOf(vm).descriptors.openCount() ?? UNAVAILABLE),
    'getProcessCpuTime0()J': () => BigInt(processNanos()),
    'getProcessCpuLoad0()D': (vm: NativeInterface) =>
      vm
        .state(Loads)
        .since('process', { busy: processNanos() / NANOS_PER_MILLI, total: uptimeMillis() * os().cpus().length }),
    'getCpuLoad0()D': (vm: NativeInterface) => vm.state(Loads).since('all', processorTimes()),
    'getSingleCpuLoad0(I)D': (vm: NativeInterface, _: unknown, index: number) =>
      vm.state(Loads).since(String(index), processorTimes(index)),
    'getHostConfiguredCpuCount0()I': () => os().cpus().length,
    'getHostOnlineCpuCount0()I': () => os().cpus().length,
    'getHostTotalCpuTicks0()J': () => BigInt(processorTimes().total * NANOS_PER_MILLI),
  },
};
