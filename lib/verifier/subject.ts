/** The class that is being verified: the types in its constant pool, and how types are related as its loader sees them. */
import { Access } from '../classfile/access-flags.ts';
import type { ClassFile } from '../classfile/class-file.ts';
import { type ConstantPool, Tag } from '../classfile/constant-pool.ts';
import {
  ANY_PAIR,
  ANY_REFERENCE,
  ANY_SINGLE,
  isPair,
  isSecond,
  isUninitialized,
  NAMED,
  NULL,
  OBJECT,
  type Signature,
  TOP,
  type Type,
  type TypeTable,
  UNINITIALIZED_THIS,
} from './types.ts';

/** What the verifier needs to know of a loaded class. */
export interface KnownClass {
  readonly name: string;
  readonly isInterface: boolean;
  readonly isHidden?: boolean;
  readonly superclass: KnownClass | undefined;
  /** Those of its superclass first. */
  readonly allInterfaces: readonly KnownClass[];
  readonly file: ClassFile | undefined;
  readonly loader: unknown;
  readonly packageName: string;
}

/** Thrown to set verification aside until a class has been loaded. */
export class ClassNeeded {
  constructor(readonly name: string) {}
}

/** A reference to a field or a method, or a dynamic call site, which has no owner. */
export interface Member {
  readonly owner: Type;
  readonly name: string;
  readonly descriptor: string;
  /** A field's type is the result of a signature with no parameters. */
  readonly signature: Signature;
}

export class Subject {
  readonly pool: ConstantPool;
  readonly thisType: Type;
  /** `TOP` for `Object`. */
  readonly superType: Type;
  /** Inference treats every interface as `Object`; checking knows the two that arrays have. */
  interfacesAcceptArrays = false;
  private readonly superTypes: Type[] = [];
  /** By index, what the class and member constants have been read as. */
  private readonly constants: (Type | Member | undefined)[];

  /** `loaded` holds the classes that the subject's loader has been asked for. `file` may be one that is to replace its own. */
  constructor(
    readonly self: KnownClass,
    readonly types: TypeTable,
    private readonly loaded: { get(name: string): KnownClass | undefined },
    readonly release: number,
    readonly file = self.file as ClassFile,
  ) {
    this.pool = file.pool;
    // A descriptor cannot name a hidden class: there the same name means whatever the loader gives for it.
    this.thisType = types.named(self.isHidden ? `${file.name}.hidden` : file.name);
    for (let each = self.superclass; each; each = each.superclass) this.superTypes.push(types.named(each.name));
    this.superType = this.superTypes[0] ?? TOP;
    this.constants = new Array(this.pool.size);
  }

  /** This and `memberAt` must be given a constant of their kind. */
  classAt(index: number): Type {
    this.constants[index] ??= this.classConstant(this.pool.classNameAt(index));
    return this.constants[index] as Type;
  }

  memberAt(index: number): Member {
    this.constants[index] ??= this.readMember(index);
    return this.constants[index] as Member;
  }

  private classConstant(name: string): Type {
    return name === this.file.name ? this.thisType : this.types.named(name);
  }

  private readMember(index: number): Member {
    const { pool, types } = this;
    const nameAndType = pool.operand(index, 1);
    const descriptor = pool.text(pool.operand(nameAndType, 1));
    return {
      owner: pool.tag(index) >= Tag.Dynamic ? TOP : this.classAt(pool.operand(index, 0)),
      name: pool.text(pool.operand(nameAndType, 0)),
      descriptor,
      signature: types.signature(descriptor),
    };
  }

  isSuperclass(type: Type): boolean {
    return this.superTypes.includes(type);
  }

  isDirectInterface(type: Type): boolean {
    return this.file.interfaceNames.includes(this.types.nameOf(type));
  }

  private classOf(type: Type): KnownClass {
    if (type === this.thisType) return this.self;
    const name = this.types.nameOf(type);
    const known = this.loaded.get(name);
    if (!known) throw new ClassNeeded(name);
    return known;
  }

  /** Whether a value of type `from` may stand where `to` is wanted. */
  accepts(to: Type, from: Type): boolean {
    if (to === from || to === TOP) return true;
    if (to >= NAMED) return from === NULL || (from >= NAMED && (to === OBJECT || this.acceptsNamed(to, from)));
    if (to === ANY_REFERENCE)
      return from >= NAMED || from === NULL || from === UNINITIALIZED_THIS || isUninitialized(from);
    if (to === ANY_SINGLE) return from !== TOP && !isPair(from) && !isSecond(from);
    return to === ANY_PAIR && isPair(from);
  }

  /** An interface accepts any object, without its class being loaded: `invokeinterface` checks when it runs. */
  private acceptsNamed(to: Type, from: Type): boolean {
    const { types } = this;
    if (types.isArray(to)) {
      const bothHoldReferences = types.elementKind(to) === 'L' && types.elementKind(from) === 'L';
      return bothHoldReferences && this.accepts(types.componentOf(to), types.componentOf(from));
    }
    const wanted = this.classOf(to);
    if (wanted.isInterface && this.interfacesAcceptArrays) return true;
    if (types.isArray(from)) return wanted.name === 'java/lang/Cloneable' || wanted.name === 'java/io/Serializable';
    return wanted.isInterface || descendsFrom(this.classOf(from), wanted);
  }

  /** The most exact type that accepts both. */
  commonType(a: Type, b: Type): Type {
    if (a === b) return a;
    if ((a < NAMED && a !== NULL) || (b < NAMED && b !== NULL)) return TOP;
    if (a === NULL) return b;
    const { types } = this;
    if (this.accepts(a, b)) return a;
    if (types.isArray(a) || types.isArray(b)) {
      if (types.elementKind(a) !== 'L' || types.elementKind(b) !== 'L') return OBJECT;
      return types.arrayOf(this.commonType(types.componentOf(a), types.componentOf(b)));
    }
    if (b === OBJECT) return b;
    const other = this.classOf(b);
    if (other.isInterface) return b;
    let ancestor = this.classOf(a);
    while (ancestor.superclass && !descendsFrom(other, ancestor)) ancestor = ancestor.superclass;
    return ancestor === this.self ? this.thisType : types.named(ancestor.name);
  }

  /** JVMS 4.10.1.8: a superclass's protected member in another package may be used only on the subject's own kind. */
  violatesProtection(member: Member, receiver: Type): boolean {
    if (receiver === this.thisType || !this.isSuperclass(member.owner)) return false;
    const owner = this.classOf(member.owner);
    if (!descendsFrom(this.self, owner) || !this.isProtectedElsewhere(owner, member)) return false;
    // Arrays make `clone` public.
    if (member.owner === OBJECT && member.name === 'clone' && this.types.isArray(receiver)) return false;
    return (this.self.isInterface && receiver === OBJECT) || !this.accepts(this.thisType, receiver);
  }

  declaresField(member: Member): boolean {
    return declaredFlags(this.self, member) !== undefined;
  }

  private isProtectedElsewhere(owner: KnownClass, member: Member): boolean {
    const isField = member.descriptor[0] !== '(';
    for (let each: KnownClass | undefined = owner; each; each = each.superclass) {
      const flags = declaredFlags(each, member);
      if (flags !== undefined) {
        const isNear = each.loader === this.self.loader && each.packageName === this.self.packageName;
        return (flags & Access.PROTECTED) !== 0 && !isNear;
      }
      if (isField && inheritsConstant(each, member)) return false;
    }
    return false;
  }
}

function descendsFrom(type: KnownClass, ancestor: KnownClass): boolean {
  let each: KnownClass | undefined = type;
  while (each && each !== ancestor) each = each.superclass;
  return each !== undefined;
}

function declaredFlags({ file }: KnownClass, { name, descriptor }: Member): number | undefined {
  const declared = descriptor[0] === '(' ? file?.methods : file?.fields;
  return declared?.find(name, descriptor)?.accessFlags;
}

function inheritsConstant(type: KnownClass, field: Member): boolean {
  const own = type.allInterfaces.slice(type.superclass?.allInterfaces.length);
  return own.some((each) => declaredFlags(each, field) !== undefined);
}
