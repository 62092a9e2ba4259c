/** The collector's own records in the shared memory, as byte offsets. Java's thread, workers and Wasm all use them. */
import { COLLECTOR_CONTROL, KB } from '../memory/address-map.ts';
import { OwnerRecord, ThreadRecord, WORD_BYTES, wordSequence } from '../memory/layout.ts';

const CACHE_LINE_WORDS = 16;

const settled = wordSequence(COLLECTOR_CONTROL);
const contended = wordSequence(COLLECTOR_CONTROL + 0x100);

/** Words at fixed addresses. Those that inner loops only read lie apart from those that threads fight over. */
export const Gc = {
  regionShift: settled(),
  regionCount: settled(),
  /** These three tables are biased, so that an address indexes them without first subtracting the heap's base. */
  regions: settled(),
  strongMarks: settled(),
  finalizableMarks: settled(),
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
  /** The stamp of the latest marking. Regions born since then are *new*: all their objects count as marked. */
  markStamp: settled(),
  /** The birth that regions taken for copies are given. */
  copyBirth: settled(),
  /** Goes up whenever all stacks must be visited again. */
  threadEpoch: settled(),
  isMarking: settled(),
  /** Some region is in the collection set. */
  isMoving: settled(),
  /** Marking is over, but weak slots may still name dead objects. */
  isClearing: settled(),
  /** A `Copying` value. */
  copying: settled(),
  hasFinalizableMarks: settled(),
  /** Work was dropped because the chunk pool ran dry. */
  hasOverflowed: settled(),
  /** 64 bits. A soft reference that was last used before this time is treated as a weak one. */
  softDeadline: settled(2),
  /** The size that the heap tries to stay within. */
  workingRegions: settled(),

  /** Lock-free stacks of chunks: the top chunk, then a count of changes that defeats ABA. */
  greyChunks: contended(2),
  discoveredChunks: contended(2),
  freeChunks: contended(2),
  chunkPoolUsed: contended(),
  discoveryChunksLeft: contended(CACHE_LINE_WORDS - 7),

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
  /** Free regions that only copies may take. */
  reservedRegions: contended(),
  /** Regions from here up have never been written. */
  touchedRegions: contended(),
  /** Bytes in regions that are not being allocated in. */
  retiredBytes: contended(),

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
  markedBytes: contended(),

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
  SIZE: region(0),
} as const;

/**
 *     FREE -> ALLOCATING -> REGULAR <-> CHOSEN -> EVACUATED
 *                        -> HUMONGOUS, HUMONGOUS_TAIL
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
} as const;

/** One word of a mark bitmap covers a block, with a bit for each place where an object can start. */
export const BLOCK_SHIFT = 8;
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

/** Entries that a marker takes at once, so that their cache misses overlap. */
export const MARK_BATCH = 16;

const context = wordSequence();
/** What belongs to one collecting thread. */
export const Context = {
  grey: context(ChunkCursor.SIZE / WORD_BYTES),
  discovered: context(ChunkCursor.SIZE / WORD_BYTES),
  copyTop: context(),
  copyEnd: context(),
  /** The start of the region that holds the copy buffer, or 0. */
  copyRegion: context(),
  /** Non-zero while the thread may be making a copy. */
  isCopying: context(),
  /** A biased table of the live bytes that this thread has counted in each region. */
  liveBytes: context(),
  /** Where loads that only warm the cache end up, so that V8 keeps them. */
  sink: context(CACHE_LINE_WORDS - 9),
  batch: context((MARK_BATCH * WorkEntry.SIZE) / WORD_BYTES),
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
