/**
 * Every record that TypeScript, generated WebAssembly and the collector's workers share, as byte offsets. A field is a
 * 32-bit word unless it says otherwise.
 */
import { CONTROL_BLOCK } from './address-map.ts';

export const WORD_BYTES = 4;
export const LONG_BYTES = 8;
export const WORD_SHIFT = 2;

/** Hands out consecutive offsets: `next()` takes a word, `next(n)` takes n, and `next(0)` gives the size so far. */
export function wordSequence(start = 0): (words?: number) => number {
  let end = start;
  return (words = 1) => {
    const offset = end;
    end += words * WORD_BYTES;
    return offset;
  };
}

export const OBJECT_ALIGNMENT = 8;

const header = wordSequence();
export const ObjectHeader = {
  /** The class record. The collector replaces it with `copy | FORWARDED` in an object that has moved. */
  type: header(),
  /** `Mark` bits. Only Java's thread writes them, and only in the current copy, so they need no atomics. */
  mark: header(),
  SIZE: header(0),
} as const;

export const FORWARDED = 1;

export const Mark = {
  LOCKED: 1,
  /** Threads are queued to enter this object's monitor, or wait in it. */
  CONTENDED: 2,
  /** The identity hash takes the other bits, and is 0 until it is asked for. */
  HASH_SHIFT: 2,
} as const;

export const ArrayHeader = {
  length: ObjectHeader.SIZE,
  elements: 16,
} as const;

/** The field that the VM adds to `Class` (its class record) and to `MemberName` (its method record). */
export const INJECTED_FIELD = ObjectHeader.SIZE;

/** What the collector must know to scan an object. */
export const Shape = {
  INSTANCE: 0,
  /** A `java.lang.Class`, which also keeps alive the owner of the class that it stands for, if it has a record. */
  MIRROR: 1,
  /** A `java.lang.ref.Reference`. Its reference offsets leave out `referent` but include `discovered`. */
  SOFT_REFERENCE: 2,
  WEAK_REFERENCE: 3,
  FINAL_REFERENCE: 4,
  PHANTOM_REFERENCE: 5,
  PRIMITIVE_ARRAY: 6,
  REFERENCE_ARRAY: 7,
} as const;

/** Superclasses down to this depth are found with one load. */
export const DISPLAY_DEPTH = 8;

const type = wordSequence();
export const ClassRecord = {
  shape: type(),
  /** Bytes of an instance, aligned. For an array, the base-2 logarithm of an element's bytes. */
  size: type(),
  /** The address of a list of the offsets of an instance's reference fields, as words, ended by 0. */
  referenceOffsets: type(),
  owner: type(),
  /** A table of `DispatchEntry`, filled as methods are selected, and the mask that turns a hash into an offset in it. */
  dispatchTable: type(),
  dispatchMask: type(),
  /** Where a subtype's record names this class: at its depth in the display, or in `lastSupertype`. */
  checkOffset: type(),
  lastSupertype: type(),
  display: type(DISPLAY_DEPTH),
  /** The address of a list, ended by 0, of the supertypes that are not in the display. */
  otherSupertypes: type(),
  /** For an array, the class of its elements. */
  component: type(),
  /** What `bastore` keeps of a value, which is one bit in an array of booleans. */
  byteStoreMask: type(),
  /** The array class with this class as component, once it exists. */
  arrayType: type(),
  /** The address of the root slot that holds the `Class` object. */
  mirrorSlot: type(),
  /** `INITIALIZED`, or the record of the thread that is running the initializer, or 0. */
  initializer: type(),
  /** The `Loader.bit` of each loader that has loaded the class in this run. */
  initiators: type(),
  /** `ClassFlag` bits. */
  flags: type(),
  /** As reflection gives them: an interface has no superclass. */
  superclass: type(),
  accessFlags: type(),
  /** The complement of what `Class.getModifiers` gives, or 0 until it has been asked for. */
  modifiers: type(),
  /** The class's index in the class table. */
  id: type(),
  SIZE: type(0),
} as const;

export const INITIALIZED = 1;

export const ClassFlag = {
  INTERFACE: 1,
  PRIMITIVE: 2,
  CLONEABLE: 4,
  HAS_FINALIZER: 8,
  HIDDEN: 16,
  /** No instance can be made: interfaces, array classes and primitive classes count too. */
  ABSTRACT: 32,
} as const;

const dispatch = wordSequence();
export const DispatchEntry = {
  resolved: dispatch(),
  selected: dispatch(),
  SIZE: dispatch(0),
} as const;

const method = wordSequence();
export const MethodRecord = {
  /** The class record of the declaring class. */
  holder: method(),
  /** The first cell to run. Until the method is prepared, it is a cell that prepares it. */
  start: method(),
  argumentBytes: method(),
  localBytes: method(),
  /** Stack that a call needs above its arguments. */
  frameBytes: method(),
  /** The table index of compiled code, or 0. */
  compiled: method(),
  /** Calls and back edges left until the interpreter reports to the runtime. */
  countdown: method(),
  /** The calls and back edges of earlier runs, whose counts are still in the cells. */
  pastHeat: method(),
  /** A list of `LoopEntry`, or 0. */
  loopEntries: method(),
  /** The address of a list of `HandlerRecord`, ended by a 0 word, or 0 if there are none. */
  handlers: method(),
  /** Arguments, the receiver included, and bit masks of those that are references and that take two slots. */
  arity: method(),
  referenceArguments: method(),
  wideArguments: method(),
  /** A `ResultKind`. */
  result: method(),
  /** Non-zero for a synchronized method. */
  locks: method(),
  /** Spreads methods over dispatch tables: a multiple of `DispatchEntry.SIZE`. */
  dispatchHash: method(),
  /** The method's index in the method table. */
  id: method(),
  SIZE: method(0),
} as const;

export const ResultKind = { VOID: 0, WORD: 1, REFERENCE: 2, WIDE: 3 } as const;

const handler = wordSequence();
export const HandlerRecord = {
  start: handler(),
  end: handler(),
  target: handler(),
  /** A class record, 0 for any class, or `constantIndex << 1 | 1` until it is resolved. */
  catchType: handler(),
  /** How many exceptions the interpreter has tested against it, and how many of them it caught. */
  visits: handler(),
  catches: handler(),
  SIZE: handler(0),
} as const;

const link = wordSequence();
/** How an instruction was resolved in an earlier run. It holds again once the word at `guard` has a bit of `mask`. */
export const Link = {
  cell: link(),
  guard: link(),
  mask: link(),
  /** What the instruction's first two cells are to hold. */
  head: link(),
  first: link(),
  SIZE: link(0),
} as const;

const loopEntry = wordSequence();
/** Compiled code that takes over an interpreter frame at the head of a loop. */
export const LoopEntry = {
  next: loopEntry(),
  pc: loopEntry(),
  compiled: loopEntry(),
  SIZE: loopEntry(0),
} as const;

const slot = wordSequence();
/**
 * A slot of a thread's stacks. A reference and a primitive have a half each and the other half is 0, so any stack is
 * scanned as a flat array, without frames or stack maps. A long or double takes two slots, low word first.
 */
export const Slot = {
  primitive: slot(),
  reference: slot(),
  SIZE: slot(0),
} as const;

const frame = wordSequence();
export const FrameRecord = {
  /** The method record, or 0 in an entry frame, through which the runtime or compiled code calls the interpreter. */
  method: frame(),
  /** The cell being executed. */
  pc: frame(),
  locals: frame(),
  /** In an entry frame that compiled code made, the stack budget of its caller. */
  budget: frame(),
  SIZE: frame(0),
} as const;

const stack = wordSequence();
/** A growable array of `Slot`, in use from `base` up to `top`. */
export const SlotStack = {
  base: stack(),
  top: stack(),
  limit: stack(),
  SIZE: stack(0),
} as const;

const thread = wordSequence();
/** All of a thread's roots are in its three slot stacks, and in the owners of the methods of its frames. */
export const ThreadRecord = {
  /** Locals and operands. The same block holds the frame records, which grow down from `values.limit`. */
  values: thread(SlotStack.SIZE / WORD_BYTES),
  /** The monitors held, oldest first. The primitive half is 1 if the thread held the monitor already. */
  locks: thread(SlotStack.SIZE / WORD_BYTES),
  /** `ThreadSlot`s, followed by the handles of the runtime's and the natives' calls in progress. */
  handles: thread(SlotStack.SIZE / WORD_BYTES),
  /** The newest frame record. */
  frame: thread(),
  /** Set by a signal handler, when the thread has touched a mapped file beyond its end. */
  hasFaulted: thread(),
  /** Words that the collector lays out for itself. */
  collector: thread(4),
  SIZE: thread(0),
} as const;

const threadSlot = wordSequence();
const nextSlot = (): number => threadSlot(Slot.SIZE / WORD_BYTES) + Slot.reference;
/** The references at the bottom of a thread's handle stack, as offsets from its base. */
export const ThreadSlot = {
  /** What `Thread.currentThread` gives, which is the virtual thread while one is mounted. */
  current: nextSlot(),
  carrier: nextSlot(),
  exception: nextSlot(),
  /** The object whose monitor the thread is entering or waiting in. */
  monitor: nextSlot(),
  scopedValueCache: nextSlot(),
  SIZE: threadSlot(0),
} as const;

const owner = wordSequence();
/**
 * What is unloaded together: the classes of one loader, or one hidden class. Its root blocks hold their mirrors,
 * static references and resolved constants, and are as alive as any instance, mirror or frame of those classes.
 */
export const OwnerRecord = {
  /** The newest `RootBlock`. */
  blocks: owner(),
  /** Words that the collector lays out for itself. */
  collector: owner(3),
  SIZE: owner(0),
} as const;

const block = wordSequence();
/** Reference slots outside the heap, one word each and 0 if unused. They take the same barriers as fields do. */
export const RootBlock = {
  next: block(),
  capacity: block(),
  slots: block(0),
} as const;

const code = wordSequence();
/** What compiled code tests at its entry. */
export const CodeRecord = {
  /** Calls and loop turns left until it reports to the runtime. */
  countdown: code(),
  /** Non-zero once the code has been given up, after which it passes calls on to whatever the method has now. */
  isRetired: code(),
  /** What each of its frames takes of the stack budget. */
  frameCost: code(),
  SIZE: code(0),
} as const;

const name = wordSequence();
/** An entry of the name cache. */
export const NameEntry = {
  hash: name(),
  /** The weak root slot of an interned string, or a class record plus `NAMES_CLASS`, or 0. */
  value: name(),
  SIZE: name(0),
} as const;

export const NAMES_CLASS = 1;

const receiver = wordSequence();
/** One class of receiver, and how often a call site has seen it. */
export const ReceiverRow = {
  type: receiver(),
  count: receiver(),
  SIZE: receiver(0),
} as const;

const RECEIVER_ROWS = 4;

const profile = wordSequence();
/** The receivers that a call site has seen: the first few classes, and the count of all others. */
export const ReceiverProfile = {
  rows: profile((RECEIVER_ROWS * ReceiverRow.SIZE) / WORD_BYTES),
  otherCount: profile(),
  SIZE: profile(0),
} as const;

/** The offset of each row. */
export const RECEIVER_OFFSETS = Array.from(
  { length: RECEIVER_ROWS },
  (_, row) => ReceiverProfile.rows + row * ReceiverRow.SIZE,
);

const control = wordSequence(CONTROL_BLOCK);
/** The VM's registers, at fixed addresses. */
export const Control = {
  /** A `Pending` value, which compiled code tests after each call. */
  pending: control(),
  /** The record of the running thread. */
  thread: control(),
  /** The allocation buffer, already zeroed. Green threads share one. */
  allocationTop: control(),
  allocationEnd: control(),
  /** Non-zero while reference stores must tell the collector. */
  storeBarrier: control(),
  /** The end of what has been written to the unwind buffer. */
  unwindTop: control(),
  /** The state of the generator of identity hashes. */
  hashSeed: control(),
  /** A `long`: how far the process's addresses for our memory lie from the tagged ones, or 0 while none are in use. */
  addressShift: control(),
  addressShiftHigh: control(),
  /** Offsets of the class library's fields that WebAssembly reads, set as their classes load. */
  referentOffset: control(),
  discoveredOffset: control(),
  referenceNextOffset: control(),
  softTimestampOffset: control(),
  handleFormOffset: control(),
  formEntryOffset: control(),
  stringValueOffset: control(),
  stringCoderOffset: control(),
  classNameOffset: control(),
  aesKeysOffset: control(),
  embeddedCipherOffset: control(),
  counterOffset: control(),
  keyStreamOffset: control(),
  keyStreamUsedOffset: control(),
  md5StateOffset: control(),
  sha1StateOffset: control(),
  sha256StateOffset: control(),
  sha512StateOffset: control(),
  /** The address of the static `long` field `SoftReference.clock`, which the collector advances, or 0. */
  softClockAddress: control(),
  /** The cells of entry frames, for calls from the runtime and from compiled code, and that of unprepared methods. */
  runtimeEntry: control(2),
  compiledEntry: control(2),
  prepareCell: control(),
  /** The cells of relay frames, which return or throw what their call gives. See runtime/relays.ts. */
  returningRelay: control(2),
  throwingRelay: control(2),
  /** The method that an entry frame is about to call, or that compiled code is calling in case it reaches a stand-in. */
  callee: control(),
  /** The bytes that intrinsics and allocation have gone through since running code last reported to the scheduler. */
  bulkBytes: control(),
  /** Entry frames of the running thread that compiled code made. */
  nesting: control(),
} as const;

export const Pending = {
  NONE: 0,
  /** The thread's `exception` slot holds a throwable that is looking for its handler. */
  EXCEPTION: 1,
  /** Every compiled frame must write itself out and return. */
  UNWIND: 2,
} as const;
