/**
 * A *channel* is the record through which Java and one system thread pass calls to each other. It lies in the linear
 * memory. The two sides take turns: one fills in the registers and a message, signals the other, and waits.
 */

export const SLOT_BYTES = 8;
/** Enough for every register that carries an argument or a result on either processor. */
const INTEGER_SLOTS = 10;
const VECTOR_SLOTS = 8;
export const REGISTERS_BYTES = (INTEGER_SLOTS + VECTOR_SLOTS) * SLOT_BYTES;
export const SEMAPHORE_BYTES = 32;
/** A Java method has at most 255 parameters. */
const OUTGOING_SLOTS = 256;

let end = 0;
function field(bytes = SLOT_BYTES): number {
  end += bytes;
  return end - bytes;
}

export const ChannelRecord = {
  /** Registers by their numbers: the arguments on the way in, and the results on the way out. */
  integers: field(INTEGER_SLOTS * SLOT_BYTES),
  vectors: field(VECTOR_SLOTS * SLOT_BYTES),
  /** The function that C is to call. */
  target: field(),
  /** The address of the arguments that go on the stack. For a call into C, `stackBytes` of them are copied. */
  stack: field(),
  stackBytes: field(),
  errno: field(),
  message: field(),
  /** The number of the callback that C has called. */
  callback: field(),
  /** The function with which a callback has Java served. */
  askJava: field(),
  /** A `Signal` for each side. */
  toC: field(),
  toJava: field(),
  /** The record's own address in the linear memory, which C writes to the doorbell. */
  self: field(),
  /** C sleeps on it. */
  semaphore: field(SEMAPHORE_BYTES),
  /** Room for `stack` to point at. */
  outgoing: field(OUTGOING_SLOTS * SLOT_BYTES),
  SIZE: field(0),
} as const;

export enum Message {
  /** To C: call `target`. To Java: run `callback`. */
  Call,
  /** The newest call has its result. From a new thread it means that the thread is ready, and to an idle one that it is to end. */
  Return,
  /** To Java: the thread has ended. */
  Ended,
}

/**
 * The receiver spins for a while on `Empty`, and then swaps in `Asleep`. The sender swaps in `Full`. Whichever swap comes
 * second sees the other's value, so either the receiver does not sleep or the sender wakes it.
 */
export enum Signal {
  Empty,
  Full,
  Asleep,
}
