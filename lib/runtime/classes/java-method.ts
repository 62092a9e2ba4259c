import { Access, METHOD_FLAGS } from '../../classfile/access-flags.ts';
import { type Code, lineNumberAt, readAnnotationTypes, readCode } from '../../classfile/attributes.ts';
import { type Kind, type MethodType, parseMethodType, slotsOf, sourceSignature } from '../../classfile/descriptors.ts';
import type { MemberInfo } from '../../classfile/members.ts';
import type { JavaException } from '../../errors/java-exception.ts';
import type { BoundIntrinsic } from '../../intrinsics/index.ts';
import type { Address } from '../../memory/address-map.ts';
import type { LinkedNative } from '../native-calls.ts';
import type { ClassVersion } from './class-version.ts';
import type { JavaClass } from './java-class.ts';

/** What a method does that has neither bytecode nor a native. */
export type SyntheticBody =
  /** Selection failed, or an agent has deleted the method, and a call throws. */
  | { readonly kind: 'failure'; readonly error: JavaException }
  /** `invokeBasic` or a `linkTo` method with one exact signature, for a method handle to call. */
  | { readonly kind: 'polymorphic' };

const NATIVE_METHOD_LINE = -2;

/** A method. Its record is made with it, and its cells when it is first called. */
export class JavaMethod {
  accessFlags: number;
  readonly type: MethodType;
  /** With the receiver, if there is one. */
  readonly argumentKinds: readonly Kind[];
  readonly argumentSlots: number;
  record: Address = 0;
  id = 0;
  /** The cell of the first bytecode, or 0 until the method is prepared. */
  cells: Address = 0;
  intrinsic: BoundIntrinsic | undefined;
  /** Set at a native method's first call. */
  native: LinkedNative | undefined;
  /** The version of its class that its code belongs to. */
  version: ClassVersion;
  /** If it has been redefined, the id that it had at first. */
  firstId: number | undefined;
  private hidden: boolean | undefined;
  private parsedCode: Code | undefined;
  private annotationTypes: readonly string[] | undefined;

  constructor(
    readonly holder: JavaClass,
    readonly name: string,
    readonly descriptor: string,
    accessFlags: number,
    public info?: MemberInfo,
    public synthetic?: SyntheticBody,
  ) {
    this.accessFlags = name === '<clinit>' ? Access.STATIC : accessFlags & METHOD_FLAGS;
    this.version = holder.version;
    this.type = parseMethodType(descriptor);
    this.argumentKinds = this.isStatic ? this.type.parameterKinds : ['L', ...this.type.parameterKinds];
    this.argumentSlots = this.type.parameterSlots + (this.isStatic ? 0 : slotsOf('L'));
  }

  /** The name and descriptor, by which natives and intrinsics are listed. */
  get key(): string {
    return this.name + this.descriptor;
  }

  has(flags: number): boolean {
    return (this.accessFlags & flags) !== 0;
  }

  get isStatic(): boolean {
    return this.has(Access.STATIC);
  }

  get isPrivate(): boolean {
    return this.has(Access.PRIVATE);
  }

  get isAbstract(): boolean {
    return this.has(Access.ABSTRACT);
  }

  get isNative(): boolean {
    return this.has(Access.NATIVE);
  }

  get isSynchronized(): boolean {
    return this.has(Access.SYNCHRONIZED);
  }

  get isConstructor(): boolean {
    return this.name === '<init>';
  }

  /**
   * An object becomes finalizable in the constructor of `Object` (JLS 12.6.1), so that a constructor that throws before it
   * gets there leaves nothing for a finalizer to revive. That constructor does more than its bytecode says.
   */
  get registersFinalizer(): boolean {
    return this.isConstructor && this.holder.superclass === undefined;
  }

  /** Whether no subclass can override it. */
  get isBound(): boolean {
    return this.has(Access.PRIVATE | Access.FINAL) || this.isConstructor || this.holder.has(Access.FINAL);
  }

  get code(): Code | undefined {
    if (this.info && !this.has(Access.NATIVE | Access.ABSTRACT)) this.parsedCode ??= readCode(this.info);
    return this.parsedCode;
  }

  /** Takes the body that the current version of its class gives it. It has to be prepared again. */
  replaceBody(info: MemberInfo): void {
    this.info = info;
    this.version = this.holder.version;
    if (this.isNative !== ((info.accessFlags & Access.NATIVE) !== 0)) {
      this.accessFlags ^= Access.NATIVE;
      this.native = undefined;
    }
    this.parsedCode = undefined;
    this.annotationTypes = undefined;
    this.cells = 0;
  }

  /** From now on it throws the error, for the sake of callers that have resolved it already. */
  failWith(error: JavaException): void {
    this.synthetic = { kind: 'failure', error };
    this.accessFlags |= Access.NATIVE;
    this.native = undefined;
    this.intrinsic = undefined;
    this.parsedCode = undefined;
    this.cells = 0;
  }

  /** Only the class library's annotations mean anything to the VM. */
  hasAnnotation(descriptor: string): boolean {
    this.annotationTypes ??= this.info && this.holder.isPrivileged ? readAnnotationTypes(this.info) : [];
    return this.annotationTypes.includes(descriptor);
  }

  get isCallerSensitive(): boolean {
    return this.hasAnnotation('Ljdk/internal/reflect/CallerSensitive;');
  }

  /** Part of the machinery of method handles. */
  get isLambdaForm(): boolean {
    return this.synthetic !== undefined || this.hasAnnotation('Ljava/lang/invoke/LambdaForm$Compiled;');
  }

  /** Left out of stack traces. */
  get isHidden(): boolean {
    this.hidden ??=
      this.holder.isHidden || this.synthetic !== undefined || this.hasAnnotation('Ljdk/internal/vm/annotation/Hidden;');
    return this.hidden;
  }

  lineAt(bci: number): number {
    const { code } = this;
    return code ? lineNumberAt(code, bci) : NATIVE_METHOD_LINE;
  }

  /** As HotSpot's messages write it. */
  toString(): string {
    return sourceSignature(`${this.holder.binaryName}.${this.name}`, this.descriptor);
  }
}
