/** `npm run pack:windows -- JDK [FOLDER]`: packs the tarball for Windows, on any system, from an unpacked Windows JDK. */
import { mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { inspectLibrary } from '../launcher/class-library.ts';
import { OwnError } from '../launcher/own-error.ts';
import { runScript } from './development-library.ts';
import { npm } from './npm.ts';

await runScript(() => {
  const [jdk, destination = '.'] = process.argv.slice(2);
  if (!jdk) throw new OwnError('name the folder of a JDK or JRE for Windows: npm run pack:windows -- JDK [FOLDER]');
  // npm runs scripts in the project's folder, but the user's paths are relative to where they stood.
  const [home, folder] = [jdk, destination].map((path) => resolve(process.env.INIT_CWD ?? '.', path));
  inspectLibrary(home, 'Windows');

  // npm's name for the tarball is also that of the one for Linux, which must not be overwritten.
  mkdirSync(folder, { recursive: true });
  const work = mkdtempSync(join(folder, '.tsjava-pack-'));
  try {
    const env = { ...process.env, TSJAVA_PACK_WINDOWS: home };
    npm(['pack', '--silent', '--pack-destination', work], { env, stdio: ['ignore', 'pipe', 'inherit'] });
    const [name] = readdirSync(work);
    const tarball = join(folder, name.replace(/\.tgz$/, '-windows.tgz'));
    renameSync(join(work, name), tarball);
    console.log(tarball);
    return 0;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
});
