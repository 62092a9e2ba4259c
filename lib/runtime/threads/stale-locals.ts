/**
 * The collector scans stacks without maps, so a variable of a loop or branch that has ended still keeps its object alive.
 * In HotSpot it does not, which shows when a program calls `System.gc` and expects a weak reference to be cleared.
 */

import { referenceLocals } from '../../bytecode/reference-locals.ts';
import { CELL_BYTES } from '../../interpreter/cells.ts';
import type { Address } from '../../memory/address-map.ts';
import { FrameRecord, Slot } from '../../memory/layout.ts';
import type { Vm } from '../vm.ts';
import type { StackFrame } from './thread-stack.ts';

/** Such variables are close to the call, or to where a thread waits, and a deep stack is not worth the analysis. */
const FRAMES_EXAMINED = 16;

/** Clears such variables in the newest frames of every platform thread. Call it in a task. */
export function clearStaleLocals({ scheduler, stack: running, memory }: Vm): void {
  // The threads of a pool all wait at the same few instructions.
  const keptAt = new Map<Address, bigint | undefined>();
  const clear = ({ method: { code, argumentSlots, cells }, bci }: StackFrame, frame: Address): void => {
    // A frame that has not begun has no room for its variables yet.
    if (!code || bci === 0) return;
    const pc = cells + bci * CELL_BYTES;
    if (!keptAt.has(pc)) keptAt.set(pc, referenceLocals(code, argumentSlots, bci));
    const kept = keptAt.get(pc);
    if (kept === undefined) return;
    const locals = memory.word(frame + FrameRecord.locals);
    for (let index = 0; index < code.maxLocals; index++) {
      if (!((kept >> BigInt(index)) & 1n)) memory.setWord(locals + index * Slot.SIZE + Slot.reference, 0);
    }
  };
  for (const stack of new Set([running, ...[...scheduler.threads.values()].map((thread) => thread.stack)])) {
    let examined = 0;
    stack.walk((frame, record) => {
      clear(frame, record);
      return ++examined < FRAMES_EXAMINED;
    });
  }
}
