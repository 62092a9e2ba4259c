/**
 * Run by `npm pack`: copies the data files of a local JDK to runtime/, where an installed tsjava looks for its library.
 * The JDK is the one that `TSJAVA_JAVA_HOME` names, or else the newest. koffi's addons go to addons/.
 * package.json is given the systems that the library serves, so that npm refuses it on others. `--remove` undoes it all.
 * For `npm run pack:windows`, `TSJAVA_PACK_WINDOWS` names the JDK.
 */

import {
  chmodSync,
  closeSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ADDON_FOLDER } from '../host/koffi.ts';
import { readAt } from '../host/read-at.ts';
import { IS_WINDOWS } from '../host/system.ts';
import type { ClassLibrary } from '../image/library.ts';
import { inspectLibrary } from '../launcher/class-library.ts';
import { writeCommands } from '../launcher/java-home.ts';
import { OwnError } from '../launcher/own-error.ts';
import { BATCH_FOLDER, batchFile, shellScript } from '../launcher/start-scripts.ts';
import { prebuiltFolderName } from '../snapshot/keys.ts';
import { bundleAddons } from './bundle-addons.ts';
import { developmentLibrary, runScript } from './development-library.ts';

const root = resolve(import.meta.dirname, '../..');
const runtime = join(root, 'runtime');
const addons = join(root, ADDON_FOLDER);
const prebuiltFilter = join(root, 'dist/prebuilt/.npmignore');

const COPIED = ['release', 'NOTICE', 'conf', 'legal', 'lib', 'docs/copyright'];
/** Debian's JDK has its notices in docs/copyright, and leaves the licence's text to the system. */
const DEBIAN_LICENCE = '/usr/share/common-licenses/GPL-2';
/** What only HotSpot and its launcher read, and the sources. */
const LEFT_OUT = /^lib\/(server|client|src\.zip|classlist|jvm\.cfg.*|jar\.binfmt)$|\.(debuginfo|diz|lib)$/;
/** The first bytes of ELF and Mach-O files. */
const NATIVE_MAGICS = ['7f454c46', 'cffaedfe'];

/**
 * The scripts in runtime/bin have to work wherever the package is installed. A program that starts one with an empty
 * environment is itself running on Node, so its parent process shows where that is. The scripts keep to what the
 * commands of macOS and BusyBox have too, which rules out `readlink -f`.
 */
const RELOCATABLE_START = `script=$0
while [ -h "$script" ]; do
  link=$(readlink "$script")
  case $link in /*) script=$link ;; *) script=$(dirname "$script")/$link ;; esac
done
case $script in */*) bin=\${script%/*} ;; *) bin=. ;; esac
home=$(CDPATH= cd -P -- "$bin/.." && pwd) || exit
node=$(command -v node) || { node=/proc/$PPID/exe; [ -x "$node" ] || node=$(ps -o comm= -p "$PPID"); }
exec "$node" -- "$home/../dist/tsjava.cjs" --java-home "$home"`;

const RELOCATABLE_BATCH_FILE = batchFile('node.exe', `${BATCH_FOLDER}..\\..\\dist\\tsjava.cjs`);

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

/** The build has made snapshots for each JDK of this machine. */
function leaveOutOtherSnapshots(library: ClassLibrary): void {
  if (existsSync(dirname(prebuiltFilter))) writeFileSync(prebuiltFilter, `/*/\n!/${prebuiltFolderName(library)}/\n`);
}

/** Sets the field `os`, or takes it away. The project itself builds anywhere. */
function stateSystems(os: readonly string[] | undefined): void {
  const file = join(root, 'package.json');
  const text = readFileSync(file, 'utf8').replace(/^ {2}"os": .*\r?\n/m, '');
  const field = `  "os": ${JSON.stringify(os)},\n`;
  writeFileSync(file, os ? text.replace(/^(?= {2}"engines")/m, field) : text);
}

await runScript(() => {
  stateSystems(undefined);
  for (const folder of [runtime, addons, prebuiltFilter]) rmSync(folder, { recursive: true, force: true });
  if (process.argv.includes('--remove')) return 0;
  const windowsHome = process.env.TSJAVA_PACK_WINDOWS;
  const library = windowsHome ? inspectLibrary(windowsHome, 'Windows') : developmentLibrary();
  const isForWindows = IS_WINDOWS || Boolean(windowsHome);
  const systems = isForWindows ? ['win32'] : ['linux', 'darwin'];
  for (const path of COPIED) copyData(library.home, path);
  const licence = join(runtime, 'legal/java.base/LICENSE');
  if (!existsSync(licence) && existsSync(DEBIAN_LICENCE)) {
    mkdirSync(dirname(licence), { recursive: true });
    copyFileSync(DEBIAN_LICENCE, licence);
  }
  writeCommands(join(runtime, 'bin'), library, isForWindows ? RELOCATABLE_BATCH_FILE : shellScript(RELOCATABLE_START));
  leaveOutOtherSnapshots(library);
  console.error(`Bundling the class library of Java ${library.version} from ${library.home}`);
  for (const missing of bundleAddons(root, addons, systems))
    console.error(`Warning: the tarball lacks koffi's addon for ${missing}`);
  if (isForWindows && !existsSync(join(addons, 'win32_x64')))
    throw new OwnError('on Windows, tsjava cannot do without it');
  stateSystems(systems);
  return 0;
});
