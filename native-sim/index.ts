import type { NativeTable } from '../lib/runtime/native-interface.ts';
import type { Vm } from '../lib/runtime/vm.ts';
import { VM_NATIVES } from '../lib/vm-natives/index.ts';
import { VM_PROPERTY_NATIVES } from './java.base/jdk/internal/util/vm-properties.ts';
import { PLATFORM_NATIVES } from './platform-natives.ts';

/** Every native that is written in TypeScript: the VM's own, and those of the JDK's C libraries. */
export const ALL_NATIVES: readonly NativeTable<Vm>[] = [...VM_NATIVES, ...PLATFORM_NATIVES, VM_PROPERTY_NATIVES];
