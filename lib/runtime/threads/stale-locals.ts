/**
 * The collector scans stacks without maps, so a variable of a loop or branch that has ended still keeps its object alive.
 * In HotSpot it does not, which shows when a program calls `System.gc` and expects a weak reference to be cleared.
 */
import { referenceLocals } from '../../bytecode/reference-locals.ts';
import { FrameRecord, Slot } from '../../memory/layout.ts';
import type { Vm } from '../vm.ts';

/** Programs make that call close to the variables, and a deep stack is not worth the analysis. */
const FRAMES_EXAMINED = 16;

/** Clears such variables in the newest frames of the running thread. Call it in a task. */
export function clearStaleLocals({ stack, memory }: Vm): void {
  let examined = 0;
  stack.walk(({ method: { code, argumentSlots }, bci }, frame) => {
    const kept = code && referenceLocals(code, argumentSlots, bci);
    if (code && kept !== undefined) {
      const locals = memory.word(frame + FrameRecord.locals);
      for (let index = 0; index < code.maxLocals; index++) {
        if (!((kept >> BigInt(index)) & 1n)) memory.setWord(locals + index * Slot.SIZE + Slot.reference, 0);
      }
    }
    return ++examined < FRAMES_EXAMINED;
  });
}
