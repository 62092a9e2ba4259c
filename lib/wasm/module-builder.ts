/**
 * Builds WebAssembly modules from routines. A routine is a description that belongs to no module: calling one is all
 * that it takes to link it in, as a definition if it has a body and as an import if it has none.
 */

import { ByteWriter } from './bytes.ts';
import { type Expr, i32, Operation } from './expression.ts';
import { type EncodedFunction, FunctionBuilder, type Local } from './function-builder.ts';
import { Opcode, TYPE_CODES, type ValueType } from './opcodes.ts';

export interface Signature {
  readonly params: readonly ValueType[];
  readonly result?: ValueType;
}

export type RoutineBody = (f: FunctionBuilder, ...params: Local[]) => void;

export interface Routine extends Signature {
  readonly name: string;
  readonly body?: RoutineBody;
  /** In place of a body, for a function that is taken over from another module. */
  readonly encode?: (module: ModuleBuilder) => EncodedFunction;
}

/** A function written in WebAssembly. */
export function routine(
  name: string,
  params: readonly ValueType[],
  result: ValueType | undefined,
  body: RoutineBody,
): Routine {
  return { name, params, result, body };
}

/** A function that whoever instantiates the module supplies under that name. */
export function imported(name: string, params: readonly ValueType[], result?: ValueType): Routine {
  return { name, params, result };
}

/** All imports come from this namespace: `memory`, the tables `links` and `table` if they are used, and functions by name. */
export const IMPORT_NAMESPACE = 'vm';
export const MEMORY_PAGES = 65536;

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
export const Section = { custom: 0, type: 1, import: 2, function: 3, export: 7, code: 10, data: 11 } as const;
const ExternalKind = { function: 0, table: 1, memory: 2 } as const;
const Limits = { minimumOnly: 0, withMaximum: 1, sharedWithMaximum: 3 } as const;
export const CustomSection = { hints: 'metadata.code.branch_hint', calls: 'calls', names: 'name' } as const;
const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;
const FUNCTION_NAMES = 1;
const ACTIVE_SEGMENT = 0;

interface Definition extends EncodedFunction {
  readonly routine: Routine;
}

export class ModuleBuilder {
  private readonly indices = new Map<Routine, number>();
  private readonly types = new Map<string, { index: number; signature: Signature }>();
  private readonly typeIndices = new Map<Signature, number>();
  private readonly defined: Routine[] = [];
  private readonly exported: Routine[] = [];
  private readonly data: { address: number; bytes: Uint8Array }[] = [];
  private readonly thunks = new Map<Routine, Routine>();
  private readonly slots = new Map<Routine, number>();
  private usesTable = false;

  /** The routines that are called through the table, in the order of their slots. */
  readonly linked: Routine[] = [];

  /**
   * Imports are numbered before definitions, so they must be known before any code is written.
   *
   * A module can instead reach other modules' functions through a small table of its own, those for which `isLinked`
   * holds. V8 compiles a wrapper for each signature that a module imports, even from WebAssembly, at 120 µs each on Node
   * 20, which is as long as a whole small module takes; and a table's entries can be changed later.
   */
  constructor(
    private readonly imports: readonly Routine[],
    private readonly isLinked?: (routine: Routine) => boolean,
    /** Linked routines that many slow paths call. */
    private readonly rarelyCalled: readonly Routine[] = [],
  ) {
    for (const routine of imports) this.indices.set(routine, this.indices.size);
  }

  export(routine: Routine): void {
    this.indexOf(routine);
    this.exported.push(routine);
  }

  /** Has the bytes copied into the memory each time that the module is instantiated. */
  addData(address: number, bytes: Uint8Array): void {
    this.data.push({ address, bytes });
  }

  indexOf(routine: Routine): number {
    let index = this.indices.get(routine);
    if (index === undefined) {
      if (!routine.body && !routine.encode) throw new Error(`${routine.name} is not among the module's imports`);
      index = this.indices.size;
      this.indices.set(routine, index);
      this.defined.push(routine);
    }
    return index;
  }

  /**
   * What a call of the routine goes to. A call through a table takes ten times the machine code of a direct one, and
   * V8 as much longer to compile, so slow paths share a thunk.
   */
  entryTo(target: Routine, caller: Signature): Routine {
    if (!this.rarelyCalled.includes(target)) return target;
    const { name, params, result } = target;
    const thunk =
      this.thunks.get(target) ?? routine(`to ${name}`, params, result, (f, ...args) => f.tailCall(target, ...args));
    this.thunks.set(target, thunk);
    return thunk === caller ? target : thunk;
  }

  /** The instructions that call a routine whose arguments are on the stack. */
  callOf(routine: Routine, isTail: boolean): Expr {
    if (!this.isLinked?.(routine))
      return new Operation('i32', isTail ? Opcode.returnCall : Opcode.call, [], [this.indexOf(routine)]);
    const slot = this.slots.get(routine) ?? this.linked.push(routine) - 1;
    this.slots.set(routine, slot);
    const opcode = isTail ? Opcode.returnCallIndirect : Opcode.callIndirect;
    return new Operation('i32', opcode, [i32(slot)], this.indirectCall(routine, 'links'));
  }

  /** The immediates of a call through a table: the module's own, or else the VM's, which it then imports. */
  indirectCall(signature: Signature, table: 'links' | 'table'): number[] {
    this.usesTable ||= table === 'table';
    return [this.typeIndex(signature), table === 'table' && this.isLinked ? 1 : 0];
  }

  build(): Uint8Array<ArrayBuffer> {
    const definitions: Definition[] = [];
    // Writing a body can add routines to the list.
    for (const routine of this.defined)
      definitions.push({ routine, ...(routine.encode?.(this) ?? this.encode(routine)) });
    for (const routine of this.indices.keys()) this.typeIndex(routine);

    const module = new ByteWriter(4096);
    const section = (id: number, write: (out: ByteWriter) => void): void => {
      const out = new ByteWriter(1024);
      write(out);
      module.byte(id);
      module.sized(out.view());
    };
    module.bytes(HEADER);
    section(Section.type, (out) => this.writeTypes(out));
    section(Section.import, (out) => this.writeImports(out));
    section(Section.function, (out) => out.vector(this.defined, (routine) => out.unsigned(this.typeIndex(routine))));
    section(Section.export, (out) => this.writeExports(out));
    section(Section.custom, (out) => this.writeHints(out, definitions));
    section(Section.code, (out) => out.vector(definitions, ({ body }) => out.sized(body)));
    if (this.data.length > 0) section(Section.data, (out) => this.writeData(out));
    if (this.isLinked) section(Section.custom, (out) => this.writeCalls(out, definitions));
    section(Section.custom, (out) => this.writeNames(out));
    return module.view().slice();
  }

  private encode(routine: Routine): EncodedFunction {
    const builder = new FunctionBuilder(this, routine);
    routine.body?.(builder, ...builder.params);
    return builder.finish();
  }

  private typeIndex(signature: Signature): number {
    let index = this.typeIndices.get(signature);
    if (index === undefined) {
      const key = `${signature.params.join()}:${signature.result}`;
      const entry = this.types.get(key) ?? { index: this.types.size, signature };
      this.types.set(key, entry);
      index = entry.index;
      this.typeIndices.set(signature, index);
    }
    return index;
  }

  private writeTypes(out: ByteWriter): void {
    out.vector([...this.types.values()], ({ signature: { params, result } }) => {
      out.byte(FUNCTION_TYPE);
      for (const types of [params, result ? [result] : []]) out.vector(types, (type) => out.byte(TYPE_CODES[type]));
    });
  }

  private writeImports(out: ByteWriter): void {
    const begin = (name: string, kind: number): void => {
      out.name(IMPORT_NAMESPACE);
      out.name(name);
      out.byte(kind);
    };
    out.unsigned(this.imports.length + 1 + Number(this.usesTable) + Number(this.isLinked !== undefined));
    begin('memory', ExternalKind.memory);
    out.byte(Limits.sharedWithMaximum);
    out.unsigned(MEMORY_PAGES);
    out.unsigned(MEMORY_PAGES);
    if (this.isLinked) {
      // With a fixed size, V8 checks no bounds for a constant slot.
      begin('links', ExternalKind.table);
      out.bytes([FUNCTION_REFERENCE, Limits.withMaximum]);
      out.unsigned(this.linked.length);
      out.unsigned(this.linked.length);
    }
    if (this.usesTable) {
      begin('table', ExternalKind.table);
      out.bytes([FUNCTION_REFERENCE, Limits.minimumOnly, 0]);
    }
    for (const routine of this.imports) {
      begin(routine.name, ExternalKind.function);
      out.unsigned(this.typeIndex(routine));
    }
  }

  private writeExports(out: ByteWriter): void {
    out.vector(this.exported, (routine) => {
      out.name(routine.name);
      out.byte(ExternalKind.function);
      out.unsigned(this.indexOf(routine));
    });
  }

  private writeData(out: ByteWriter): void {
    out.vector(this.data, ({ address, bytes }) => {
      out.byte(ACTIVE_SEGMENT);
      i32(address).write(out);
      out.byte(Opcode.end);
      out.sized(bytes);
    });
  }

  private writeHints(out: ByteWriter, definitions: readonly Definition[]): void {
    out.name(CustomSection.hints);
    out.vector(definitions, ({ routine, hints }) => {
      out.unsigned(this.indexOf(routine));
      out.vector(hints, ({ offset, likely }) => {
        out.unsigned(offset);
        out.unsigned(1);
        out.byte(Number(likely));
      });
    });
  }

  /** V8 ignores this section; see relinking.ts. */
  private writeCalls(out: ByteWriter, definitions: readonly Definition[]): void {
    out.name(CustomSection.calls);
    out.vector(definitions, ({ calls }) => out.vector(calls, (offset) => out.unsigned(offset)));
  }

  /** Profilers and debuggers show these names. */
  private writeNames(out: ByteWriter): void {
    const names = new ByteWriter(1024);
    names.vector(this.defined, (routine) => {
      names.unsigned(this.indexOf(routine));
      names.name(routine.name);
    });
    out.name(CustomSection.names);
    out.byte(FUNCTION_NAMES);
    out.sized(names.view());
  }
}
