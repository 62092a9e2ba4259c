/** `npm run test:hosts`: cases on other systems, with the newest JDK. `HOSTS="musl bun"` picks some of the systems. */
import { rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import t from 'tap';
import { bundleAddons } from '../../lib/build/bundle-addons.ts';
import { ADDON_FOLDER } from '../../lib/host/koffi.ts';
import { loadCases, releaseInTurn, testCases } from '../support/cases.ts';
import { arm64, bare, bun, musl, node26 } from './systems.ts';
import { testWindows } from './windows.ts';

const PROJECT = resolve(import.meta.dirname, '../..');
const ESSENTIALS = ['library/Sockets', 'library/Processes', 'library/FileStreams', 'library/http', 'gc/Rewire'];
const BLOCKING = ['platform/BlockedChannels', 'platform/Connections', 'platform/ManyFifos'];

const PLANS = {
  bare: {
    setUp: bare,
    cases: ['library/', 'threads/', 'tools/', 'apps/', ...BLOCKING],
    // It reports that it cannot load its native library for macOS.
    except: 'apps/maven.sh',
    isPortable: true,
  },
  musl: { setUp: musl, cases: [...ESSENTIALS, ...BLOCKING] },
  node26: { setUp: node26, cases: [...ESSENTIALS, ...BLOCKING] },
  bun: { setUp: bun, cases: [...ESSENTIALS, ...BLOCKING], isPortable: true },
  arm64: {
    setUp: arm64,
    cases: ['library/FileTree', 'library/Sockets', 'gc/Rewire', 'platform/NoFollow', 'foreign/Downcalls'],
    slowdown: 20,
  },
};

// The addons lie where an installed tarball has them, which is the only place that has the one for arm64.
const addons = join(PROJECT, ADDON_FOLDER);
t.same(bundleAddons(PROJECT, addons, ['linux', 'win32']), [], "koffi's addons are fetched");
t.teardown(() => rmSync(addons, { recursive: true, force: true }));

for (const name of process.env.HOSTS?.split(' ') ?? [...Object.keys(PLANS), 'windows']) {
  if (name === 'windows') {
    t.test(name, { timeout: 0 }, testWindows);
    continue;
  }
  const { setUp, cases, except, ...traits } = PLANS[name];
  t.test(name, { timeout: 0 }, async (t) => {
    const system = { name, node: setUp(), ...traits };
    const include = (testCase, release) => testCase.name !== except && release === releaseInTurn(testCase, 1);
    testCases(t, loadCases(cases), { include, systems: [system] });
  });
}
