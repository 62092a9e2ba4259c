/** Where the intrinsics' tables lie. Their contents are worked out when the core module is built. */

import { CONSTANT_TABLES, KB } from '../memory/address-map.ts';
import { WORD_BYTES, wordSequence } from '../memory/layout.ts';

const table = wordSequence(CONSTANT_TABLES);
const ofSize = (bytes: number): number => table(bytes / WORD_BYTES);

export const Table = {
  aesRound: ofSize(KB),
  logarithms: ofSize(3 * KB),
  powersOfTwo: ofSize(2 * KB),
  sines: ofSize(2 * KB),
} as const;
