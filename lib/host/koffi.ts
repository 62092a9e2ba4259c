/** koffi, the optional package through which tsjava calls C. */
import { readFileSync } from 'node:fs';
import { artifactPath } from './artifacts.ts';
import { lazy } from './lazy.ts';

export type Koffi = typeof import('koffi');

/** Where `npm pack` puts koffi's addon for each system that the tarball serves, beside dist/. */
export const ADDON_FOLDER = 'addons';

export type LinuxLibc = 'glibc' | 'musl';

let libcOfProcess: LinuxLibc | undefined;
let outcome: { readonly koffi: Koffi | undefined } | undefined;

function libcInMemoryMap(): LinuxLibc | undefined {
  try {
    const map = readFileSync('/proc/self/maps', 'latin1');
    if (/\/libc(\.so\.6|-2\.\d+\.so)$/m.test(map)) return 'glibc';
    return /\/(ld-musl-[^/]*|libc\.so)$/m.test(map) ? 'musl' : undefined;
  } catch {
    return undefined;
  }
}

/** Node's report always knows, but takes many milliseconds to make. */
function libcInReport(): LinuxLibc {
  const { header } = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
  return header.glibcVersionRuntime ? 'glibc' : 'musl';
}

/** The C library that this Linux process runs on. It must not be guessed: the addon for the other one aborts it. */
export function linuxLibc(): LinuxLibc {
  libcOfProcess ??= libcInMemoryMap() ?? libcInReport();
  return libcOfProcess;
}

/** The package's own scripts only find the addon and pass on its exports, and take 10 ms to do so. They come last. */
function candidates(): string[] {
  const { platform, arch } = process;
  const addon = `${platform === 'linux' && linuxLibc() === 'musl' ? 'musl' : platform}_${arch}/koffi.node`;
  return [`@koromix/koffi-${platform}-${arch}/${addon}`, artifactPath(`../${ADDON_FOLDER}/${addon}`), 'koffi'];
}

function firstThatLoads(): Koffi | undefined {
  for (const specifier of candidates()) {
    try {
      return lazy<Koffi>(specifier)();
    } catch {
      // It is not installed, or was built for a newer system.
    }
  }
  return undefined;
}

/** Undefined if it is not installed, or does not run on this system. */
export function loadKoffi(): Koffi | undefined {
  outcome ??= { koffi: firstThatLoads() };
  return outcome.koffi;
}
