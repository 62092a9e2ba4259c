/** A call of `linkToNative`. Unless C may call back, it goes straight to the runtime, without the interpreter. */
import type { StackKind } from '../../bytecode/table.ts';
import { emitOutgoingArguments } from '../../interpreter/transitions.ts';
import { OUTGOING_ARGUMENTS } from '../../memory/address-map.ts';
import { Control } from '../../memory/layout.ts';
import type { JavaMethod } from '../../runtime/classes/java-method.ts';
import { fromTransit, toTransit } from '../../stubs/calling-convention.ts';
import { tryDowncall } from '../../stubs/runtime-calls.ts';
import { i32, load, word } from '../../wasm/expression.ts';
import type { Operation } from './operation.ts';

/** The last input is the entry point. */
export const downcall = (callee: JavaMethod, result: StackKind | undefined): Operation => ({
  name: 'downcall',
  effect: 'writes',
  callee,
  emit: ({ f, call, exitIf }, ...inputs) => {
    const transit = f.local('i64');
    emitOutgoingArguments(f, inputs.map(toTransit));
    f.if(
      f.call(tryDowncall, inputs[inputs.length - 1]),
      () => transit.set(load('i64', i32(OUTGOING_ARGUMENTS))),
      () => transit.set(call(callee, inputs)),
      true,
    );
    exitIf(word(Control.pending));
    return result && fromTransit(result, transit);
  },
});
