/** The class library reads the cgroup files itself, and asks only about the machine around them. */
import { existsSync } from 'node:fs';
import type { NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { memoryBytes } from '../../../../host/linux/procfs.ts';

function isContainerized(): boolean {
  const limit = process.constrainedMemory() ?? 0;
  return (
    (limit > 0 && limit < memoryBytes('MemTotal')) || existsSync('/.dockerenv') || existsSync('/run/.containerenv')
  );
}

export const CGROUP_METRICS_NATIVES: NativeTable = {
  'jdk/internal/platform/CgroupMetrics': {
    'isUseContainerSupport()Z': (vm) => vm.options.flags.UseContainerSupport,
    'isContainerized0()Z': isContainerized,
    'getTotalMemorySize0()J': () => BigInt(memoryBytes('MemTotal')),
    'getTotalSwapSize0()J': () => BigInt(memoryBytes('SwapTotal')),
  },
};
