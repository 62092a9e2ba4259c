/** A redefinition may change code, constants and most attributes, and nothing that other classes were linked against. */
import { Access, CLASS_FLAGS, FIELD_FLAGS, METHOD_FLAGS } from '../../classfile/access-flags.ts';
import { readIndices, readRecordComponents } from '../../classfile/attributes.ts';
import type { ClassFile } from '../../classfile/class-file.ts';
import { JavaException } from '../../errors/java-exception.ts';

function classesIn({ attributes, pool }: ClassFile, attribute: string): string[] | undefined {
  return readIndices(attributes, attribute)
    ?.map((index) => pool.classNameAt(index))
    .sort();
}

function fixedAttributes(file: ClassFile): unknown {
  const host = file.attributes.find('NestHost');
  return [
    host && file.pool.classNameAt(host.u2()),
    classesIn(file, 'NestMembers'),
    classesIn(file, 'PermittedSubclasses'),
    readRecordComponents(file.attributes)?.map(({ name, descriptor, attributes }) => {
      const signature = attributes.find('Signature');
      return [name, descriptor, signature && file.pool.text(signature.u2())];
    }),
  ];
}

/** In the order in which they are compared, each with the end of the message for a change in it. */
const FIXED_PARTS: readonly (readonly [part: (file: ClassFile) => unknown, change: string])[] = [
  [({ superName, interfaceNames }) => [superName, interfaceNames], 'change superclass or interfaces'],
  [({ accessFlags }) => accessFlags & CLASS_FLAGS, 'change the class modifiers'],
  [fixedAttributes, 'change the class NestHost, NestMembers, Record, or PermittedSubclasses attribute'],
  [
    ({ fields }) =>
      fields.all.map(({ name, descriptor, accessFlags }) => [name, descriptor, accessFlags & FIELD_FLAGS]),
    'change the schema (add/remove fields)',
  ],
];

function refusal(change: string): JavaException {
  return new JavaException(
    'java/lang/UnsupportedOperationException',
    `class redefinition failed: attempted to ${change}`,
  );
}

/** With `mayAddAndDelete`, methods that take no part in dispatch may come and go. */
export function checkSameShape(old: ClassFile, next: ClassFile, mayAddAndDelete: boolean): void {
  for (const [part, change] of FIXED_PARTS) {
    if (JSON.stringify(part(old)) !== JSON.stringify(part(next))) throw refusal(change);
  }
  const isOptional = (flags: number): boolean =>
    mayAddAndDelete && (flags & Access.PRIVATE) !== 0 && (flags & (Access.STATIC | Access.FINAL)) !== 0;
  for (const { name, descriptor, accessFlags } of next.methods.all) {
    const earlier = old.methods.find(name, descriptor);
    if (!earlier && !isOptional(accessFlags)) throw refusal('add a method');
    // An agent wraps a native method by giving it a body.
    if (earlier && (earlier.accessFlags ^ accessFlags) & METHOD_FLAGS & ~Access.NATIVE) {
      throw refusal('change method modifiers');
    }
  }
  for (const { name, descriptor, accessFlags } of old.methods.all) {
    if (!next.methods.find(name, descriptor) && !isOptional(accessFlags)) throw refusal('delete a method');
  }
}
