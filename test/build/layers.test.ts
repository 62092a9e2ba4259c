import { readFileSync } from 'node:fs';
import t from 'tap';
import { importFaults, parseLayers } from '../../lib/build/layers.ts';

const layers = parseLayers(readFileSync(new URL('../../docs/architecture.md', import.meta.url), 'utf8'));
const faults = (file, source) => importFaults(layers, file, source).length;

t.equal(faults('lib/jit/jit.ts', "import { Vm } from '../runtime/vm.ts';"), 0, 'an import may point down');
t.equal(faults('lib/runtime/vm.ts', "import type { Jit } from '../jit/jit.ts';"), 1, 'a type import may not point up');
t.equal(faults('lib/runtime/vm.ts', "lazy<typeof import('../jit/jit.ts')>()"), 1, 'nor may an import expression');
t.equal(faults('lib/jit/jit.ts', "import { x } from '../foreign/linker.ts';"), 1, 'nor may one point sideways');
t.equal(faults('lib/new/file.ts', ''), 1, 'a new folder has to be placed');
t.equal(
  faults('native-sim/a.ts', "import { x } from '../lib/runtime/native-interface.ts';"),
  0,
  'natives see their interface',
);
t.equal(faults('native-sim/a.ts', "import { Vm } from '../lib/runtime/vm.ts';"), 1, 'but not the VM');
t.equal(faults('native-sim/a.ts', "import { x } from './host/linux/libc.ts';"), 1, "nor a host's implementation");
