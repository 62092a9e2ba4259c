/**
 * Gathers koffi's addon for every system that the tarball serves. npm installs only the one for this machine, so the
 * others are fetched at the version and with the checksum that package-lock.json records.
 */

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { npm } from './npm.ts';

/** Each Linux package has an addon for glibc and one for musl. */
const PROCESSORS = ['x64', 'arm64'];

/** The settings of the `npm pack` that runs us, which the inner one must not inherit. */
const OWN_SETTINGS = ['--dry-run=false', '--json=false', '--global=false', '--ignore-scripts', '--silent'];

function fetchPackage(root: string, name: string, work: string): string {
  const lock = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'));
  const { version, integrity } = lock.packages[`node_modules/${name}`];
  const args = ['pack', `${name}@${version}`, '--prefer-offline', '--pack-destination', work, ...OWN_SETTINGS];
  const tarball = join(work, npm(args, { cwd: work }).trim());
  const digest = createHash('sha512').update(readFileSync(tarball)).digest('base64');
  if (`sha512-${digest}` !== integrity) throw new Error('its checksum is not the one in package-lock.json');
  execFileSync('tar', ['-xzf', tarball, '-C', work]);
  return join(work, 'package');
}

/** Gives the systems for which no addon could be had, with the reason. On Unix, tsjava then runs on its portable host. */
export function bundleAddons(root: string, target: string, platforms: readonly string[]): string[] {
  const systems = platforms.flatMap((platform) => PROCESSORS.map((processor) => `${platform}-${processor}`));
  return systems.flatMap((system) => {
    const name = `@koromix/koffi-${system}`;
    const installed = join(root, 'node_modules', name);
    const work = mkdtempSync(join(tmpdir(), 'tsjava-addon-'));
    try {
      const source = existsSync(installed) ? installed : fetchPackage(root, name, work);
      for (const folder of readdirSync(source).filter((entry) => existsSync(join(source, entry, 'koffi.node')))) {
        cpSync(join(source, folder, 'koffi.node'), join(target, folder, 'koffi.node'));
      }
      return [];
    } catch (error) {
      return `${system}: ${(error as Error).message.split('\n')[0]}`;
    } finally {
      rmSync(work, { recursive: true, force: true });
    }
  });
}
