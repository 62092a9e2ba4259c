import { type FlagTable, initialValues } from '../flags/flag.ts';
import { RUNTIME_FLAGS } from '../flags/runtime-flags.ts';
import type { VmFlags } from '../flags/vm-flags.ts';
import { GC_FLAGS } from '../gc/flags.ts';
import { JIT_FLAGS } from '../jit/flags.ts';

/** Every flag that has an effect. */
export const VM_FLAGS = { ...RUNTIME_FLAGS, ...GC_FLAGS, ...JIT_FLAGS } satisfies FlagTable;

/** The tables' defaults with some changed, and no ergonomics: for a subsystem that runs alone. */
export function defaultFlags(changes: Partial<VmFlags> = {}): VmFlags {
  return { ...initialValues(VM_FLAGS), ...changes };
}
