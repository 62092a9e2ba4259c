import { lazy } from './lazy.ts';

const v8 = lazy<typeof import('node:v8')>('node:v8');

/** From this version on V8 reads branch hints unasked. */
const BRANCH_HINTS_BY_DEFAULT = 13.6;

/**
 * Must come before any WebAssembly is compiled. Without branch hints, V8 takes the calls on slow paths for likely ones
 * and keeps the interpreter's registers and compiled code's values in memory because of them.
 */
export function configureV8(): void {
  if (Number.parseFloat(process.versions.v8) >= BRANCH_HINTS_BY_DEFAULT) return;
  // Loading classes makes many objects that stay, and a young generation that grows slowly copies them over and over.
  v8().setFlagsFromString('--experimental-wasm-branch-hinting --semi-space-growth-factor=8');
}
