import type { Native } from '../../../../lib/runtime/native-interface.ts';

/** For natives whose names have a `0` at the end on 25, and none on 17. */
export function inBothReleases(natives: Record<string, Native>): Record<string, Native> {
  const renamed = Object.entries(natives).map(([method, native]) => [method.replace('(', '0('), native]);
  return { ...natives, ...Object.fromEntries(renamed) };
}
