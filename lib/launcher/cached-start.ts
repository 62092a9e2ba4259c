/** What `node` runs first. It loads a bundle with the best bytecode that there is for it. */

import { accessSync, closeSync, constants, existsSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import type { Script } from 'node:vm';
import { artifactPath } from '../host/artifacts.ts';
import {
  type BundleFiles,
  compileBundle,
  learnBytecode,
  readCachedBytecode,
  stampOf,
  unstamped,
  VERSION_BUNDLE,
  VM_BUNDLE,
} from '../host/bundles.ts';
import { CacheFolder, cacheFolderPath, prebuiltFolderPath } from '../host/cache-folder.ts';
import { asksForVersion, asksOnlyForVersion, OPTION_VARIABLES } from './version-request.ts';

/** Bytecode that has been learnt takes a little more room than its source. */
const ROOM_PER_SOURCE_BYTE = 2;

/** Also gives the buffer, to read the bytecode into: a megabyte of fresh memory can take 4 ms in page faults. */
function readSource(path: string): { source: string; room: Buffer } {
  const descriptor = openSync(path, 'r');
  const room = Buffer.allocUnsafeSlow(fstatSync(descriptor).size * ROOM_PER_SOURCE_BYTE);
  const source = room.toString('latin1', 0, readSync(descriptor, room));
  closeSync(descriptor);
  return { source, room };
}

function builtBytecode({ bytecode }: BundleFiles, stamp: string): Buffer | undefined {
  const file = artifactPath(bytecode);
  return existsSync(file) ? unstamped(readFileSync(file), stamp) : undefined;
}

function exportsOf<Exports>(script: Script, file: string): Exports {
  return script.runInThisContext()(require, file, import.meta.dirname);
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function runVersionBundle(): void {
  const file = artifactPath(VERSION_BUNDLE.source);
  const { source } = readSource(file);
  const script = compileBundle(source, file, builtBytecode(VERSION_BUNDLE, stampOf(source)));
  exportsOf<typeof import('./version-only.ts')>(script, file).main();
}

function runVmBundle(args: readonly string[]): void {
  const inheritedOptions = OPTION_VARIABLES.flatMap((name) => process.env[name] ?? []);
  const file = artifactPath(VM_BUNDLE.source);
  const { source, room } = readSource(file);
  const stamp = stampOf(source);
  const isSharingOff = [...args, ...inheritedOptions].some((text) => text.includes('-Xshare:off'));
  const path = isSharingOff ? undefined : cacheFolderPath(process.env);
  const prebuilt = isSharingOff ? undefined : CacheFolder.prebuilt(prebuiltFolderPath(process.env));
  let cached = prebuilt && readCachedBytecode(prebuilt, stamp, room);
  let folder = process.env.TSJAVA_PREBUILD === 'bytecode' ? prebuilt : undefined;
  if (!cached && path !== undefined) {
    const own = CacheFolder.open(path, { create: false });
    cached = own && readCachedBytecode(own, stamp, room);
    if (isWritable(path)) folder = own;
  }
  // To learn which functions a launch calls, one has to start with none compiled. Asking for the version calls too few.
  const learns = !cached && !args.some(asksForVersion) ? folder : undefined;
  const script = compileBundle(source, file, learns ? undefined : (cached ?? builtBytecode(VM_BUNDLE, stamp)));
  const { main } = exportsOf<typeof import('./main.ts')>(script, file);
  main({ stamp, learning: learns ? learnBytecode(learns, stamp, script) : undefined });
}

const args = process.argv.slice(2);
if (asksOnlyForVersion(args, process.env)) runVersionBundle();
else runVmBundle(args);
