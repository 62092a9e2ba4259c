/** koffi, the optional package through which tsjava calls C. */
import { lazy } from './lazy.ts';

export type Koffi = typeof import('koffi');

/** The package's scripts only find this addon and pass on its exports, and take 10 ms to do so. */
const usualAddon = lazy<Koffi>(`@koromix/koffi-linux-${process.arch}/linux_${process.arch}/koffi.node`);
const wholePackage = lazy<Koffi>('koffi');

let outcome: { readonly koffi: Koffi | undefined } | undefined;

function tryToLoad(load: () => Koffi): Koffi | undefined {
  try {
    return load();
  } catch {
    return undefined;
  }
}

/** Undefined if it is not installed, or does not run on this system. */
export function loadKoffi(): Koffi | undefined {
  outcome ??= { koffi: tryToLoad(usualAddon) ?? tryToLoad(wholePackage) };
  return outcome.koffi;
}
