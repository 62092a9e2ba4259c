/** The core module, generated at build time: the interpreter, the intrinsics and what compiled code calls. */

import { BARRIER_IMPORTS } from '../gc/barriers.ts';
import { interpret } from '../interpreter/interpreter.ts';
import { aesTable } from '../intrinsics/aes.ts';
import { elementaryTables } from '../intrinsics/elementary-functions.ts';
import { intrinsicRoutines } from '../intrinsics/index.ts';
import { rememberName } from '../intrinsics/names.ts';
import { FORWARDED_IMPORTS, RUNTIME_IMPORTS } from '../stubs/runtime-calls.ts';
import { ModuleBuilder, type Routine, routine } from '../wasm/module-builder.ts';
import { SUPPORT_ROUTINES } from './support-routines.ts';

function forwarder(target: Routine): Routine {
  return routine(target.name, target.params, target.result, (f, ...args) =>
    target.result ? f.return(f.call(target, ...args)) : f.run(target, ...args),
  );
}

export default function generateCore(): Uint8Array {
  const module = new ModuleBuilder([...RUNTIME_IMPORTS, ...BARRIER_IMPORTS]);
  for (const routine of [
    interpret,
    rememberName,
    ...SUPPORT_ROUTINES,
    ...intrinsicRoutines(),
    ...FORWARDED_IMPORTS.map(forwarder),
  ])
    module.export(routine);
  for (const [address, bytes] of [...elementaryTables(), aesTable()]) module.addData(address, bytes);
  return module.build();
}
