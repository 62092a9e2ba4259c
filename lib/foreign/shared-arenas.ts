/** Closing an arena that other threads may be using. */

import type { VmNatives } from '../runtime/native-arguments.ts';
import { type Task, YIELD } from '../runtime/task.ts';
import type { JavaThread } from '../runtime/threads/java-thread.ts';
import type { Vm } from '../runtime/vm.ts';

const SCOPED_ACCESS = 'jdk/internal/misc/ScopedMemoryAccess';
/** An access is never further than this from the top of its stack. */
const ACCESS_DEPTH = 10;

function isAccessing({ stack }: JavaThread): boolean {
  return stack
    .frames(ACCESS_DEPTH)
    .some(({ method }) => method.holder.name === SCOPED_ACCESS && !method.key.startsWith('closeScope'));
}

/**
 * The arena is already marked, so no new access can start. A thread that was switched out between its check and its
 * access gets to finish before the memory is freed.
 */
function* awaitAccesses({ scheduler }: Vm): Task<boolean> {
  for (const thread of [...scheduler.threads.values()]) {
    while (scheduler.threads.has(thread.id) && isAccessing(thread)) yield YIELD;
  }
  return true;
}

export const SHARED_ARENA_NATIVES: VmNatives = {
  [SCOPED_ACCESS]: {
    [`closeScope0(L${SCOPED_ACCESS}$Scope;L${SCOPED_ACCESS}$Scope$ScopedAccessError;)Z`]: awaitAccesses,
    [`closeScope0(Ljdk/internal/foreign/MemorySessionImpl;L${SCOPED_ACCESS}$ScopedAccessError;)V`]: awaitAccesses,
  },
};
