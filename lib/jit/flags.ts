import { booleanFlag, type FlagTable, numberFlag, stringFlag, type ValuesOf } from '../flags/flag.ts';

export const JIT_FLAGS = {
  UseCompiler: booleanFlag(true, 'Compile hot methods; -Xint turns it off.'),
  UseInterpreter: booleanFlag(true, 'Interpret methods until they are hot; -Xcomp turns it off.'),
  CompileThreshold: numberFlag('intx', 20_000, 'Calls and loop turns before a method is compiled.', {
    range: [0, 2 ** 30 - 1],
  }),
  PrintCompilation: booleanFlag(false, 'Print a line for each method that is compiled.'),
  PrintIR: stringFlag('', 'Print each stage of the compilations whose Class::method contains this text.', {
    kind: 'diagnostic',
  }),
  DeoptimizeALot: booleanFlag(false, 'Hand compiled frames back to the interpreter as often as possible.', {
    kind: 'diagnostic',
  }),
} satisfies FlagTable;

declare module '../flags/vm-flags.ts' {
  interface VmFlags extends ValuesOf<typeof JIT_FLAGS> {}
}
