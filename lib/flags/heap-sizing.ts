/** Settles the heap's sizes from the flags and the machine, by HotSpot's rules and within the address space. */

import { LaunchError } from '../errors/launch-error.ts';
import { lazy } from '../host/lazy.ts';
import { alignUp, MAX_HEAP_BYTES, MB } from '../memory/address-map.ts';
import { RUNTIME_FLAGS } from './runtime-flags.ts';
import type { FlagDraft } from './vm-flags.ts';

const os = lazy<typeof import('node:os')>('node:os');

/** Unless it is asked for, the heap leaves room in the address space for direct buffers and stacks. */
const LARGEST_DEFAULT_HEAP_BYTES = 3072 * MB;
const SMALLEST_MAX_HEAP_BYTES = 2 * MB;
const SMALLEST_INITIAL_HEAP_BYTES = MB;
const DEFAULT_MIN_HEAP_BYTES = 8 * MB;
const HEAP_ALIGNMENT = 2 * MB;

export interface MachineMemory {
  readonly physicalBytes: number;
  readonly containerLimitBytes: number | undefined;
}

export function machineMemory(): MachineMemory {
  return { physicalBytes: os().totalmem(), containerLimitBytes: process.constrainedMemory() || undefined };
}

export function settleHeapSizes(draft: FlagDraft, machine: MachineMemory): void {
  applyFractions(draft);
  const { values } = draft;
  const limit = values.UseContainerSupport ? machine.containerLimitBytes : undefined;
  const memory = values.MaxRAM || Math.min(machine.physicalBytes, limit ?? machine.physicalBytes);
  const wantedMax = draft.wasSet('MaxHeapSize') ? values.MaxHeapSize : defaultMaxHeap(draft, memory);
  const problem = sizeProblem(wantedMax, values.InitialHeapSize, values.MinHeapSize);
  if (problem) throw LaunchError.duringInitialization(problem);

  const max = Math.min(alignUp(wantedMax, HEAP_ALIGNMENT), MAX_HEAP_BYTES);
  const fit = (bytes: number): number => Math.min(alignUp(bytes, HEAP_ALIGNMENT), max);
  const defaultInitial = Math.max(
    (memory * values.InitialRAMPercentage) / 100,
    values.MinHeapSize,
    DEFAULT_MIN_HEAP_BYTES,
  );
  const initial = fit(values.InitialHeapSize || defaultInitial);
  draft.derive('MaxHeapSize', max);
  draft.derive('InitialHeapSize', initial);
  draft.derive('MinHeapSize', fit(values.MinHeapSize || Math.min(DEFAULT_MIN_HEAP_BYTES, initial)));
}

/** 17 still takes `MaxRAMFraction=4` for `MaxRAMPercentage=25`, and so on. */
function applyFractions(draft: FlagDraft): void {
  for (const bound of ['Max', 'Min', 'Initial'] as const) {
    const fraction = draft.ignoredValue(`${bound}RAMFraction`);
    const percentage = `${bound}RAMPercentage` as const;
    if (typeof fraction === 'number' && !draft.wasSet(percentage)) draft.derive(percentage, 100 / fraction);
  }
}

function defaultMaxHeap(draft: FlagDraft, memory: number): number {
  const { values } = draft;
  const usual = RUNTIME_FLAGS.MaxHeapSize.initial;
  const onSmallMachine = (memory * values.MinRAMPercentage) / 100;
  const share = onSmallMachine < usual ? onSmallMachine : Math.max((memory * values.MaxRAMPercentage) / 100, usual);
  const capped = draft.wasSet('MaxRAMPercentage') ? share : Math.min(share, LARGEST_DEFAULT_HEAP_BYTES);
  return Math.max(capped, values.InitialHeapSize, values.MinHeapSize);
}

/** An initial or least size of 0 has not been chosen. */
function sizeProblem(max: number, initial: number, min: number): string | undefined {
  if (initial > max) return 'Initial heap size set to a larger value than the maximum heap size';
  if (min > max) return 'Incompatible minimum and maximum heap sizes specified';
  if (max < SMALLEST_MAX_HEAP_BYTES) return 'Too small maximum heap';
  if (initial > 0 && initial < SMALLEST_INITIAL_HEAP_BYTES) return 'Too small initial heap';
  if (initial > 0 && min > initial) return 'Incompatible minimum and initial heap sizes specified';
  return undefined;
}
