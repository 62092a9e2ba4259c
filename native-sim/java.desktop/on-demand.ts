/** The only part of `java.desktop` in the VM's bundle. It loads the rest when a program first needs one of its natives. */
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import * as javaException from '../../lib/errors/java-exception.ts';
import { artifactPath } from '../../lib/host/artifacts.ts';
import { compileBundle, DESKTOP_BUNDLE, SHARED_EXCEPTION_MODULE, stampOf, unstamped } from '../../lib/host/bundles.ts';
import type { NativeTable } from '../../lib/runtime/native-interface.ts';

const CLASSES = /^(java\/awt|sun\/(awt|font|java2d|print)|com\/sun\/imageio)\//;

function loadBundle(): NativeTable {
  const file = artifactPath(DESKTOP_BUNDLE.source);
  const source = readFileSync(file, 'latin1');
  const bytecode = unstamped(readFileSync(artifactPath(DESKTOP_BUNDLE.bytecode)), stampOf(source));
  const load = (name: string): unknown => (name === SHARED_EXCEPTION_MODULE ? javaException : require(name));
  return compileBundle(source, file, bytecode).runInThisContext()(load, file, dirname(file)).DESKTOP_NATIVES;
}

/** Only code, which any number of VMs can share. */
let loaded: NativeTable | undefined;

export const DESKTOP_NATIVES_ON_DEMAND: NativeTable = new Proxy(
  {},
  {
    get(_, className) {
      if (typeof className !== 'string' || !CLASSES.test(className)) return undefined;
      loaded ??= loadBundle();
      return loaded[className];
    },
  },
);
