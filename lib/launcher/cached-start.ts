/**
 * What `node` runs first. It loads the bundle with the bytecode that V8 made of it at build time, which saves a fifth of
 * a short run. V8 passes over the bytecode of another version, and that of another build is told by its stamp.
 */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { artifactPath } from '../host/artifacts.ts';
import { BUNDLE, BYTECODE, compileBundle, stampOf } from '../host/code-cache.ts';

function bytecodeFor(source: string): Buffer | undefined {
  try {
    const stored = readFileSync(artifactPath(BYTECODE));
    const stamp = stampOf(source);
    return stored.toString('latin1', 0, stamp.length) === stamp ? stored.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

const file = artifactPath(BUNDLE);
const source = readFileSync(file, 'latin1');
compileBundle(source, file, bytecodeFor(source)).runInThisContext()(createRequire(file), file, import.meta.dirname);
