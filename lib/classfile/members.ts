/** The tables of a class file that follow its constants: fields, methods and attributes. */
import type { ConstantPool } from './constant-pool.ts';
import { ClassReader, truncated, u2, u4 } from './reader.ts';

const AttributeHeader = { name: 0, length: 2, SIZE: 6 } as const;
const MemberHeader = { accessFlags: 0, name: 2, descriptor: 4, attributeCount: 6, SIZE: 8 } as const;

/** A table of attributes: of a class, a member, a record component or a `Code` attribute. */
export class Attributes {
  private readonly start: number;
  private readonly bytes: Buffer;

  constructor(
    reader: ClassReader,
    readonly pool: ConstantPool,
  ) {
    this.bytes = reader.bytes;
    this.start = reader.position;
    for (let count = reader.u2(); count > 0; count--) {
      reader.u2();
      reader.skip(reader.u4());
    }
  }

  /** A reader over the content of the first attribute of that name. */
  find(name: string): ClassReader | undefined {
    const { bytes } = this;
    for (let count = u2(bytes, this.start), at = this.start + 2; count > 0; count--, at = this.endOf(at)) {
      if (this.pool.text(u2(bytes, at)) === name) return this.contentOf(at);
    }
    return undefined;
  }

  findAll(name: string): readonly ClassReader[] {
    const { bytes } = this;
    let found: ClassReader[] | undefined;
    for (let count = u2(bytes, this.start), at = this.start + 2; count > 0; count--, at = this.endOf(at)) {
      if (this.pool.text(u2(bytes, at)) !== name) continue;
      // An array that starts empty takes room for seventeen at its first push.
      if (found) found.push(this.contentOf(at));
      else found = [this.contentOf(at)];
    }
    return found ?? [];
  }

  private endOf(attribute: number): number {
    return attribute + AttributeHeader.SIZE + u4(this.bytes, attribute + AttributeHeader.length);
  }

  private contentOf(attribute: number): ClassReader {
    return new ClassReader(this.bytes, attribute + AttributeHeader.SIZE, this.endOf(attribute));
  }
}

/** A field or a method. It is its own table of attributes, which saves an object for each member of each class. */
export class MemberInfo extends Attributes {
  constructor(
    readonly accessFlags: number,
    readonly nameIndex: number,
    readonly descriptorIndex: number,
    reader: ClassReader,
    pool: ConstantPool,
  ) {
    super(reader, pool);
  }

  get name(): string {
    return this.pool.text(this.nameIndex);
  }

  get descriptor(): string {
    return this.pool.text(this.descriptorIndex);
  }
}

/** A class's fields or its methods. Parsing only finds where each one starts, since a run needs few of the methods. */
export class MemberTable {
  private readonly bytes: Buffer;
  private readonly starts: number[];
  private readonly made: MemberInfo[];
  private isWhole = false;
  private positionsByName: Map<string, number[]> | undefined;

  constructor(
    reader: ClassReader,
    private readonly pool: ConstantPool,
  ) {
    const { bytes, end } = reader;
    const starts = new Array<number>(reader.u2());
    // A launch runs this for thousands of members before V8 has compiled it, so it makes few calls for each.
    let at = reader.position;
    for (let position = 0; position < starts.length; position++) {
      starts[position] = at;
      let attributes = u2(bytes, at + MemberHeader.attributeCount);
      for (at += MemberHeader.SIZE; attributes > 0 && at <= end; attributes--) {
        at += AttributeHeader.SIZE + u4(bytes, at + AttributeHeader.length);
      }
      if (at > end) throw truncated();
    }
    reader.position = at;
    this.bytes = bytes;
    this.starts = starts;
    this.made = new Array(starts.length);
  }

  get all(): readonly MemberInfo[] {
    if (!this.isWhole) for (let position = 0; position < this.starts.length; position++) this.at(position);
    this.isWhole = true;
    return this.made;
  }

  at(position: number): MemberInfo | undefined {
    const start = this.starts[position];
    if (start === undefined) return undefined;
    if (!this.made[position]) {
      const reader = new ClassReader(this.bytes, start);
      this.made[position] = new MemberInfo(reader.u2(), reader.u2(), reader.u2(), reader, this.pool);
    }
    return this.made[position];
  }

  /** Whether any member has exactly the `wanted` ones of the access flags in `mask`. */
  anyHasFlags(mask: number, wanted: number): boolean {
    return this.starts.some((start) => (u2(this.bytes, start + MemberHeader.accessFlags) & mask) === wanted);
  }

  /** -1 if there is no such member. */
  positionOf(name: string, descriptor: string): number {
    const matches = (position: number): boolean =>
      this.pool.text(u2(this.bytes, this.starts[position] + MemberHeader.descriptor)) === descriptor;
    return this.positionsOf(name).find(matches) ?? -1;
  }

  find(name: string, descriptor: string): MemberInfo | undefined {
    return this.at(this.positionOf(name, descriptor));
  }

  positionsOf(name: string): readonly number[] {
    this.positionsByName ??= this.index();
    return this.positionsByName.get(name) ?? [];
  }

  private index(): Map<string, number[]> {
    const byName = new Map<string, number[]>();
    for (let position = 0; position < this.starts.length; position++) {
      const name = this.pool.text(u2(this.bytes, this.starts[position] + MemberHeader.name));
      const overloads = byName.get(name);
      if (overloads) overloads.push(position);
      else byName.set(name, [position]);
    }
    return byName;
  }
}
