/** Real programs that the long tests run. `install-packages.ts` fetches them. */
import { spawnSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Outside the project, so that they cannot be taken for its dependencies. */
export const NODE_APPS = join(tmpdir(), 'tsjava-test-apps', 'node_modules');

/** Beside those that the cases name. */
export const DEBIAN_PACKAGES = [
  'ant',
  'maven',
  'libmaven-compiler-plugin-java',
  'libmaven-resources-plugin-java',
  'man-db',
];
export const NODE_RELEASES = [20, 22, 24];
export const NPM_PACKAGES = [
  'vnu-jar',
  'wiremock',
  ...NODE_RELEASES.map((release) => `node-${release}@npm:node-${process.platform}-${process.arch}@${release}`),
];

export function hasDebianPackage(name) {
  const { stdout } = spawnSync('dpkg-query', ['--status', name], { encoding: 'utf8' });
  return /^Status: .* installed$/m.test(stdout ?? '');
}
