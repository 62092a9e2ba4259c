import { delimiter } from 'node:path';
import { LaunchError } from '../errors/launch-error.ts';
import type { JavaOption } from './option.ts';

const MODULES = 'modules to be specified';
const PATH = 'module path specification';

/** An option of which the last use counts. The class library reads it from a property. */
function single(property: string): JavaOption['configure'] {
  return (vm, value) => vm.properties.set(property, value);
}

/** An option that may be repeated. */
function repeated(property: string): JavaOption['configure'] {
  return (vm, value) => vm.addNumberedProperty(property, value);
}

/** The options of the module system. */
export const MODULE_OPTIONS: readonly JavaOption[] = [
  {
    names: ['-p', '--module-path'],
    value: '<path>',
    needs: PATH,
    help: 'Modules, and folders of modules, separated by colons.',
    configure: single('jdk.module.path'),
  },
  {
    names: ['--upgrade-module-path'],
    value: '<path>',
    needs: 'upgrade module path specification',
    help: 'Modules that replace upgradeable modules of the class library.',
    configure: single('jdk.module.upgrade.path'),
  },
  {
    names: ['--add-modules'],
    value: '<module>,...',
    needs: MODULES,
    help: 'Further root modules, or ALL-DEFAULT, ALL-SYSTEM or ALL-MODULE-PATH.',
    configure: repeated('jdk.module.addmods'),
  },
  {
    names: ['--enable-native-access'],
    value: '<module>,...',
    needs: MODULES,
    help: 'Let these modules, or ALL-UNNAMED, use native code without a warning.',
    configure: repeated('jdk.module.enable.native.access'),
  },
  {
    names: ['--illegal-native-access='],
    value: '<action>',
    help: 'What happens when another module uses native code: allow, warn or deny.',
    release: 25,
    configure: single('jdk.module.illegal.native.access'),
  },
  {
    names: ['--limit-modules'],
    value: '<module>,...',
    needs: MODULES,
    help: 'Observe only these modules and those that they require.',
    extra: true,
    configure: single('jdk.module.limitmods'),
  },
  {
    names: ['--add-reads'],
    value: '<module>=<target>,...',
    needs: MODULES,
    help: 'Let a module read others, or ALL-UNNAMED.',
    extra: true,
    configure: repeated('jdk.module.addreads'),
  },
  {
    names: ['--add-exports'],
    value: '<module>/<package>=<target>,...',
    needs: MODULES,
    help: 'Export a package to other modules, or to ALL-UNNAMED.',
    extra: true,
    configure: repeated('jdk.module.addexports'),
  },
  {
    names: ['--add-opens'],
    value: '<module>/<package>=<target>,...',
    needs: MODULES,
    help: 'Open a package to deep reflection by other modules, or by ALL-UNNAMED.',
    extra: true,
    configure: repeated('jdk.module.addopens'),
  },
  {
    names: ['--patch-module'],
    value: '<module>=<path>',
    needs: MODULES,
    help: "Search these folders and jars before a module's own content.",
    extra: true,
    configure: (vm, value) => {
      const [module, path] = value.split(/=(.*)/s);
      if (path === undefined) throw LaunchError.unsupported("Missing '=' in --patch-module specification");
      if (module === 'java.base' && vm.patches.has(module)) {
        throw LaunchError.duringInitialization('Cannot specify java.base more than once to --patch-module');
      }
      vm.patches.set(module, path.split(delimiter));
      vm.addNumberedProperty('jdk.module.patch', value);
    },
  },
  {
    names: ['--illegal-access='],
    value: '<action>',
    configure: (vm, _, word) => vm.warn(`Ignoring option ${word}; support was removed in 17.0`),
  },
];

/** Whether only the options above may set a property. */
export function isReservedProperty(name: string): boolean {
  const reserved =
    /^jdk\.module\.(add(exports|reads|opens|mods)|patch|limitmods|(upgrade\.)?path|(enable|illegal)\.native\.access)(\.|$)/;
  return reserved.test(name);
}
