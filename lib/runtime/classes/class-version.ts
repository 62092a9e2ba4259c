import type { ClassFile } from '../../classfile/class-file.ts';
import type { ConstantPool } from '../../classfile/constant-pool.ts';
import type { JavaClass } from './java-class.ts';

/**
 * A class file, and what its constants have been resolved to: the run-time constant pool of JVMS 5.1. A class gets a new
 * version when an agent redefines it. Methods that are running by then go on with the old one.
 */
export class ClassVersion {
  /** By constant-pool index, what each entry resolved to, or the `JavaException` with which it failed. */
  readonly resolved = new Map<number, unknown>();

  /** A class of a snapshot reads its file only when that is needed. Array classes and primitive classes have none. */
  constructor(
    readonly holder: JavaClass,
    private parsed: ClassFile | undefined,
    private readonly deferred?: { read(): ClassFile },
  ) {}

  get file(): ClassFile | undefined {
    this.parsed ??= this.deferred?.read();
    return this.parsed;
  }

  get pool(): ConstantPool {
    return (this.file as ClassFile).pool;
  }
}
