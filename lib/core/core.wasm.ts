/** The core module, generated at build time: the interpreter, the intrinsics and what compiled code calls. */
import { BARRIER_IMPORTS } from '../gc/barriers.ts';
import { interpret } from '../interpreter/interpreter.ts';
import { intrinsicRoutines } from '../intrinsics/index.ts';
import { ModuleBuilder } from '../wasm/module-builder.ts';
import { RUNTIME_IMPORTS } from './runtime-calls.ts';
import { SUPPORT_ROUTINES } from './support-routines.ts';

export default function generateCore(): Uint8Array {
  const module = new ModuleBuilder([...RUNTIME_IMPORTS, ...BARRIER_IMPORTS]);
  for (const routine of [interpret, ...SUPPORT_ROUTINES, ...intrinsicRoutines()]) module.export(routine);
  return module.build();
}
