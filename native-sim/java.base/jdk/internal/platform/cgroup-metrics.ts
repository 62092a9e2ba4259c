/** The class library reads the cgroup files itself, and asks only about the machine around them. */
import { existsSync } from 'node:fs';
import { lazy } from '../../../../../lib/host/lazy.ts';
import type { NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { hostOf } from '../../../../host/chosen-host.ts';

const os = lazy<typeof import('node:os')>('node:os');

function isContainerized(): boolean {
  const limit = process.constrainedMemory?.() ?? 0;
  return (limit > 0 && limit < os().totalmem()) || existsSync('/.dockerenv') || existsSync('/run/.containerenv');
}

export const CGROUP_METRICS_NATIVES: NativeTable = {
  'jdk/internal/platform/CgroupMetrics': {
    'isUseContainerSupport()Z': (vm) => vm.options.flags.UseContainerSupport,
    'isContainerized0()Z': isContainerized,
    'getTotalMemorySize0()J': () => BigInt(os().totalmem()),
    'getTotalSwapSize0()J': (vm) => BigInt(hostOf(vm).machine.swapBytes().total),
  },
};
