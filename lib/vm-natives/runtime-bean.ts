/** What `RuntimeMXBean` tells of the launch: its options, its process and its start. */
import type { VmNatives } from './arguments.ts';

/** Of the interface between the management library and the VM. */
const MANAGEMENT_VERSION = '4.0';

export const RUNTIME_BEAN_NATIVES: VmNatives = {
  'sun/management/VMManagementImpl': {
    'getVersion0()Ljava/lang/String;': () => MANAGEMENT_VERSION,
    // The fields start as false, which says that no optional kind of monitoring is supported.
    'initOptionalSupportFields()V': () => {},
    'getVmArguments0()[Ljava/lang/String;': (vm) => vm.newArray('java/lang/String', vm.options.inputArguments),
    'getProcessId()I': () => process.pid,
    'getStartupTime()J': () => BigInt(Math.floor(performance.timeOrigin)),
    'getUptime0()J': () => BigInt(Math.floor(performance.now())),
  },
};
