/** The combinations of access flags that a class file may have (JVMS 4.1, 4.5, 4.6), which were laxer in old versions. */
import { JavaException } from '../errors/java-exception.ts';
import { Access } from './access-flags.ts';
import { type FormatContext, Version } from './format-context.ts';
import { formatError } from './reader.ts';

const { PUBLIC, PRIVATE, PROTECTED, STATIC, FINAL, ABSTRACT, NATIVE, SYNCHRONIZED, STRICT } = Access;

const hex = (flags: number): string => `0x${flags.toString(16).toUpperCase()}`;

function hasTwoVisibilities(flags: number): boolean {
  const visibility = flags & (PUBLIC | PRIVATE | PROTECTED);
  return (visibility & (visibility - 1)) !== 0;
}

export function checkNotModule(flags: number, major: number, name: string): void {
  if (!(flags & Access.MODULE) || major < Version.JAVA_9) return;
  const message = `${name} is not a class because access_flag ACC_MODULE is set`;
  throw new JavaException('java/lang/NoClassDefFoundError', message);
}

export function checkClassFlags({ major, pool }: FormatContext, written: number): void {
  const isInterface = (written & Access.INTERFACE) !== 0;
  const flags = isInterface && major < Version.JAVA_6 ? written | ABSTRACT : written;
  let forbidden = flags & ABSTRACT ? FINAL : 0;
  if (major >= Version.JAVA_5) forbidden |= isInterface ? Access.SUPER | Access.ENUM : Access.ANNOTATION;
  if (flags & forbidden || (isInterface && !(flags & ABSTRACT))) {
    throw formatError(`Illegal class modifiers in class ${pool.className}: ${hex(flags)}`);
  }
}

export function checkFieldFlags({ major, pool }: FormatContext, flags: number, inInterface: boolean): void {
  const required = inInterface ? PUBLIC | STATIC | FINAL : 0;
  let forbidden = flags & FINAL ? Access.VOLATILE : 0;
  if (inInterface) forbidden |= Access.TRANSIENT | (major >= Version.JAVA_5 ? Access.ENUM : 0);
  if ((flags & required) !== required || flags & forbidden || hasTwoVisibilities(flags)) {
    throw formatError(`Illegal field modifiers in class ${pool.className}: ${hex(flags)}`);
  }
}

export function checkMethodFlags(context: FormatContext, name: string, flags: number, inInterface: boolean): void {
  const { major, pool } = context;
  if (inInterface ? suitsInterfaceMethod(major, flags) : suitsClassMethod(major, flags, name)) return;
  throw formatError(`Method ${name} in class ${pool.className} has illegal modifiers: ${hex(flags)}`);
}

function suitsInterfaceMethod(major: number, flags: number): boolean {
  if (major >= Version.JAVA_8) {
    if (!(flags & PUBLIC) === !(flags & PRIVATE) || flags & (NATIVE | PROTECTED | FINAL | SYNCHRONIZED)) return false;
    return !(flags & ABSTRACT && flags & (PRIVATE | STATIC | (major < Version.JAVA_17 ? STRICT : 0)));
  }
  const forbiddenLater = major >= Version.JAVA_5 ? PRIVATE | PROTECTED | SYNCHRONIZED | STRICT : 0;
  return (flags & (PUBLIC | ABSTRACT | STATIC | FINAL | NATIVE | forbiddenLater)) === (PUBLIC | ABSTRACT);
}

function suitsClassMethod(major: number, flags: number, name: string): boolean {
  if (hasTwoVisibilities(flags)) return false;
  const isModern = major >= Version.JAVA_5;
  if (name === '<init>') {
    return !(flags & (STATIC | FINAL | SYNCHRONIZED | NATIVE | ABSTRACT | (isModern ? Access.BRIDGE : 0)));
  }
  if (!(flags & ABSTRACT)) return true;
  const forbiddenLater = isModern ? SYNCHRONIZED | (major < Version.JAVA_17 ? STRICT : 0) : 0;
  return !(flags & (FINAL | NATIVE | PRIVATE | STATIC | forbiddenLater));
}
