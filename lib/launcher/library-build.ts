/** Reads the version from the library's `VersionProps` class, which needs no VM and, unlike `release`, survives jlink whole. */
import { readCode } from '../classfile/attributes.ts';
import { ClassFile } from '../classfile/class-file.ts';
import { Tag } from '../classfile/constant-pool.ts';
import { JavaException } from '../errors/java-exception.ts';
import type { BootClassPath, ClassLibrary } from '../image/library.ts';
import { Version } from '../version.ts';
import { OwnError } from './own-error.ts';

const VERSION_CLASS = 'java/lang/VersionProps';
const Opcode = { ldc: 0x12, ldcWide: 0x13, putStatic: 0xb3 };

/** Which build a class library is. */
export interface LibraryBuild {
  /** As in `openjdk`. */
  readonly launcherName: string;
  readonly runtimeName: string;
  /** The vendor's own name for the build, or the empty string. */
  readonly vendorVersion: string;
  readonly version: Version;
  readonly releaseDate: string;
}

export function readLibraryBuild(library: ClassLibrary, classPath: BootClassPath): LibraryBuild {
  const found = classPath.find(VERSION_CLASS, 'java.base');
  if (!found) throw new OwnError(`the class library in ${library.home} has no ${VERSION_CLASS}`);
  try {
    return buildOf(new ClassFile(found.bytes, { name: VERSION_CLASS, release: library.feature, enablePreview: false }));
  } catch (error) {
    if (!(error instanceof JavaException)) throw error;
    throw new OwnError(`the class library in ${library.home} is damaged: ${error.message}`);
  }
}

function buildOf(file: ClassFile): LibraryBuild {
  const text = (field: string): string => constantText(file, field) ?? assignedText(file, field) ?? '';
  return {
    launcherName: text('launcher_name'),
    runtimeName: text('java_runtime_name'),
    vendorVersion: text('VENDOR_VERSION'),
    version: Version.parse(text('java_runtime_version')),
    releaseDate: text('java_version_date'),
  };
}

function constantText(file: ClassFile, field: string): string | undefined {
  const value = file.fields.find(field, 'Ljava/lang/String;')?.find('ConstantValue');
  return value && file.pool.string(value.u2());
}

/** A field that jlink may change is no constant: the class initializer loads its text and stores it at once. */
function assignedText({ methods, pool }: ClassFile, field: string): string | undefined {
  const initializer = methods.find('<clinit>', '()V');
  const code = (initializer && readCode(initializer)?.bytes) ?? Buffer.alloc(0);
  for (let at = 2; at + 2 < code.length; at++) {
    const target = code.readUInt16BE(at + 1);
    if (code[at] !== Opcode.putStatic || pool.tag(target) !== Tag.Field || pool.member(target).name !== field) continue;
    if (code[at - 2] === Opcode.ldc) return pool.string(code[at - 1]);
    if (code[at - 3] === Opcode.ldcWide) return pool.string(code.readUInt16BE(at - 2));
  }
  return undefined;
}
