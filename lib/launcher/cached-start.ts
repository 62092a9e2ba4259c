/** What `node` runs first. It loads the bundle with the best bytecode that there is for it. */
import { accessSync, closeSync, constants, existsSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { artifactPath } from '../host/artifacts.ts';
import { CacheFolder, cacheFolderPath } from '../host/cache-folder.ts';
import {
  BUNDLE,
  BYTECODE,
  compileBundle,
  learnBytecode,
  readCachedBytecode,
  stampOf,
  unstamped,
} from '../host/code-cache.ts';

/** Bytecode that has been learnt takes a little more room than its source. */
const ROOM_PER_SOURCE_BYTE = 2;

const OPTION_VARIABLES = ['JAVA_TOOL_OPTIONS', 'JDK_JAVA_OPTIONS', '_JAVA_OPTIONS'];
const VERSION_BUNDLE = 'version-only.cjs';

const asksForVersion = (word: string): boolean => word === '-version' || word === '--version';

/** Also gives the buffer, to read the bytecode into: a megabyte of fresh memory can take 4 ms in page faults. */
function readSource(path: string): { source: string; room: Buffer } {
  const descriptor = openSync(path, 'r');
  const room = Buffer.allocUnsafeSlow(fstatSync(descriptor).size * ROOM_PER_SOURCE_BYTE);
  const source = room.toString('latin1', 0, readSync(descriptor, room));
  closeSync(descriptor);
  return { source, room };
}

function builtBytecode(stamp: string): Buffer | undefined {
  return existsSync(artifactPath(BYTECODE)) ? unstamped(readFileSync(artifactPath(BYTECODE)), stamp) : undefined;
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function runBundle(args: readonly string[], inheritedOptions: readonly string[]): void {
  const file = artifactPath(BUNDLE);
  const { source, room } = readSource(file);
  const stamp = stampOf(source);
  const isSharingOff = [...args, ...inheritedOptions].some((text) => text.includes('-Xshare:off'));
  const path = isSharingOff ? undefined : cacheFolderPath(process.env);
  const folder = path === undefined ? undefined : CacheFolder.open(path, { create: false });
  const cached = folder && readCachedBytecode(folder, stamp, room);
  // To learn which functions a launch calls, one has to start with none compiled. Asking for the version calls too few.
  const learns = folder && !cached && isWritable(path as string) && !args.some(asksForVersion);
  const script = compileBundle(source, file, learns ? undefined : (cached ?? builtBytecode(stamp)));
  const { main }: typeof import('./main.ts') = script.runInThisContext()(require, file, import.meta.dirname);
  main({ stamp, learning: learns ? learnBytecode(folder, stamp, script) : undefined });
}

const args = process.argv.slice(2);
const inheritedOptions = OPTION_VARIABLES.flatMap((name) => process.env[name] ?? []);
if (args.length === 1 && asksForVersion(args[0]) && inheritedOptions.length === 0)
  require(artifactPath(VERSION_BUNDLE));
else runBundle(args, inheritedOptions);
