/** The collector's command-line flags, and the checks and defaults that depend on more than one of them. */
import { LaunchError } from '../errors/launch-error.ts';
import { booleanFlag, type FlagTable, numberFlag, stringFlag, type ValuesOf } from '../flags/flag.ts';
import type { FlagDraft, VmFlags } from '../flags/vm-flags.ts';
import { alignUp, GRANULE_SHIFT, KB, MB } from '../memory/address-map.ts';
import { GREATEST_AGE } from './shared-state.ts';

const EXPERIMENTAL = { kind: 'experimental' } as const;
const DIAGNOSTIC = { kind: 'diagnostic' } as const;
const PERCENT = { kind: 'experimental', range: [0, 100] } as const;
const AGE = { kind: 'experimental', range: [0, GREATEST_AGE] } as const;
const atLeast = (least: number) => ({ kind: 'experimental', range: [least, 2 ** 32] }) as const;

export const MIN_REGION_BYTES = 2 ** GRANULE_SHIFT;
const MAX_REGION_BYTES = 32 * MB;
const MIN_REGION_COUNT = 10;
/** The job board's gate counts no more threads than this. */
const MAX_WORKERS = 64;

export const GC_FLAGS = {
  UseShenandoahGC: booleanFlag(
    true,
    'Use the Shenandoah collector. If given, the mode is satb unless set, as on HotSpot.',
  ),
  UseShenandoahHeap: booleanFlag(false, 'The same as UseShenandoahGC.'),
  UseEpsilonGC: booleanFlag(false, 'Never collect; end the VM when the heap is full.', EXPERIMENTAL),
  ShenandoahGCMode: stringFlag('generational', 'How a cycle runs: generational, satb, traversal, partial or passive.'),
  ShenandoahGCHeuristics: stringFlag(
    'adaptive',
    'When to collect: adaptive, static, compact or aggressive. Traversal and partial choose those modes.',
  ),
  ShenandoahUpdateRefsEarly: stringFlag(
    'adaptive',
    'Choose satb mode, and update references in a phase (on), in the next marking (off) or by the load (adaptive).',
  ),
  ConcGCThreads: numberFlag('uint', 1, 'Number of collector threads.'),
  SoftMaxHeapSize: numberFlag('size_t', 0, 'Size that the heap tries to stay within, in bytes.'),
  NewSize: numberFlag('size_t', 0, 'Smallest size of the young generation, in bytes.'),
  MaxNewSize: numberFlag('size_t', 2 ** 64, 'Size that the young generation tries to stay within, in bytes.'),
  NewRatio: numberFlag('uintx', 2, 'If given, keeps the young generation within 1/(NewRatio + 1) of the largest heap.'),
  UseTransparentHugePages: booleanFlag(true, 'Ask Linux for huge pages for a snapshot, and once the heap has grown.'),
  DisableExplicitGC: booleanFlag(false, 'Make System.gc() do nothing.'),
  ExplicitGCInvokesConcurrent: booleanFlag(true, 'Make System.gc() run a concurrent cycle, not a full collection.'),
  SoftRefLRUPolicyMSPerMB: numberFlag('intx', 1000, 'Time that an idle soft reference lasts for each free megabyte.', {
    range: [0, 2 ** 63],
  }),
  ClassUnloading: booleanFlag(true, 'Unload classes that can no longer be reached.'),
  MarkStackSizeMax: numberFlag('size_t', 512 * MB, "Limit on the memory of marking's work lists, in bytes.", {
    range: [1, 2 ** 63],
  }),
  GCReport: stringFlag('', 'File for an HTML report on the collector, written at exit; %p is the process id.'),

  ShenandoahRegionSize: numberFlag(
    'size_t',
    0,
    "Size of a region in bytes; 0 derives it from the heap's.",
    EXPERIMENTAL,
  ),
  ShenandoahTargetNumRegions: numberFlag('size_t', 2048, 'Number of regions to aim for.', atLeast(MIN_REGION_COUNT)),
  ShenandoahGarbageThreshold: numberFlag('uintx', 25, 'Percentage of garbage that gets a region evacuated.', PERCENT),
  ShenandoahImmediateThreshold: numberFlag(
    'uintx',
    70,
    'Skip evacuation if more than this percentage of the garbage is in regions with nothing live.',
    PERCENT,
  ),
  ShenandoahInitFreeThreshold: numberFlag('uintx', 70, 'Percentage free that starts a learning cycle.', PERCENT),
  ShenandoahMinFreeThreshold: numberFlag('uintx', 10, 'Percentage free below which a cycle always starts.', PERCENT),
  ShenandoahCriticalFreeThreshold: numberFlag(
    'uintx',
    1,
    'Percentage free below which a degenerated cycle is followed by a full one.',
    PERCENT,
  ),
  ShenandoahAllocationThreshold: numberFlag(
    'uintx',
    0,
    'With compact heuristics, the percentage of the heap allocated between cycles.',
    PERCENT,
  ),
  ShenandoahLearningSteps: numberFlag('uintx', 5, 'Number of early cycles that are run to be timed.', PERCENT),
  ShenandoahAllocSpikeFactor: numberFlag('uintx', 5, 'Percentage of the heap kept for allocation spikes.', PERCENT),
  ShenandoahEvacReserve: numberFlag('uintx', 5, 'Percentage of the heap kept for copies.', {
    kind: 'experimental',
    range: [1, 100],
  }),
  ShenandoahEvacWaste: numberFlag('double', 1.2, 'Space set aside for each byte to be copied.', {
    kind: 'experimental',
    range: [1, 100],
  }),
  ShenandoahFullGCThreshold: numberFlag('uintx', 3, 'Degenerated cycles in a row before a full one.', EXPERIMENTAL),
  ShenandoahNoProgressThreshold: numberFlag(
    'uintx',
    5,
    'Full collections in a row that may leave the heap critically full, before an OutOfMemoryError.',
    EXPERIMENTAL,
  ),
  ShenandoahAdaptiveSampleFrequencyHz: numberFlag('uintx', 10, 'Samples of the allocation rate a second.', atLeast(1)),
  ShenandoahAdaptiveSampleSizeSeconds: numberFlag('uintx', 10, 'Time that the samples kept cover.', atLeast(1)),
  ShenandoahAdaptiveInitialConfidence: numberFlag(
    'double',
    1.8,
    'First margin on the predicted allocation rate and cycle time, in standard deviations.',
    EXPERIMENTAL,
  ),
  ShenandoahAdaptiveInitialSpikeThreshold: numberFlag(
    'double',
    1.8,
    'Standard deviations above the average at which an allocation rate is at first a spike.',
    EXPERIMENTAL,
  ),
  ShenandoahAdaptiveSpikeThreshold: numberFlag(
    'double',
    1.8,
    'The same as ShenandoahAdaptiveInitialSpikeThreshold.',
    EXPERIMENTAL,
  ),
  ShenandoahAdaptiveDecayFactor: numberFlag('double', 0.5, 'Weight of the newest value in the moving averages.', {
    kind: 'experimental',
    range: [0, 1],
  }),
  ShenandoahGuaranteedGCInterval: numberFlag(
    'uintx',
    300_000,
    'Longest time between cycles in milliseconds; 0 for no limit.',
    EXPERIMENTAL,
  ),
  ShenandoahAlwaysClearSoftRefs: booleanFlag(false, 'Treat soft references as weak ones.', EXPERIMENTAL),
  ShenandoahPacing: booleanFlag(true, 'Make Java code help the collector when it allocates too fast.', EXPERIMENTAL),
  ShenandoahPacingMaxDelay: numberFlag('uintx', 10, 'Longest that pacing delays an allocation, in ms.', EXPERIMENTAL),

  ShenandoahMinYoungPercentage: numberFlag('uintx', 20, 'Least percentage of the working size that is young.', PERCENT),
  ShenandoahMaxYoungPercentage: numberFlag('uintx', 100, 'Greatest percentage of the heap that is young.', PERCENT),
  ShenandoahGenerationalMinTenuringAge: numberFlag('uintx', 1, 'Least age at which objects are promoted.', AGE),
  ShenandoahGenerationalMaxTenuringAge: numberFlag('uintx', 15, 'Age at which objects are always promoted.', AGE),
  ShenandoahGenerationalAdaptiveTenuring: booleanFlag(
    true,
    'Promote objects as soon as few of their age die, and not only at the greatest age.',
    EXPERIMENTAL,
  ),
  ShenandoahGenerationalTenuringMortalityRateThreshold: numberFlag(
    'double',
    0.1,
    'Objects stay young while more than this share of those of their age die in a cycle.',
    { kind: 'experimental', range: [0, 1] },
  ),
  ShenandoahGenerationalTenuringCohortPopulationThreshold: numberFlag(
    'size_t',
    4096,
    'Deaths are ignored at an age whose objects take fewer 8-byte words than this.',
    EXPERIMENTAL,
  ),
  ShenandoahOldGarbageThreshold: numberFlag(
    'uintx',
    15,
    'Percentage of garbage that gets an old region evacuated, and keeps a young one from promotion in place.',
    PERCENT,
  ),
  ShenandoahOldEvacRatioPercent: numberFlag(
    'uintx',
    75,
    "Percentage of a mixed cycle's copies that may be of old objects.",
    PERCENT,
  ),
  ShenandoahMinOldGenGrowthPercent: numberFlag(
    'double',
    12.5,
    'Least percentage that the old generation may grow by between two markings.',
    PERCENT,
  ),
  ShenandoahGuaranteedYoungGCInterval: numberFlag(
    'uintx',
    300_000,
    'Longest time between young cycles in milliseconds; 0 for no limit.',
    EXPERIMENTAL,
  ),
  ShenandoahGuaranteedOldGCInterval: numberFlag(
    'uintx',
    600_000,
    'Longest time between markings of the old generation in milliseconds; 0 for no limit.',
    EXPERIMENTAL,
  ),

  ShenandoahAllowOldMarkingPreemption: booleanFlag(true, 'Let young cycles interrupt old marking.', DIAGNOSTIC),
  ShenandoahDegeneratedGC: booleanFlag(true, 'Finish a cycle in a pause before trying a full one.', DIAGNOSTIC),
  ShenandoahVerify: booleanFlag(false, 'Check the whole heap after marking, updating and compacting.', DIAGNOSTIC),
  ShenandoahAllocFailureALot: booleanFlag(false, 'Make allocations fail at random.', DIAGNOSTIC),
  ShenandoahOOMDuringEvacALot: booleanFlag(false, 'Make the space for copies run out at random.', DIAGNOSTIC),
} satisfies FlagTable;

declare module '../flags/vm-flags.ts' {
  interface VmFlags extends ValuesOf<typeof GC_FLAGS> {}
}

const MODES = ['generational', 'satb', 'traversal', 'partial', 'passive'];
/** Older releases of Shenandoah chose these modes as heuristics. */
const MODES_AS_HEURISTICS = ['traversal', 'partial'];
const HEURISTICS = ['adaptive', 'static', 'compact', 'aggressive'];
const OTHER_COLLECTORS = ['UseSerialGC', 'UseParallelGC', 'UseG1GC', 'UseZGC'];

/** The defaults that a choice of heuristics changes. */
const HEURISTIC_DEFAULTS: Readonly<Record<string, Partial<VmFlags>>> = {
  compact: {
    ShenandoahAllocationThreshold: 10,
    ShenandoahImmediateThreshold: 100,
    ShenandoahGarbageThreshold: 10,
    ShenandoahGuaranteedGCInterval: 30_000,
    ShenandoahAlwaysClearSoftRefs: true,
  },
  aggressive: { ShenandoahImmediateThreshold: 100 },
};

export function hasGenerations({ ShenandoahGCMode: mode, UseEpsilonGC }: VmFlags): boolean {
  return !UseEpsilonGC && (mode === 'generational' || mode === 'partial');
}

export function regionBytesFor(flags: VmFlags): number {
  const wanted = flags.ShenandoahRegionSize || flags.MaxHeapSize / flags.ShenandoahTargetNumRegions;
  return 2 ** Math.floor(Math.log2(Math.min(Math.max(wanted, MIN_REGION_BYTES), MAX_REGION_BYTES)));
}

/** Checks the collector's flags, once the heap's sizes are settled. Throws `LaunchError`. */
export function settleCollectorFlags(draft: FlagDraft): void {
  const { values } = draft;
  settleChoiceOfCollector(draft);
  if (values.UseEpsilonGC) deriveDefaults(draft, { ExitOnOutOfMemoryError: true });
  else settleModeAndHeuristics(draft);
  if (values.ConcGCThreads === 0) refuse('Shenandoah expects ConcGCThreads > 0, check -XX:ConcGCThreads=#');
  if (values.ConcGCThreads > MAX_WORKERS) draft.derive('ConcGCThreads', MAX_WORKERS);
  if (values.SoftMaxHeapSize > values.MaxHeapSize) {
    throw LaunchError.badOption('SoftMaxHeapSize must be less than or equal to the maximum heap size');
  }
  if (draft.wasSet('ShenandoahAdaptiveSpikeThreshold')) {
    draft.derive('ShenandoahAdaptiveInitialSpikeThreshold', values.ShenandoahAdaptiveSpikeThreshold);
  }
  settleGenerations(draft);
  checkRegionSize(values);
  const wholeRegions = alignUp(values.MaxHeapSize, regionBytesFor(values));
  if (wholeRegions !== values.MaxHeapSize) draft.derive('MaxHeapSize', wholeRegions);
}

function refuse(reason: string): never {
  throw LaunchError.duringInitialization(reason);
}

function deriveDefaults(draft: FlagDraft, defaults: Partial<VmFlags>): void {
  for (const name of Object.keys(defaults) as (keyof VmFlags)[]) {
    if (!draft.wasSet(name)) draft.derive(name, defaults[name] as VmFlags[typeof name]);
  }
}

function asksForShenandoah(draft: FlagDraft): boolean {
  return draft.values.UseShenandoahHeap || (draft.wasSet('UseShenandoahGC') && draft.values.UseShenandoahGC);
}

/** HotSpot's other collectors may be asked for, and Shenandoah stands in for them. Asking for two is an error. */
function settleChoiceOfCollector(draft: FlagDraft): void {
  const { values } = draft;
  const choices = [
    asksForShenandoah(draft),
    values.UseEpsilonGC,
    ...OTHER_COLLECTORS.map((name) => draft.ignoredValue(name)),
  ];
  if (choices.filter(Boolean).length > 1) refuse('Multiple garbage collectors selected');
  if (values.UseShenandoahGC === values.UseEpsilonGC) draft.derive('UseShenandoahGC', !values.UseEpsilonGC);
}

function settleModeAndHeuristics(draft: FlagDraft): void {
  const { values } = draft;
  const requireUnlock = (subject: string): void => {
    if (values.UnlockDiagnosticVMOptions) return;
    refuse(`${subject} is diagnostic, and must be enabled via -XX:+UnlockDiagnosticVMOptions.`);
  };
  if (!MODES.includes(values.ShenandoahGCMode)) refuse('Unknown -XX:ShenandoahGCMode option');
  const heuristics = values.ShenandoahGCHeuristics;
  if (MODES_AS_HEURISTICS.includes(heuristics)) {
    if (draft.wasSet('ShenandoahGCMode') && values.ShenandoahGCMode !== heuristics) {
      refuse(
        `-XX:ShenandoahGCHeuristics=${heuristics} cannot be used with -XX:ShenandoahGCMode=${values.ShenandoahGCMode}`,
      );
    }
    draft.derive('ShenandoahGCMode', heuristics);
    draft.derive('ShenandoahGCHeuristics', 'adaptive');
  } else if (asksForShenandoah(draft) || draft.wasSet('ShenandoahUpdateRefsEarly')) {
    // HotSpot's Shenandoah has no generations unless it is told to, and only that mode has a choice of phases.
    deriveDefaults(draft, { ShenandoahGCMode: 'satb' });
  }
  if (!HEURISTICS.includes(values.ShenandoahGCHeuristics)) refuse('Unknown -XX:ShenandoahGCHeuristics option');
  if (!['on', 'off', 'adaptive'].includes(values.ShenandoahUpdateRefsEarly)) {
    refuse('Unknown -XX:ShenandoahUpdateRefsEarly option');
  }
  if (values.ShenandoahGCMode === 'passive') requireUnlock('GC mode "Passive"');
  else if (values.ShenandoahGCHeuristics === 'aggressive') requireUnlock('Heuristics "Aggressive"');
  deriveDefaults(draft, HEURISTIC_DEFAULTS[values.ShenandoahGCHeuristics] ?? {});
}

function settleGenerations(draft: FlagDraft): void {
  const { values } = draft;
  if (values.ShenandoahGenerationalMinTenuringAge > values.ShenandoahGenerationalMaxTenuringAge) {
    if (draft.wasSet('ShenandoahGenerationalMinTenuringAge')) {
      refuse('ShenandoahGenerationalMinTenuringAge must not be greater than ShenandoahGenerationalMaxTenuringAge');
    }
    draft.derive('ShenandoahGenerationalMinTenuringAge', values.ShenandoahGenerationalMaxTenuringAge);
  }
  if (draft.wasSet('NewRatio')) {
    deriveDefaults(draft, { MaxNewSize: Math.floor(values.MaxHeapSize / (values.NewRatio + 1)) });
  }
  if (values.NewSize > values.MaxNewSize) draft.derive('MaxNewSize', values.NewSize);
  // A limit on the time between cycles is meant for all objects, whichever generation they are in.
  const interval = values.ShenandoahGuaranteedGCInterval;
  if (interval !== GC_FLAGS.ShenandoahGuaranteedGCInterval.initial) {
    deriveDefaults(draft, {
      ShenandoahGuaranteedYoungGCInterval: interval,
      ShenandoahGuaranteedOldGCInterval: interval,
    });
  }
}

function checkRegionSize({ ShenandoahRegionSize: bytes, MaxHeapSize }: VmFlags): void {
  if (bytes === 0) return;
  const invalid = (reason: string): never => refuse(`Invalid -XX:ShenandoahRegionSize option: ${reason}.`);
  const size = describeSize(bytes);
  if (bytes > MaxHeapSize / MIN_REGION_COUNT) {
    const heap = `Max heap size (${describeSize(MaxHeapSize)})`;
    invalid(
      `${heap} is too low to afford the minimum number of regions (${MIN_REGION_COUNT}) of requested size (${size})`,
    );
  }
  if (bytes < MIN_REGION_BYTES) invalid(`Heap region size (${size}) should be larger than min region size (256K)`);
  if (bytes > MAX_REGION_BYTES) invalid(`Heap region size (${size}) should be lower than max region size (32768K)`);
}

/** A size as HotSpot's messages give it: in the largest unit that leaves at least three digits. */
export function describeSize(bytes: number): string {
  if (bytes >= 100 * MB) return `${Math.floor(bytes / MB)}M`;
  return bytes >= 100 * KB ? `${Math.floor(bytes / KB)}K` : `${Math.floor(bytes)}B`;
}
