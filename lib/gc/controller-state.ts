/**
 * The states of the controller. The two on the right last only as long as one pause, so Java code never runs in them.
 *
 *       +--------------------- allocation fails, or System.gc() -----------------+
 *       |                                                                        |
 *       |        a trigger,                       the next safepoint             |
 *       +---- but no workers ----> AWAITING_PAUSE -------------------------------+
 *       |                                                                        |
 *       |                                         allocation or a copy fails     |
 *     IDLE ------ a trigger -----> CONCURRENT -----------------------------------+
 *       ^                              |                                         |
 *       |                              |                    +--------------------+
 *       +------- the cycle ends -------+                    v                    |
 *       +------- the cycle ends ----------------------- DEGENERATED              |
 *       |                                                   | it freed too       |
 *       |                                                   v little             |
 *       +------- the collection ends --------------------- FULL <----------------+
 */
export const State = {
  /** No cycle is running or due. */
  IDLE: 0,
  /** A cycle is due, and since there are no workers it will run in a pause at the next safepoint. */
  AWAITING_PAUSE: 1,
  /** A cycle is running beside Java code. */
  CONCURRENT: 2,
  /** A cycle, or the rest of one, is running in a pause. */
  DEGENERATED: 3,
  /** The whole heap is being marked and compacted in a pause. */
  FULL: 4,
} as const;

export type State = (typeof State)[keyof typeof State];

const { IDLE, AWAITING_PAUSE, CONCURRENT, DEGENERATED, FULL } = State;

const SUCCESSORS: Readonly<Record<State, readonly State[]>> = {
  [IDLE]: [AWAITING_PAUSE, CONCURRENT, DEGENERATED, FULL],
  [AWAITING_PAUSE]: [DEGENERATED, FULL],
  [CONCURRENT]: [IDLE, DEGENERATED, FULL],
  [DEGENERATED]: [IDLE, FULL],
  [FULL]: [IDLE],
};

/** Gives the new state, or throws if the diagram has no such move. */
export function transition(from: State, to: State): State {
  if (SUCCESSORS[from].includes(to)) return to;
  const names = Object.keys(State);
  throw new Error(`the collector cannot go from ${names[from]} to ${names[to]}`);
}
