import { lazy } from './lazy.ts';
import { fittedToMemory } from './memory-policy.ts';

const v8 = lazy<typeof import('node:v8')>('node:v8');

/** From this version on V8 reads branch hints unasked. */
const BRANCH_HINTS_BY_DEFAULT = 13.6;

/** The version in Node 20. Later ones name and preset their flags for tiering differently. */
const MEASURED_VERSION = 11.3;

/** The newest version that is known to have all the flags here. V8 complains aloud of one that it lacks. */
const NEWEST_TRIED_VERSION = 14.6;

/**
 * V8 tests the stack's limit in every function and at every turn of a loop, the interpreter's dispatch too. Our code has
 * its own budget and reports to the scheduler by itself. Without the tests, calls take a fifth less.
 */
const WITHOUT_STACK_CHECKS = { 'wasm-stack-checks': false };

const INLINED_BYTES = 200;
const SHORT_RUN_MILLIS = 300;

/** V8's own values of the flags that a launch may change while it starts. */
const USUAL = { 'interrupt-budget': 67_584, 'semi-space-growth-factor': 2 };

/** Together these take a tenth off a launch that restores a snapshot. */
const WHILE_RESTORING = {
  // V8 would optimize functions that are about to go cold, and the process cannot end while it does.
  'interrupt-budget': 1_000_000,
  // Nearly all that a launch allocates stays alive, so collecting a small young generation only copies it.
  'semi-space-growth-factor': 16,
};

/** Making a snapshot runs long enough to need the optimizer. These save it 25 MB. */
const WHILE_MAKING = { 'max-inlined-bytecode-size-cumulative': INLINED_BYTES, 'semi-space-growth-factor': 1 };

const FOR_A_LONG_RUN = {
  // V8 optimizes the runtime on the core that also optimizes Java's code and collects. Real programs end 8% sooner.
  'max-inlined-bytecode-size-cumulative': INLINED_BYTES,
  // A pause's code runs once a cycle, and would otherwise go without inline caches for the first eight.
  'lazy-feedback-allocation': false,
};

/**
 * Without branch hints, V8 takes the calls on slow paths for likely ones, and keeps the interpreter's registers and
 * compiled code's values in memory because of them. The flag is put back at once, because while it is changed V8 refuses
 * all bytecode that was made without it, that of Node's own modules too.
 */
export function compileWasm(module: Uint8Array<ArrayBuffer>): WebAssembly.Module {
  const bytes = fittedToMemory(module);
  if (Number.parseFloat(process.versions.v8) >= BRANCH_HINTS_BY_DEFAULT) return new WebAssembly.Module(bytes);
  setFlags({ 'experimental-wasm-branch-hinting': true });
  try {
    return new WebAssembly.Module(bytes);
  } finally {
    setFlags({ 'experimental-wasm-branch-hinting': false });
  }
}

/** Every flag is set here, so that none overrides a value that the user gave to Node. */
function setFlags(values: Readonly<Record<string, number | boolean>>): void {
  for (const [flag, value] of Object.entries(values)) {
    if (isGivenToNode(flag, process.execArgv)) continue;
    v8().setFlagsFromString(typeof value === 'number' ? `--${flag}=${value}` : `--${value ? '' : 'no-'}${flag}`);
  }
}

export function isGivenToNode(flag: string, nodeOptions: readonly string[]): boolean {
  return nodeOptions.some((word) => word.replaceAll('_', '-').replace(/^--(no-?)?|=.*/g, '') === flag);
}

function setStartUpFlags(values: Readonly<Record<string, number | boolean>>): void {
  if (Number.parseFloat(process.versions.v8) === MEASURED_VERSION) setFlags(values);
}

/** Not for a launch that makes bytecode, which is good only with the flags that it was made under. */
export function tuneForStartUp(sharing: 'makes' | 'restores'): void {
  setStartUpFlags({ ...(sharing === 'makes' ? WHILE_MAKING : WHILE_RESTORING), ...WITHOUT_STACK_CHECKS });
}

/**
 * Changes flags for good if the run lasts, by when most of Node's modules that will be needed have been loaded.
 * `beforeChange` is the last chance to make bytecode that another launch will accept.
 */
export function tuneIfRunLasts(beforeChange?: () => void): void {
  const tune = (): void => {
    beforeChange?.();
    setStartUpFlags(USUAL);
    setFlags(FOR_A_LONG_RUN);
    if (Number.parseFloat(process.versions.v8) <= NEWEST_TRIED_VERSION) setFlags(WITHOUT_STACK_CHECKS);
  };
  setTimeout(tune, SHORT_RUN_MILLIS).unref();
}
