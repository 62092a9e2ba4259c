/**
 * Moves functions from finished modules into a new one. Only their calls have to be written anew, and a module that
 * links through a table lists where those are. Such a module imports no function, so its own are numbered from 0.
 */

import { ByteReader, ByteWriter } from './bytes.ts';
import { Operation } from './expression.ts';
import type { BranchHint, EncodedFunction } from './function-builder.ts';
import { CustomSection, type ModuleBuilder, type Routine, Section, type Signature } from './module-builder.ts';
import { Opcode, TYPE_CODES, type ValueType } from './opcodes.ts';

const HEADER_BYTES = 8;
const VALUE_TYPES = new Map(Object.entries(TYPE_CODES).map(([type, code]) => [code, type as ValueType]));

export interface FinishedFunction extends EncodedFunction, Signature {
  readonly name: string;
}

/** What the calls of a function are to go to in the new module. */
export interface CallTargets {
  ofFunction(callee: FinishedFunction): Routine;
  ofSlot(slot: number, signature: Signature): Routine;
}

export class FinishedModule {
  readonly functions: readonly FinishedFunction[];
  private readonly types: readonly Signature[];

  constructor(bytes: Uint8Array) {
    const sections = readSections(bytes);
    const read = <T>(section: number | string, item: (input: ByteReader) => T): T[] => {
      const input = sections.get(section) as ByteReader;
      return input.vector(() => item(input));
    };
    this.types = read(Section.type, readSignature);
    const signatures = read(Section.function, (input) => this.types[input.unsigned()]);
    const hints = read(CustomSection.hints, readHints);
    const calls = read(CustomSection.calls, (input) => input.vector(() => input.unsigned()));
    const names = readNames(sections.get(CustomSection.names) as ByteReader);
    this.functions = read(Section.code, (input) => input.sized()).map((body, index) => ({
      ...signatures[index],
      name: names[index],
      body,
      hints: hints[index],
      calls: calls[index],
    }));
  }

  /** A copy of one of the functions, for another module. */
  move(original: FinishedFunction, targets: CallTargets): Routine {
    const { name, params, result } = original;
    return { name, params, result, encode: (module) => this.relink(original, targets, module) };
  }

  private relink(
    { body, hints, calls }: FinishedFunction,
    targets: CallTargets,
    module: ModuleBuilder,
  ): EncodedFunction {
    const out = new ByteWriter(body.length);
    const movedHints: BranchHint[] = [];
    const input = new ByteReader(body);
    const copyUpTo = (end: number): void => {
      while (hints[movedHints.length]?.offset < end) {
        const { offset, likely } = hints[movedHints.length];
        movedHints.push({ offset: offset - input.position + out.length, likely });
      }
      out.bytes(body.subarray(input.position, end));
      input.position = end;
    };
    for (const start of calls) {
      copyUpTo(start);
      this.copyCall(input, out, targets, module);
    }
    copyUpTo(body.length);
    // Nothing is moved twice.
    return { body: out.view(), hints: movedHints, calls: [] };
  }

  private copyCall(input: ByteReader, out: ByteWriter, targets: CallTargets, module: ModuleBuilder): void {
    const first = input.byte();
    if (first === Opcode.call || first === Opcode.returnCall) {
      module.callOf(targets.ofFunction(this.functions[input.unsigned()]), first === Opcode.returnCall).write(out);
      return;
    }
    const slot = first === Opcode.i32Const ? input.unsigned() : undefined;
    const opcode = slot === undefined ? first : input.byte();
    const signature = this.types[input.unsigned()];
    const _table = input.unsigned();
    if (slot === undefined) new Operation('i32', opcode, [], module.indirectCall(signature, 'table')).write(out);
    else module.callOf(targets.ofSlot(slot, signature), opcode === Opcode.returnCallIndirect).write(out);
  }
}

/** By number, or by name for custom ones. */
function readSections(bytes: Uint8Array): Map<number | string, ByteReader> {
  const sections = new Map<number | string, ByteReader>();
  for (const input = new ByteReader(bytes, HEADER_BYTES); !input.isAtEnd; ) {
    const id = input.byte();
    const content = new ByteReader(input.sized());
    sections.set(id === Section.custom ? content.name() : id, content);
  }
  return sections;
}

function readSignature(input: ByteReader): Signature {
  const types = (): ValueType[] => input.vector(() => VALUE_TYPES.get(input.byte()) as ValueType);
  const _form = input.byte();
  return { params: types(), result: types()[0] };
}

function readHints(input: ByteReader): BranchHint[] {
  const _function = input.unsigned();
  return input.vector(() => ({ offset: input.unsigned(), likely: input.sized()[0] !== 0 }));
}

function readNames(section: ByteReader): string[] {
  const _subsection = section.byte();
  const input = new ByteReader(section.sized());
  return input.vector(() => {
    const _function = input.unsigned();
    return input.name();
  });
}
