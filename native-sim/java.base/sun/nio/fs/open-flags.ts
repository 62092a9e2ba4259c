/** The flags of `open`, from the numbers that the class library was built with to this system's. */

import { constants } from 'node:fs';
import type { NativeInterface, Task } from '../../../../../lib/runtime/native-interface.ts';
import { lacks } from '../../../../host/host-error.ts';

/** Their numbers are the same in every Linux build. */
const FIXED_FLAGS = {
  O_WRONLY: 0o1,
  O_RDWR: 0o2,
  O_CREAT: 0o100,
  O_EXCL: 0o200,
  O_TRUNC: 0o1000,
  O_APPEND: 0o2000,
  O_DSYNC: 0o10000,
  // The library's `O_SYNC` is this bit together with `O_DSYNC`.
  O_SYNC: 0o4000000,
} as const;
/** Their numbers depend on the processor for which the library was built. */
const VARYING_FLAGS = ['O_NOFOLLOW', 'O_DIRECT'] as const;

const FIXED_ROWS = Object.entries(FIXED_FLAGS) as [keyof typeof FIXED_FLAGS, number][];
const FIXED_BITS = FIXED_ROWS.reduce((bits, [, bit]) => bits | bit, 0);

export function hostFlags(vm: NativeInterface, flags: number): number | Task<number> {
  const fixed = FIXED_ROWS.reduce((bits, [name, bit]) => (flags & bit ? bits | constants[name] : bits), 0);
  return flags & ~FIXED_BITS ? withVaryingFlags(vm, flags, fixed) : fixed;
}

function* withVaryingFlags(vm: NativeInterface, flags: number, fixed: number): Task<number> {
  const library = vm.statics(yield* vm.initialize('sun/nio/fs/UnixConstants'));
  let translated = fixed;
  for (const name of VARYING_FLAGS.filter((each) => flags & library.getInt(each))) {
    if (constants[name] === undefined) throw lacks('direct I/O on this system');
    translated |= constants[name];
  }
  return translated;
}
