/**
 * The file by which `jps` and `jcmd` find a running VM: /tmp/hsperfdata_USER/PID. HotSpot keeps live counters in it. Ours
 * has only the texts that describe the launch, and is written once the VM has run long enough for anyone to look.
 */
import { lstatSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lazy } from '../host/lazy.ts';
import { alignUp, KB } from '../memory/address-map.ts';
import type { Vm } from '../runtime/vm.ts';

const os = lazy<typeof import('node:os')>('node:os');

const FOLDER_PREFIX = 'hsperfdata_';
const DELAY_MILLIS = 250;
const PAGE_BYTES = 4 * KB;
const WRITABLE_BY_OTHERS = 0o022;

const Prologue = {
  magic: 0,
  isLittleEndian: 4,
  majorVersion: 5,
  isAccessible: 7,
  used: 8,
  firstEntry: 24,
  entryCount: 28,
  SIZE: 32,
};
const Entry = {
  length: 0,
  nameOffset: 4,
  elementCount: 8,
  type: 12,
  flags: 13,
  units: 14,
  variability: 15,
  dataOffset: 16,
  SIZE: 20,
};
const MAGIC = 0xcafec0c0;
const MAJOR_VERSION = 2;
const ConstantText = { type: 'B'.charCodeAt(0), flags: 1, units: 5, variability: 1 };
const ENTRY_ALIGNMENT = 8;
/** The first digit of the capabilities says whether tools can attach. */
const CAPABILITY_DIGITS = 64;

/** Both sides have to agree on it, so on Linux it does not follow `TMPDIR`. */
export function sharedTemporaryFolder(): string {
  return process.platform === 'linux' ? '/tmp' : os().tmpdir();
}

function encodeEntry(name: string, text: string): Buffer {
  const value = Buffer.from(`${text}\0`);
  const dataOffset = Entry.SIZE + name.length + 1;
  const entry = Buffer.alloc(alignUp(dataOffset + value.length, ENTRY_ALIGNMENT));
  entry.writeInt32LE(entry.length, Entry.length);
  entry.writeInt32LE(Entry.SIZE, Entry.nameOffset);
  entry.writeInt32LE(value.length, Entry.elementCount);
  for (const field of ['type', 'flags', 'units', 'variability'] as const) entry[Entry[field]] = ConstantText[field];
  entry.writeInt32LE(dataOffset, Entry.dataOffset);
  entry.write(name, Entry.SIZE);
  value.copy(entry, dataOffset);
  return entry;
}

function encode(texts: Readonly<Record<string, string | undefined>>): Buffer {
  const entries = Object.entries(texts).map(([name, text]) => encodeEntry(name, text ?? ''));
  const used = entries.reduce((sum, { length }) => sum + length, Prologue.SIZE);
  const prologue = Buffer.alloc(Prologue.SIZE);
  prologue.writeUInt32BE(MAGIC, Prologue.magic);
  prologue[Prologue.isLittleEndian] = 1;
  prologue[Prologue.majorVersion] = MAJOR_VERSION;
  prologue[Prologue.isAccessible] = 1;
  prologue.writeInt32LE(used, Prologue.used);
  prologue.writeInt32LE(Prologue.SIZE, Prologue.firstEntry);
  prologue.writeInt32LE(entries.length, Prologue.entryCount);
  return Buffer.concat([prologue, ...entries], alignUp(used, PAGE_BYTES));
}

function write(vm: Vm): void {
  const { properties, inputArguments, flags, library } = vm.options;
  const folder = join(sharedTemporaryFolder(), FOLDER_PREFIX + os().userInfo().username);
  mkdirSync(folder, { recursive: true, mode: 0o755 });
  const stats = lstatSync(folder);
  if (!stats.isDirectory() || stats.uid !== process.geteuid?.() || stats.mode & WRITABLE_BY_OTHERS) return;
  const file = join(folder, String(process.pid));
  const content = encode({
    'sun.rt.javaCommand': properties.get('sun.java.command'),
    'sun.rt.jvmCapabilities': String(Number(!flags.DisableAttachMechanism)).padEnd(CAPABILITY_DIGITS, '0'),
    'java.rt.vmArgs': inputArguments.join(' '),
    'java.rt.vmFlags': '',
    'java.property.java.vm.name': properties.get('java.vm.name'),
    'java.property.java.vm.version': library.version,
    'java.property.java.home': library.home,
  });
  // A HotSpot in another container may have the file mapped, so it is replaced and not written over.
  rmSync(file, { force: true });
  writeFileSync(file, content, { flag: 'wx', mode: 0o600 });
  vm.atExit(() => rmSync(file, { force: true }));
}

export function announceIfRunLasts(vm: Vm): void {
  const { UsePerfData, PerfDisableSharedMem } = vm.options.flags;
  if (!UsePerfData || PerfDisableSharedMem) return;
  const tryToWrite = (): void => {
    try {
      write(vm);
    } catch {
      // The program runs just as well unseen, as it must with a read-only /tmp or a user who has no name.
    }
  };
  setTimeout(tryToWrite, DELAY_MILLIS).unref();
}

/** A copy of the file of a VM that is running, be it HotSpot or tsjava. */
export function readPerfData(pid: number): Buffer | undefined {
  const root = sharedTemporaryFolder();
  for (const folder of readdirSync(root).filter((name) => name.startsWith(FOLDER_PREFIX))) {
    try {
      process.kill(pid, 0);
      return readFileSync(join(root, folder, String(pid)));
    } catch {
      // It has ended, or it is another user's.
    }
  }
  return undefined;
}
