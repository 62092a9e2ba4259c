/**
 * Run by `npm pack`: copies the data files of a local JDK to runtime/, where an installed tsjava looks for its library.
 * The JDK is the one that `TSJAVA_JAVA_HOME` names, or else the newest. `--remove` takes the copy away again.
 */
import {
  chmodSync,
  closeSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { readAt } from '../host/read-at.ts';
import { writeCommands } from '../launcher/java-home.ts';
import { developmentLibrary, runScript } from './development-library.ts';

const runtime = resolve(import.meta.dirname, '../../runtime');

const COPIED = ['release', 'NOTICE', 'conf', 'legal', 'lib', 'docs/copyright'];
/** Debian's JDK has its notices in docs/copyright, and leaves the licence's text to the system. */
const DEBIAN_LICENCE = '/usr/share/common-licenses/GPL-2';
/** What only HotSpot and its launcher read, and the sources. */
const LEFT_OUT = /^lib\/(server|client|src\.zip|classlist|jvm\.cfg.*|jar\.binfmt)$|\.(debuginfo|diz)$/;
/** The first bytes of ELF and Mach-O files. */
const NATIVE_MAGICS = ['7f454c46', 'cffaedfe'];

/**
 * The scripts in runtime/bin have to work wherever the package is installed. A program that starts one with an empty
 * environment is itself running on Node, so its parent process shows where that is.
 */
const RELOCATABLE_START = `home=$(readlink -f "$0") && home=\${home%/bin/*}
node=$(command -v node) || node=/proc/$PPID/exe
exec "$node" -- "$home/../dist/tsjava.cjs" --java-home "$home"`;

function isNativeCode(file: string): boolean {
  const descriptor = openSync(file, 'r');
  const magic = readAt(descriptor, 0, 4).toString('hex');
  closeSync(descriptor);
  return NATIVE_MAGICS.includes(magic);
}

/** Copies what links point to, since npm drops links, and passes over those that point nowhere. */
function copyData(home: string, path: string): void {
  const source = join(home, path);
  const stats = LEFT_OUT.test(path) ? undefined : statSync(source, { throwIfNoEntry: false });
  if (stats?.isDirectory()) {
    for (const name of readdirSync(source)) copyData(home, `${path}/${name}`);
  } else if (stats?.isFile() && !isNativeCode(source)) {
    const target = join(runtime, path);
    mkdirSync(dirname(target), { recursive: true });
    copyFileSync(source, target);
    chmodSync(target, 0o644);
  }
}

await runScript(() => {
  rmSync(runtime, { recursive: true, force: true });
  if (process.argv.includes('--remove')) return 0;
  const library = developmentLibrary();
  for (const path of COPIED) copyData(library.home, path);
  const licence = join(runtime, 'legal/java.base/LICENSE');
  if (!existsSync(licence) && existsSync(DEBIAN_LICENCE)) {
    mkdirSync(dirname(licence), { recursive: true });
    copyFileSync(DEBIAN_LICENCE, licence);
  }
  writeCommands(join(runtime, 'bin'), library, RELOCATABLE_START);
  console.error(`Bundling the class library of Java ${library.version} from ${library.home}`);
  return 0;
});
