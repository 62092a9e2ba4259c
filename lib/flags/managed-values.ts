/** The values that a manageable flag accepts while the VM runs. HotSpot's messages differ from those of the command line. */

import type { FlagValue } from './flag.ts';
import { FlagError } from './flag-error.ts';
import type { FlagRule } from './hotspot-flags.ts';
import { boundsOf } from './numbers.ts';

const BOOLEANS: Readonly<Record<string, boolean | undefined>> = { true: true, 1: true, false: false, 0: false };

/** The current value of a numeric flag. */
type NumberOf = (name: string) => number;

/** What a flag's value must satisfy beside its range. */
const CONSTRAINTS: Readonly<Record<string, ((value: number, numberOf: NumberOf) => boolean) | undefined>> = {
  MinHeapFreeRatio: (value, numberOf) => value <= numberOf('MaxHeapFreeRatio'),
  MaxHeapFreeRatio: (value, numberOf) => value >= numberOf('MinHeapFreeRatio'),
};

/** Throws `FlagError`. */
export function managedValue(name: string, { type, range }: FlagRule, text: string, numberOf: NumberOf): FlagValue {
  if (type === 'ccstr' || type === 'ccstrlist') return text;
  if (type === 'bool')
    return BOOLEANS[text.toLowerCase()] ?? refuse('flag value must be a boolean (1/0 or true/false)');
  const isSigned = type === 'int' || type === 'intx';
  const value = type === 'double' ? Number.parseFloat(text) : Number.parseInt(text, 10);
  if (Number.isNaN(value)) {
    const integer = isSigned ? 'an integer' : 'an unsigned integer';
    refuse(`flag value must be ${type === 'double' ? 'a double' : integer}`);
  }
  const [min, max] = range ?? (type === 'double' ? [-Number.MAX_VALUE, Number.MAX_VALUE] : boundsOf(type));
  if (value < min || value > max) refuse(`${name} error: must have value in range [${min}...${max}]`);
  if (CONSTRAINTS[name]?.(value, numberOf) === false) refuse(`${name} error: value violates its flag's constraint.`);
  return value;
}

function refuse(message: string): never {
  throw new FlagError([message]);
}
