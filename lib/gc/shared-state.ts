/** The collector's own records in the shared memory, as byte offsets. Java's thread, workers and Wasm all use them. */
import { CARD_SHIFT, COLLECTOR_CONTROL, KB } from '../memory/address-map.ts';
import { OwnerRecord, ThreadRecord, WORD_BYTES, wordSequence } from '../memory/layout.ts';

const CACHE_LINE_WORDS = 16;

/** Without generations, every region is young. */
export const Generation = { YOUNG: 0, OLD: 1 } as const;
const GENERATIONS = 2;

/** Some fields of `Gc` have a word for each generation. */
export const ofGeneration = (field: number, generation: number): number => field + generation * WORD_BYTES;

/** What a cycle collects: see modes/generational.ts. Without generations, every cycle is global. */
export const CycleKind = { GLOBAL: 0, YOUNG: 1, BOOTSTRAP: 2, OLD: 3 } as const;
export type CycleKind = (typeof CycleKind)[keyof typeof CycleKind];

const TRACE_WORDS = 8;

/**
 * A trace is one set of marking's work lists. Old marking has a set of its own, which waits while young cycles use the
 * main one. The values are offsets to add to the fields of `Gc` and `Context` that are said to be "for each trace".
 */
export const Trace = { MAIN: 0, OLD: TRACE_WORDS * WORD_BYTES } as const;

const settled = wordSequence(COLLECTOR_CONTROL);
const contended = wordSequence(COLLECTOR_CONTROL + 0x100);

/** Words at fixed addresses. Those that inner loops only read lie apart from those that threads fight over. */
export const Gc = {
  regionShift: settled(),
  regionCount: settled(),
  /** These five tables are biased, so that an address indexes them without first subtracting the heap's base. */
  regions: settled(),
  strongMarks: settled(),
  finalizableMarks: settled(),
  oldObjects: settled(),
  rememberedCards: settled(),
  /** One `Context` for Java's thread, followed by one for each worker. */
  contexts: settled(),
  contextCount: settled(),
  threadTable: settled(),
  ownerTable: settled(),
  /** The collection-set map as the next pause will publish it. */
  plannedMap: settled(),
  chunkPool: settled(),
  chunkPoolBytes: settled(),

  /** Goes up when marking starts and when it ends. A region records it when it is taken. */
  stamp: settled(),
  /** The stamp of the latest young or global marking, and that of the latest marking of the old generation alone. */
  markStamp: settled(),
  oldMarkStamp: settled(),
  /**
   * For each generation: the current cycle's marking covers the regions born before this stamp. The others are *new*,
   * and all their objects count as marked. It is 0 for a generation that the cycle leaves out.
   */
  coveredBefore: settled(GENERATIONS),
  /** For each generation: objects take marks if their region was born before this stamp, which is 0 unless marking. */
  markableBefore: settled(GENERATIONS),
  /** For each generation: the `Trace` that its objects join when they are marked. */
  traceOf: settled(GENERATIONS),
  /** The current cycle's `CycleKind`, and the `Trace` that it works on. */
  cycleKind: settled(),
  trace: settled(),
  /** The current cycle may evacuate old regions that it has not marked itself. */
  isMixed: settled(),
  /** Old marking is to make way for a young cycle. */
  isPreempted: settled(),
  /** The birth that regions taken for copies are given. */
  copyBirth: settled(),
  /** Goes up whenever all stacks must be visited again. */
  threadEpoch: settled(),
  /** A young or global marking is under way, so stacks are roots for it. */
  isMarking: settled(),
  /** Some region is in the collection set. */
  isMoving: settled(),
  /** Marking is over, but weak slots may still name dead objects. */
  isClearing: settled(),
  /** A `Copying` value. */
  copying: settled(),
  hasFinalizableMarks: settled(),
  /** 64 bits. A soft reference that was last used before this time is treated as a weak one. */
  softDeadline: settled(2),
  /** The size that the heap tries to stay within. */
  workingRegions: settled(),

  /** For each trace: two lock-free stacks of chunks. Each is its top chunk, then a count of changes that defeats ABA. */
  greyChunks: contended(2),
  discoveredChunks: contended(2),
  /** For each trace: work was dropped because the chunk pool ran dry. */
  hasOverflowed: contended(TRACE_WORDS - 4),
  oldTrace: contended(TRACE_WORDS),
  freeChunks: contended(2),
  chunkPoolUsed: contended(),
  discoveryChunksLeft: contended(CACHE_LINE_WORDS - 3),

  /** See job-board.ts. */
  gate: contended(),
  job: contended(),
  nextItem: contended(),
  /** The lengths of the tables when the job was posted. */
  threadPages: contended(),
  ownerPages: contended(),
  regionLimit: contended(),
  itemCount: contended(),
  /** Heap words dealt with, for the pacer. It wraps. */
  progress: contended(),
  /** Counts finished slices, so that a worker's death can be told from its being slow. */
  heartbeat: contended(),
  /** Workers sleep on the first of these, and Java's thread on the second. */
  workSignal: contended(),
  idleSignal: contended(),
  sleepers: contended(),
  readyWorkers: contended(CACHE_LINE_WORDS - 12),

  freeRegions: contended(),
  /** Counts the regions that have been freed. It wraps. */
  releases: contended(),
  /** Regions that native memory has borrowed: see loans.ts. */
  lentRegions: contended(),
  /** A thread is touching free regions ahead of their use. */
  isFaultingIn: contended(),
  /** Free regions that only copies may take. */
  reservedRegions: contended(),
  /** Regions from here up have never been written. */
  touchedRegions: contended(),
  /** Bytes in regions that are not being allocated in. */
  retiredBytes: contended(),
  /** The old generation's share of the occupied regions, and of the retired bytes. */
  oldRegions: contended(),
  oldBytes: contended(),
  /** Counts what is promoted, until Java's thread takes note of it. */
  promotedBytes: contended(),
  /** The size of the cards that the latest young marking scanned. */
  scannedCardBytes: contended(),

  /** A root: references that wait for the reference handler, linked through `discovered`. */
  pendingReferences: contended(),
  /** Both ends of the list of references cleared by the job in progress. */
  firstCleared: contended(),
  lastCleared: contended(),
  clearedCount: contended(),
  /** Owners found dead, linked through `OwnerState.nextDead`. */
  deadOwners: contended(),

  /** What the latest plan and the latest sweep found. */
  chosenRegions: contended(),
  chosenLiveBytes: contended(),
  chosenGarbageBytes: contended(),
  /** The space for copies that the plan could have made good use of. */
  wantedCopyBytes: contended(),
  immediateGarbageBytes: contended(),
  totalGarbageBytes: contended(),
  /** For each generation. */
  markedBytes: contended(GENERATIONS),
  /** How many copy buffers the evacuation may open, each of which takes a region. */
  copyBuffers: contended(),
  /** The live bytes of the chosen regions that will be copied from the young generation to the old. */
  chosenTenuredBytes: contended(),
  /** Young regions of this age or more are promoted. */
  tenuringAge: contended(),
  /** The collection set has an old region. */
  movesOld: contended(),
  /** The garbage in the old regions that are left for mixed cycles to evacuate. */
  oldGarbageBytes: contended(),

  /** The length of a dead worker's last words, which are at `FAILURE_TEXT`. */
  failureBytes: contended(),
} as const;

export const FAILURE_TEXT = COLLECTOR_CONTROL + 0x400;
export const FAILURE_TEXT_BYTES = 0x400;

/** The values of `Control.storeBarrier`. */
export const StoreBarrier = {
  NONE: 0,
  /** Snapshot at the beginning: a store marks the value that it overwrites. */
  SNAPSHOT: 1,
  /** Incremental update: a store marks the value that it writes. */
  INCREMENTAL: 2,
} as const;

/** The states of the protocol for running out of space during a copy: see copy-space.ts. */
export const Copying = { ALLOWED: 0, STOPPING: 1, STOPPED: 2 } as const;

const region = wordSequence();
export const Region = {
  state: region(),
  /** The end of its objects, once it has been retired. */
  top: region(),
  /** `Gc.stamp` when it was taken. */
  birth: region(),
  /** As the latest marking counted them. */
  liveBytes: region(),
  /** A `Generation`. A free region is young. */
  generation: region(),
  /** How many young cycles its objects have survived. */
  age: region(),
  /** For a region in the collection set, the copy buffer that its objects go to: their new age, or `OLD_SPACE`. */
  destination: region(),
  /** For a part of a humongous object, the address of that object. */
  humongousObject: region(),
  SIZE: region(0),
} as const;

/**
 *     FREE -> ALLOCATING -> REGULAR <-> CHOSEN -> EVACUATED
 *                        -> HUMONGOUS, HUMONGOUS_TAIL
 *                        -> LENT
 *
 * Any state but ALLOCATING leads back to FREE. A full collection deals the states out afresh.
 */
export const RegionState = {
  FREE: 0,
  /** One thread owns it, and no other looks inside. */
  ALLOCATING: 1,
  REGULAR: 2,
  /** An object larger than a region starts here. */
  HUMONGOUS: 3,
  HUMONGOUS_TAIL: 4,
  /** Planned for the collection set, or in it. */
  CHOSEN: 5,
  /** Its live objects have all been copied, but references to them remain. */
  EVACUATED: 6,
  /** Native memory has borrowed it. */
  LENT: 7,
} as const;

export const GREATEST_AGE = 15;
/** The destination of objects that are promoted, or are old already. */
export const OLD_SPACE = GREATEST_AGE + 1;
export const DESTINATIONS = OLD_SPACE + 1;

export const CARD_BYTES = 1 << CARD_SHIFT;

/** One word of a mark bitmap covers a block, with a bit for each place where an object can start. A card is a block. */
export const BLOCK_SHIFT = CARD_SHIFT;
export const BLOCK_BYTES = 1 << BLOCK_SHIFT;
export const HEAP_BYTES_PER_MARK_BYTE = BLOCK_BYTES / WORD_BYTES;

/** How well an object is reachable. */
export const Strength = { DEAD: 0, FINALIZABLE: 1, STRONG: 2 } as const;

const entry = wordSequence();
/** A piece of marking: an object if `end` is 0, and otherwise a range of slots. */
export const WorkEntry = {
  /** The low bit is `ONLY_FINALIZABLE`. */
  start: entry(),
  end: entry(),
  SIZE: entry(0),
} as const;

/** Set on work that was reached through a final reference's referent. */
export const ONLY_FINALIZABLE = 1;

const chunk = wordSequence();
export const Chunk = {
  next: chunk(),
  /** The end of its entries, while it is on a shared stack. */
  top: chunk(),
  entries: chunk(0),
  SIZE: 4 * KB,
} as const;

const cursor = wordSequence();
/** A thread's place in the chunk that it holds. Both words are 0 if it holds none. */
export const ChunkCursor = { top: cursor(), limit: cursor(), SIZE: cursor(0) } as const;

const stale = wordSequence();
/** A slot that is about to be updated, and the old copy that it held. It is the size of a `WorkEntry`. */
export const StaleSlot = { slot: stale(), object: stale(), SIZE: stale(0) } as const;

/** Work entries or stale slots that a thread deals with at once, so that their cache misses overlap. */
export const BATCH_ENTRIES = 16;

const buffer = wordSequence();
/** The space that a thread copies objects of one destination to. */
export const CopyBuffer = {
  top: buffer(),
  end: buffer(),
  /** The start of the region that holds the buffer, or 0. */
  region: buffer(),
  SIZE: buffer(0),
} as const;

const context = wordSequence();
/** What belongs to one collecting thread. */
export const Context = {
  /** For each trace: two `ChunkCursor`s. */
  grey: context(ChunkCursor.SIZE / WORD_BYTES),
  discovered: context(TRACE_WORDS - ChunkCursor.SIZE / WORD_BYTES),
  oldTrace: context(TRACE_WORDS),
  /** The start of the old region that it last copied to, in which the next cycle may go on, or 0. */
  lastOldRegion: context(),
  /** Non-zero while the thread may be making a copy. */
  isCopying: context(),
  /** A biased table of the live bytes that this thread has counted in each region. */
  liveBytes: context(),
  /** Where loads that only warm the cache end up, so that V8 keeps them. */
  sink: context(),
  /** One `CopyBuffer` for each destination. */
  copyBuffers: context((DESTINATIONS * CopyBuffer.SIZE) / WORD_BYTES),
  batch: context((BATCH_ENTRIES * WorkEntry.SIZE) / WORD_BYTES),
  padding: context(CACHE_LINE_WORDS),
  SIZE: context(0),
} as const;

const ownerState = wordSequence(OwnerRecord.collector);
export const OwnerState = {
  /** Twice the `Gc.markStamp` of the marking that last reached it, plus 1 if it did so strongly. */
  mark: ownerState(),
  /** The address of its entry in the owner table. */
  entry: ownerState(),
  nextDead: ownerState(),
} as const;

export const PERMANENT_MARK = 0xffff_ffff;

const threadState = wordSequence(ThreadRecord.collector);
export const ThreadState = {
  /** The address of its entry in the thread table, or 0 if it has none. */
  entry: threadState(),
} as const;
