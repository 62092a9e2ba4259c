import { Access, FIELD_FLAGS } from '../../classfile/access-flags.ts';
import { readAnnotationTypes } from '../../classfile/attributes.ts';
import { type Kind, kindOf } from '../../classfile/descriptors.ts';
import type { MemberInfo } from '../../classfile/members.ts';
import type { JavaClass } from './java-class.ts';

export class JavaField {
  readonly kind: Kind;
  readonly accessFlags: number;
  /** Bytes from the start of the object. For a static field, its address. */
  offset = 0;

  /** A field that the VM adds to a class of the library has no `info`. */
  constructor(
    readonly holder: JavaClass,
    readonly name: string,
    readonly descriptor: string,
    public info?: MemberInfo,
  ) {
    this.kind = kindOf(descriptor);
    this.accessFlags = info ? info.accessFlags & FIELD_FLAGS : Access.PRIVATE;
  }

  get isStatic(): boolean {
    return (this.accessFlags & Access.STATIC) !== 0;
  }

  get isFinal(): boolean {
    return (this.accessFlags & Access.FINAL) !== 0;
  }

  /** Final, and out of reflection's reach too. */
  get isTrustedFinal(): boolean {
    return this.isFinal && (this.isStatic || this.holder.isHidden || this.holder.isRecord);
  }

  /** The library promises that the field, and the elements of an array in it, change only from zero. */
  get isStable(): boolean {
    if (!this.info || !this.holder.isPrivileged) return false;
    return readAnnotationTypes(this.info).includes('Ljdk/internal/vm/annotation/Stable;');
  }
}
