/** What `node` runs first. It loads the bundle with the best bytecode that there is for it. */
import { accessSync, constants, existsSync, readFileSync } from 'node:fs';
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

const args = process.argv.slice(2);
const file = artifactPath(BUNDLE);
const source = readFileSync(file, 'latin1');
const stamp = stampOf(source);
const { JAVA_TOOL_OPTIONS, JDK_JAVA_OPTIONS, _JAVA_OPTIONS } = process.env;
const options = [...args, JAVA_TOOL_OPTIONS, JDK_JAVA_OPTIONS, _JAVA_OPTIONS];
const path = options.some((text) => text?.includes('-Xshare:off')) ? undefined : cacheFolderPath(process.env);
const folder = path === undefined ? undefined : CacheFolder.open(path, { create: false });
const cached = folder && readCachedBytecode(folder, stamp);
// To learn which functions a launch calls, one has to start with none compiled. Asking for the version calls too few.
const learns = folder && !cached && isWritable(path as string) && !args.some((word) => /^--?version$/.test(word));
const script = compileBundle(source, file, learns ? undefined : (cached ?? builtBytecode(stamp)));
const { main }: typeof import('./main.ts') = script.runInThisContext()(require, file, import.meta.dirname);
main({ stamp, learning: learns ? learnBytecode(folder, stamp, script) : undefined });
