/**
 * The structure of a class file (JVMS 4). Parsing checks that the parts are whole and notes where they are. Most
 * methods of most classes never run, so attributes stay as bytes until `attributes.ts` is asked for one.
 */
import { JavaException } from '../errors/java-exception.ts';
import { ConstantPool } from './constant-pool.ts';
import { checkFormat, FIRST_VERSIONS } from './format-class.ts';
import { FormatContext, type Strictness } from './format-context.ts';
import { checkNotModule } from './format-flags.ts';
import { checkEncoding } from './format-pool.ts';
import { Attributes, MemberTable } from './members.ts';
import { ClassReader, formatError } from './reader.ts';

const MAGIC = 0xcafebabe;
const OLDEST_VERSION = 45;
const PREVIEW_MINOR_VERSION = 0xffff;
/** From Java 12 on, the minor version says only whether preview features are used. */
const FIRST_VERSION_WITH_PREVIEW = 56;

export const majorVersionOf = (release: number): number => release + 44;

export interface ParseOptions {
  /** The name that the class is expected to have, for messages. */
  readonly name: string | undefined;
  readonly release: number;
  readonly enablePreview: boolean;
  /** Without it, the file is taken to be well formed. */
  readonly strictness?: Strictness;
}

/** An attribute means nothing in a file of a version that did not know it yet. */
class ClassAttributes extends Attributes {
  constructor(
    reader: ClassReader,
    pool: ConstantPool,
    private readonly majorVersion: number,
  ) {
    super(reader, pool);
  }

  override find(name: string): ClassReader | undefined {
    return this.majorVersion < (FIRST_VERSIONS.get(name) ?? 0) ? undefined : super.find(name);
  }
}

export class ClassFile {
  readonly minorVersion: number;
  readonly majorVersion: number;
  readonly pool: ConstantPool;
  readonly accessFlags: number;
  readonly thisIndex: number;
  readonly name: string;
  readonly superName: string | undefined;
  readonly interfaceNames: readonly string[];
  readonly fields: MemberTable;
  readonly methods: MemberTable;
  readonly attributes: Attributes;
  readonly bytes: Buffer;

  constructor(bytes: Uint8Array, options: ParseOptions) {
    const expectedName = options.name ?? '<Unknown>';
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const reader = new ClassReader(this.bytes);
    const magic = reader.u4();
    this.minorVersion = reader.u2();
    this.majorVersion = reader.u2();
    if (magic !== MAGIC) throw formatError(`Incompatible magic value ${magic} in class file ${expectedName}`);
    const refusal = versionRefusal(expectedName, this.majorVersion, this.minorVersion, options);
    if (refusal) throw new JavaException('java/lang/UnsupportedClassVersionError', refusal);

    const checkEntry = (pool: ConstantPool, index: number): void =>
      checkEncoding(pool, index, this.bytes, this.majorVersion);
    const pool = new ConstantPool(reader, expectedName, options.strictness && checkEntry);
    this.pool = pool;
    const afterPool = reader.position;
    this.accessFlags = reader.u2();
    checkNotModule(this.accessFlags, this.majorVersion, expectedName);
    if (options.strictness) {
      const rest = new ClassReader(this.bytes, afterPool);
      checkFormat(new FormatContext(rest, pool, this.majorVersion, options.strictness));
    }
    this.thisIndex = reader.u2();
    this.name = pool.classNameAt(this.thisIndex);
    pool.className = this.name;
    const superIndex = reader.u2();
    if (superIndex === 0 && this.name !== 'java/lang/Object') {
      throw formatError(`Invalid superclass index 0 in class file ${this.name}`);
    }
    this.superName = superIndex === 0 ? undefined : pool.classNameAt(superIndex);
    this.interfaceNames = reader.list(() => pool.classNameAt(reader.u2()));
    this.fields = new MemberTable(reader, pool);
    this.methods = new MemberTable(reader, pool);
    this.attributes = new ClassAttributes(reader, pool, this.majorVersion);
    if (reader.position !== reader.end) throw formatError(`Extra bytes at the end of class file ${this.name}`);
  }
}

/** The message with which `java` refuses this version, if it does. */
function versionRefusal(name: string, major: number, minor: number, options: ParseOptions): string | undefined {
  const newest = majorVersionOf(options.release);
  const version = `(class file version ${major}.${minor})`;
  const onlyUpTo = 'this version of the Java Runtime only recognizes class file versions up to';
  if (major < OLDEST_VERSION) return `${name} ${version} was compiled with an invalid major version`;
  if (major > newest) {
    return `${name} has been compiled by a more recent version of the Java Runtime ${version}, ${onlyUpTo} ${newest}.0`;
  }
  if (major < FIRST_VERSION_WITH_PREVIEW || minor === 0) return undefined;
  if (minor !== PREVIEW_MINOR_VERSION) return `${name} ${version} was compiled with an invalid non-zero minor version`;
  if (major !== newest) {
    return (
      `${name} ${version} was compiled with preview features that are unsupported. This version of the Java Runtime ` +
      `only recognizes preview features for class file version ${newest}.${PREVIEW_MINOR_VERSION}`
    );
  }
  if (options.enablePreview) return undefined;
  return `Preview features are not enabled for ${name} ${version}. Try running with '--enable-preview'`;
}
