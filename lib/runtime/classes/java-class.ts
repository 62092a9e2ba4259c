import { Access, CLASS_FLAGS, INNER_CLASS_FLAGS } from '../../classfile/access-flags.ts';
import { type InnerClass, readInnerClasses } from '../../classfile/attributes.ts';
import type { ClassFile } from '../../classfile/class-file.ts';
import type { ConstantPool } from '../../classfile/constant-pool.ts';
import { descriptorOfClass, dotted, type Kind, kindOf, LOG2_BYTES, packageOf } from '../../classfile/descriptors.ts';
import type { Attributes } from '../../classfile/members.ts';
import type { Address } from '../../memory/address-map.ts';
import { ClassVersion } from './class-version.ts';
import type { JavaField } from './java-field.ts';
import type { JavaMethod } from './java-method.ts';
import type { Loader } from './loader.ts';
import type { JavaModule } from './modules.ts';
import type { Owner } from './owner.ts';

/**
 *     Loaded → Linked → Initializing → Initialized
 *                            ↓
 *                        Erroneous
 */
export enum ClassState {
  Loaded,
  Linked,
  Initializing,
  Initialized,
  Erroneous,
}

export interface ClassDefinition {
  /** Internal form. An array class has its descriptor, and a primitive class its keyword. */
  readonly name: string;
  readonly loader: Loader;
  readonly owner: Owner;
  readonly superclass?: JavaClass;
  readonly interfaces?: readonly JavaClass[];
  readonly file?: ClassFile;
  /** In place of `file`, for a class of a snapshot. A third of those that a launch meets never need theirs. */
  readonly deferredFile?: { readonly accessFlags: number; read(): ClassFile };
  readonly component?: JavaClass;
  /** The descriptor of a primitive class. */
  readonly primitive?: string;
  readonly isHidden?: boolean;
  /** The class's annotations may instruct the VM. */
  readonly isPrivileged?: boolean;
  /** The class is the library's own, so that it needs neither verifying nor access checks. */
  readonly isTrusted?: boolean;
  /** An agent has changed its bytes, so it is not to be cached. */
  readonly isRewritten?: boolean;
  readonly nestHost?: JavaClass;
  /** For a class of a snapshot. */
  readonly state?: ClassState;
}

export interface FieldLayout {
  /** Declared fields in class-file order, then any that the VM added. */
  readonly fields: readonly JavaField[];
  /** Where the last instance field ends. */
  readonly end: number;
  readonly referenceOffsets: readonly number[];
}

/** Makes a class's members when they are first needed. */
export interface MemberMaker {
  makeMethod(holder: JavaClass, position: number): JavaMethod;
  layOutFields(type: JavaClass): FieldLayout;
}

/** A loaded class, interface, array class or primitive class. */
export class JavaClass {
  readonly name: string;
  readonly loader: Loader;
  readonly owner: Owner;
  readonly superclass: JavaClass | undefined;
  readonly interfaces: readonly JavaClass[];
  /** Every interface that the class extends or implements, directly or not. */
  readonly allInterfaces: readonly JavaClass[];
  readonly component: JavaClass | undefined;
  readonly primitive: string | undefined;
  readonly isHidden: boolean;
  readonly isPrivileged: boolean;
  readonly isTrusted: boolean;
  readonly accessFlags: number;
  /** The number of superclasses. */
  readonly depth: number;
  /** The length of the longest path through superclasses and interfaces to `Object`. */
  readonly height: number;
  readonly packageName: string;

  record: Address = 0;
  id = 0;
  mirrorSlot: Address = 0;
  hasFinalizer = false;
  nestHost: JavaClass | undefined;
  /** The classes and interfaces that directly extend or implement this one. */
  readonly subtypeIds = new Set<number>();
  version: ClassVersion;
  /** A method's position is the one that it has in this version's file, since later ones may list them in another order. */
  private readonly firstVersion: ClassVersion;
  /** The earlier bodies of methods that have been redefined. */
  obsoleteMethods: JavaMethod[] | undefined;
  /** By position, the methods that have been needed so far. */
  readonly methods: (JavaMethod | undefined)[] = [];
  /** Methods that the VM made for this class. */
  readonly syntheticMethods: JavaMethod[] = [];
  /** Entries in the dispatch table. */
  selections = 0;
  /** By name and descriptor, once a redefinition has made them differ from those of the first version. */
  private currentMethods: Map<string, JavaMethod> | undefined;
  private currentState: ClassState;
  private knownLayout: FieldLayout | undefined;
  private fieldsByName: Map<string, JavaField> | undefined;

  constructor(
    definition: ClassDefinition,
    private readonly members: MemberMaker,
  ) {
    const { component, superclass, interfaces = [] } = definition;
    const file = definition.file ?? definition.deferredFile;
    this.name = definition.name;
    this.loader = definition.loader;
    this.owner = definition.owner;
    this.superclass = superclass;
    this.interfaces = interfaces;
    const inherited = superclass?.allInterfaces ?? [];
    this.allInterfaces =
      interfaces.length === 0
        ? inherited
        : [...new Set([...inherited, ...interfaces.flatMap((type) => [type, ...type.allInterfaces])])];
    this.version = new ClassVersion(this, definition.file, definition.deferredFile);
    this.firstVersion = this.version;
    this.component = component;
    this.primitive = definition.primitive;
    this.isHidden = definition.isHidden ?? false;
    this.isPrivileged = definition.isPrivileged ?? false;
    this.isTrusted = definition.isTrusted ?? false;
    this.nestHost = definition.nestHost;
    this.depth = superclass ? superclass.depth + 1 : 0;
    this.height = superclass
      ? 1 + interfaces.reduce((most, { height }) => Math.max(most, height), superclass.height)
      : 0;
    this.packageName = component ? component.packageName : packageOf(this.name);
    const visibility = component ? component.accessFlags & Access.PUBLIC : Access.PUBLIC;
    this.accessFlags = file ? file.accessFlags & CLASS_FLAGS : visibility | Access.ABSTRACT | Access.FINAL;
    this.currentState = definition.state ?? (file ? ClassState.Loaded : ClassState.Initialized);
  }

  /** Array classes and primitive classes have none. */
  get file(): ClassFile | undefined {
    return this.version.file;
  }

  get layout(): FieldLayout {
    this.knownLayout ??= this.members.layOutFields(this);
    return this.knownLayout;
  }

  get fields(): readonly JavaField[] {
    return this.layout.fields;
  }

  get state(): ClassState {
    return this.currentState;
  }

  advance(state: ClassState): void {
    const expected = state === ClassState.Erroneous ? ClassState.Initializing : state - 1;
    if (this.currentState !== expected) {
      throw new Error(`${this.name} cannot go from ${ClassState[this.currentState]} to ${ClassState[state]}`);
    }
    this.currentState = state;
  }

  /** Only for a snapshot, whose next user is to run the initializer again. */
  forgetInitialization(): void {
    this.currentState = ClassState.Linked;
  }

  get isInitialized(): boolean {
    return this.currentState === ClassState.Initialized;
  }

  has(flags: number): boolean {
    return (this.accessFlags & flags) !== 0;
  }

  get isInterface(): boolean {
    return this.has(Access.INTERFACE);
  }

  get isAbstract(): boolean {
    return this.has(Access.ABSTRACT | Access.INTERFACE);
  }

  get isRecord(): boolean {
    return this.superclass?.name === 'java/lang/Record' && this.file?.attributes.find('Record') !== undefined;
  }

  /** The accessors that 17 generates for reflection and serialization may use any member, and cannot be verified. */
  get bypassesAccessChecks(): boolean {
    if (this.name === 'jdk/internal/reflect/MagicAccessorImpl') return this.loader.isBoot;
    return this.superclass?.bypassesAccessChecks ?? false;
  }

  /** This and `pool` are only for a class that has a class file. */
  get attributes(): Attributes {
    return (this.file as ClassFile).attributes;
  }

  get pool(): ConstantPool {
    return (this.file as ClassFile).pool;
  }

  /** For an array class, the class at the bottom of all its dimensions. */
  get element(): JavaClass {
    return this.component?.element ?? this;
  }

  get module(): JavaModule {
    return this.loader.moduleOf(this.element.primitive ? 'java/lang' : this.packageName);
  }

  get descriptor(): string {
    return this.primitive ?? descriptorOfClass(this.name);
  }

  get kind(): Kind {
    return kindOf(this.descriptor);
  }

  get elementBytes(): number {
    return 1 << LOG2_BYTES[(this.component as JavaClass).kind];
  }

  /** What `Class.getName` gives. */
  get binaryName(): string {
    const { component } = this;
    if (component && this.element.isHidden) {
      return component.component ? `[${component.binaryName}` : `[L${component.binaryName};`;
    }
    return this.isHidden ? `${dotted(this.name)}/0x${this.record.toString(16).padStart(16, '0')}` : dotted(this.name);
  }

  /** The class's own entry in its `InnerClasses` attribute. */
  get innerClassEntry(): InnerClass | undefined {
    const { file } = this;
    if (!file) return undefined;
    return readInnerClasses(file.attributes).find(({ innerIndex }) => file.pool.classNameAt(innerIndex) === file.name);
  }

  /** What `Class.getModifiers` gives. */
  get modifiers(): number {
    if (this.component) {
      const visibility = this.component.modifiers & (Access.PUBLIC | Access.PRIVATE | Access.PROTECTED);
      return visibility | Access.ABSTRACT | Access.FINAL;
    }
    return (this.innerClassEntry?.accessFlags ?? this.accessFlags) & INNER_CLASS_FLAGS;
  }

  isSubclassOf(other: JavaClass): boolean {
    let type: JavaClass | undefined = this;
    while (type && type.depth > other.depth) type = type.superclass;
    return type === other;
  }

  /** Whether a value of this class can be assigned to a variable of the other. */
  isSubtypeOf(other: JavaClass): boolean {
    if (this === other) return true;
    if (other.isInterface) return this.allInterfaces.includes(other);
    if (other.component) return this.component?.isSubtypeOf(other.component) ?? false;
    return this.isSubclassOf(other);
  }

  inSamePackageAs(other: JavaClass): boolean {
    return this.loader === other.loader && this.packageName === other.packageName;
  }

  declaredField(name: string, descriptor?: string): JavaField | undefined {
    return this.fields.find(
      (field) => field.name === name && (descriptor === undefined || field.descriptor === descriptor),
    );
  }

  /** For the runtime's own use: a field that the class or a superclass is known to have. */
  fieldNamed(name: string): JavaField {
    this.fieldsByName ??= new Map();
    let field = this.fieldsByName.get(name);
    if (!field) {
      field = this.findField(name);
      if (!field) throw new Error(`${this.name} has no field ${name}`);
      this.fieldsByName.set(name, field);
    }
    return field;
  }

  /** Prefers the library's field to one with which a user's subclass hides it. */
  findField(name: string): JavaField | undefined {
    const own = this.declaredField(name);
    if (own && this.isTrusted) return own;
    const inherited = this.superclass?.findField(name);
    return inherited?.holder.isTrusted ? inherited : (own ?? inherited);
  }

  methodAt(position: number): JavaMethod {
    this.methods[position] ??= this.members.makeMethod(this, position);
    return this.methods[position];
  }

  get declaredMethods(): JavaMethod[] {
    if (this.currentMethods) return [...this.currentMethods.values()];
    return this.file?.methods.all.map((_, position) => this.methodAt(position)) ?? [];
  }

  /** Makes the methods that the current version adds, at new positions, and stops declaring those that it lacks. */
  matchMethodsToVersion(): void {
    const current = (this.file as ClassFile).methods.all.map(({ name, descriptor }, position) => {
      const known = this.declaredMethod(name, descriptor);
      if (known) return known;
      const added = this.members.makeMethod(this, position);
      this.methods.push(added);
      return added;
    });
    this.currentMethods = new Map(current.map((method) => [method.key, method]));
  }

  /** The position of a method with this name and descriptor, or -1. */
  positionOfMethod(name: string, descriptor: string): number {
    return this.firstVersion.file?.methods.positionOf(name, descriptor) ?? -1;
  }

  positionsOfMethods(name: string): readonly number[] {
    return this.firstVersion.file?.methods.positionsOf(name) ?? [];
  }

  declaredMethod(name: string, descriptor: string): JavaMethod | undefined {
    if (this.currentMethods) return this.currentMethods.get(name + descriptor);
    const position = this.positionOfMethod(name, descriptor);
    return position < 0 ? undefined : this.methodAt(position);
  }

  /** Looks in the class and then in its superclasses. */
  inheritedMethod(name: string, descriptor: string): JavaMethod | undefined {
    return this.declaredMethod(name, descriptor) ?? this.superclass?.inheritedMethod(name, descriptor);
  }
}
