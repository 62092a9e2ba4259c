import type { Address } from '../memory/address-map.ts';
import { Link } from '../memory/layout.ts';
import type { Memory } from '../memory/memory.ts';
import { Cell } from './cells.ts';

/** Does to an unresolved instruction what the interpreter would, if its link holds. */
export function followLink(memory: Memory, cell: Address): void {
  const link = memory.word(cell + Cell.first);
  if ((memory.word(memory.word(link + Link.guard)) & memory.word(link + Link.mask)) === 0) return;
  memory.setWord(cell, memory.word(link + Link.head));
  memory.setWord(cell + Cell.first, memory.word(link + Link.first));
}
