/** Installs what `npm run test:full` needs. Debian's packages need root or sudo; without them, their tests are skipped. */
import { spawnSync } from 'node:child_process';
import { dirname } from 'node:path';
import { loadCases } from './cases.ts';
import { DEBIAN_PACKAGES, hasDebianPackage, NODE_APPS, NPM_PACKAGES } from './packages.ts';
import { cleanEnvironment } from './processes.ts';

const namedByCases = (key) => loadCases().flatMap(({ header }) => header(key));

function run(command, ...args) {
  const env = cleanEnvironment({ DEBIAN_FRONTEND: 'noninteractive' });
  const { status } = spawnSync(command, args, { env, stdio: ['ignore', 'ignore', 'inherit'] });
  if (status !== 0) console.error(`This failed, so some tests will be skipped: ${command} ${args.join(' ')}`);
}

const missing = [...new Set([...DEBIAN_PACKAGES, ...namedByCases('apt')])].filter((name) => !hasDebianPackage(name));
if (missing.length > 0) {
  const apt = process.getuid() === 0 ? ['apt-get'] : ['sudo', '--non-interactive', 'apt-get'];
  run(...apt, 'update');
  run(...apt, 'install', '--yes', '--no-install-recommends', ...missing);
}

// Where a case pins a version, its spelling comes last and wins.
const byName = new Map([...NPM_PACKAGES, ...namedByCases('npm')].map((spec) => [spec.replace(/(?<=.)@.*/, ''), spec]));
// The Node releases would each claim the name `node` in .bin.
const options = ['--prefix', dirname(NODE_APPS), '--ignore-scripts', '--no-bin-links', '--no-audit', '--no-fund'];
run('npm', 'install', ...options, ...byName.values());
