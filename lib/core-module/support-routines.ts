import { BARRIER_ROUTINES } from '../gc/barriers.ts';
import { CALL_METHOD, callInterpreted, leaveCompiled, SPILL } from '../interpreter/transitions.ts';
import { ELEMENTARY_ROUTINES } from '../intrinsics/elementary-functions.ts';
import { copyBytes, findMismatch } from '../stubs/bytes.ts';
import { findMethod } from '../stubs/dispatch.ts';
import { holdsLock, tryLock, unlockNewest } from '../stubs/locks.ts';
import { allocateArray, allocateMultiArray, identityHash, isSubtype } from '../stubs/objects.ts';
import type { Routine } from '../wasm/module-builder.ts';

/** What the core instance exports for compiled code and the runtime to call. */
export const SUPPORT_ROUTINES: readonly Routine[] = [
  ...BARRIER_ROUTINES,
  ...CALL_METHOD,
  ...SPILL,
  ...Object.values(ELEMENTARY_ROUTINES),
  callInterpreted,
  leaveCompiled,
  findMethod,
  copyBytes,
  findMismatch,
  allocateArray,
  allocateMultiArray,
  isSubtype,
  identityHash,
  holdsLock,
  tryLock,
  unlockNewest,
];
