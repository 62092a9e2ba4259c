/**
 * Programs probe for far more files than they find. Node takes 20 µs to make the `Error` for one, most of it for a stack
 * trace, and its calls that make none do not say why they failed. These work that out with the quiet calls.
 */

import { accessSync, type BigIntStats, constants, existsSync, lstatSync, statSync } from 'node:fs';
import type { NativeInterface } from '../../lib/runtime/native-interface.ts';
import { hostOf } from './chosen-host.ts';
import type { ErrorCode } from './error-codes.ts';
import type { Files } from './host.ts';
import { codeOf, failureOf } from './host-error.ts';

const SLASH = '/'.charCodeAt(0);
/** The host may have a call that fails quietly and says why, but loading it takes as long as this many misses. */
const MISSES_BEFORE_DIRECT_CALLS = 1000;
const QUIETLY = { throwIfNoEntry: false } as const;
const QUIETLY_WITH_NANOS = { ...QUIETLY, bigint: true } as const;

/** Whether the path leads, through folders alone, to one that lacks the next name. False if it may be anything else. */
function isPlainlyMissing(path: Buffer): boolean {
  const slash = path.lastIndexOf(SLASH);
  if (slash <= 0) return true;
  // With its slash, the name of the parent can only be that of a folder.
  if (existsSync(path.subarray(0, slash + 1))) return true;
  const parent = path.subarray(0, slash);
  return !lstatSync(parent, QUIETLY) && isPlainlyMissing(parent);
}

/** The error of a call that has to find the path, if it does not lead anywhere. */
export function whyMissing(path: Buffer): ErrorCode | undefined {
  try {
    if (!lstatSync(path, QUIETLY) && isPlainlyMissing(path)) return 'ENOENT';
    accessSync(path);
    return undefined;
  } catch (error) {
    return codeOf(error);
  }
}

export class FileProbes {
  private misses = 0;

  constructor(private readonly vm: NativeInterface) {}

  accessFailure(path: Buffer, mode: number): ErrorCode | undefined {
    const direct = this.directAccess;
    if (direct) return direct(path, mode);
    if (existsSync(path)) return mode === constants.F_OK ? undefined : failureOf(() => accessSync(path, mode));
    this.misses++;
    return whyMissing(path);
  }

  statOrFailure(path: Buffer, followsLinks: boolean): BigIntStats | ErrorCode {
    if (followsLinks && this.directAccess?.(path, constants.F_OK) === 'ENOENT') return 'ENOENT';
    try {
      const stats = lstatSync(path, QUIETLY_WITH_NANOS);
      if (stats) return followsLinks && stats.isSymbolicLink() ? statSync(path, { bigint: true }) : stats;
      this.misses++;
      return isPlainlyMissing(path) ? 'ENOENT' : lstatSync(path, { bigint: true });
    } catch (error) {
      return codeOf(error);
    }
  }

  private get directAccess(): Files['accessFailure'] {
    return this.misses > MISSES_BEFORE_DIRECT_CALLS ? hostOf(this.vm).files.accessFailure : undefined;
  }
}
