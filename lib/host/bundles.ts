/**
 * The bundles that a launch can load, and V8's bytecode for them. The build makes bytecode for every function, but only
 * the build's version of V8 can use it. For the VM, the cache folder has that of just the functions that a launch calls,
 * which loads in half the time, made by the Node that is running.
 */
import { closeSync, readSync } from 'node:fs';
import { Script } from 'node:vm';
import { type CacheFolder, checksum } from './cache-folder.ts';
import { IS_WINDOWS } from './system.ts';

export interface BundleFiles {
  readonly source: string;
  readonly bytecode: string;
}

export const UNIX_VM_BUNDLE: BundleFiles = { source: 'vm.cjs', bytecode: 'vm.bytecode' };
/** Windows' natives have a VM of their own, so that neither system loads the other's. */
export const WINDOWS_VM_BUNDLE: BundleFiles = { source: 'vm-windows.cjs', bytecode: 'vm-windows.bytecode' };
export const VM_BUNDLE = IS_WINDOWS ? WINDOWS_VM_BUNDLE : UNIX_VM_BUNDLE;
export const VERSION_BUNDLE: BundleFiles = { source: 'version-only.cjs', bytecode: 'version-only.bytecode' };
export const DESKTOP_BUNDLE: BundleFiles = { source: 'desktop.cjs', bytecode: 'desktop.bytecode' };

/** A bundle that the VM loads requires `JavaException` by this name. The runtime would not recognise a copy of the class. */
export const SHARED_EXCEPTION_MODULE = 'tsjava:java-exception';

const CHECKSUM_BYTES = 4;

/** What the bundle is told by the script that loaded it. */
export interface Bundle {
  /** Tells this build from any other. */
  readonly stamp: string;
  /** Set if the cache folder has no bytecode yet. */
  readonly learning?: Learning;
}

/** The functions that the VM calls early on are those that most launches call. A longer run goes on to the JIT and more. */
export interface Learning {
  /** Leaves out the functions that have not been called by now. */
  stop(): void;
  save(): void;
}

/** The bundle's first line, which holds a hash of the rest and of the generated WebAssembly. */
export function stampOf(source: string): string {
  return source.slice(0, source.indexOf('\n') + 1);
}

/** Running the script gives a function of `require`, `__filename` and `__dirname`, which gives the bundle's exports. */
export function compileBundle(source: string, filename: string, cachedData?: Buffer): Script {
  return new Script(source, { filename, cachedData });
}

/** What follows the stamp, if it is this one. */
export function unstamped(stored: Buffer, stamp: string): Buffer | undefined {
  return stored.toString('latin1', 0, stamp.length) === stamp ? stored.subarray(stamp.length) : undefined;
}

function fileName(stamp: string): string {
  const node = [process.version, process.arch, ...process.execArgv, process.env.NODE_OPTIONS];
  return `vm-${checksum(`${stamp} ${node}`).toString(16)}.bytecode`;
}

/** V8 does not notice damage to bytecode, so the file starts with a checksum. The result lies in `room`. */
export function readCachedBytecode(folder: CacheFolder, stamp: string, room: Buffer): Buffer | undefined {
  const descriptor = folder.openFile(fileName(stamp));
  if (descriptor === undefined) return undefined;
  try {
    const stored = room.subarray(0, readSync(descriptor, room));
    const content = stored.subarray(CHECKSUM_BYTES);
    return stored.readUInt32LE() === checksum(content) ? unstamped(content, stamp) : undefined;
  } catch {
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

export function learnBytecode(folder: CacheFolder, stamp: string, script: Script): Learning {
  let bytecode: Buffer | undefined;
  const stop = (): Buffer => (bytecode ??= script.createCachedData());
  const save = (): void => {
    const content = Buffer.concat([Buffer.from(stamp), stop()]);
    const header = Buffer.alloc(CHECKSUM_BYTES);
    header.writeUInt32LE(checksum(content));
    folder.write(fileName(stamp), [header, content]);
  };
  return { stop, save };
}
