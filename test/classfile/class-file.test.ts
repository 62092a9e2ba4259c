import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { decodeAll } from '../../lib/bytecode/instruction.ts';
import { readAnnotationTypes, readCode } from '../../lib/classfile/attributes.ts';
import { ClassFile } from '../../lib/classfile/class-file.ts';
import { decodeModifiedUtf8 } from '../../lib/classfile/constant-pool.ts';
import { isValidClassName, parseMethodType, sourceSignature } from '../../lib/classfile/descriptors.ts';
import { ClassReader } from '../../lib/classfile/reader.ts';
import { JImage } from '../../lib/image/jimage.ts';
import { jdks } from '../support/jdks.ts';
import { holds } from '../support/properties.ts';

const [jdk] = jdks;
const image = JImage.open(join(jdk.home, 'lib/modules'));
const bytes = image.read('/java.base/java/lang/String.class');
const parse = (content) =>
  new ClassFile(content, { name: 'java/lang/String', release: jdk.feature, enablePreview: false });
image.close();

t.test("a class's parts are found, and its instructions fill their methods", async (t) => {
  const file = parse(bytes);
  t.match(file, { name: 'java/lang/String', superName: 'java/lang/Object' });
  t.ok(file.interfaceNames.includes('java/lang/CharSequence'));
  const codes = file.methods.all.flatMap((method) => readCode(method) ?? []);
  t.ok(codes.length > 100 && codes.every((code) => decodeAll(code.bytes).at(-1).next === code.bytes.length));
});

const { all: members } = parse(bytes).methods;
const someName = fc.oneof(fc.constantFrom(...members.map(({ name }) => name)), fc.string({ unit: 'binary' }));

holds(t, 'a method is found by its name', fc.array(someName), (names) => {
  const { methods } = parse(bytes);
  return names.every((name) => {
    const wanted = members.flatMap((member, position) => (member.name === name ? [position] : []));
    const isFound = (position) => methods.find(name, members[position].descriptor) === methods.at(position);
    return methods.positionsOf(name).join() === wanted.join() && wanted.every(isFound) && !methods.find(name, '');
  });
});

holds(t, 'a class that is cut short is a ClassFormatError', fc.nat(bytes.length - 1), (length) => {
  try {
    return !parse(bytes.subarray(0, length));
  } catch (error) {
    return error.className === 'java/lang/ClassFormatError';
  }
});

const fieldType = fc
  .tuple(fc.nat(3), fc.constantFrom(...'ZBCSIJFD', 'La/L;', 'La)b;'))
  .map(([dimensions, element]) => '['.repeat(dimensions) + element);

holds(
  t,
  'a method descriptor splits into what it was made of',
  fc.array(fieldType),
  fieldType,
  (parameters, result) => {
    const type = parseMethodType(`(${parameters.join('')})${result}`);
    const slots = parameters.length + parameters.filter((each) => each === 'J' || each === 'D').length;
    return type.parameters.join() === parameters.join() && type.result === result && type.parameterSlots === slots;
  },
);

t.test('names and text', async (t) => {
  t.equal(sourceSignature('A.m', '([[ILjava/util/Map$Entry;)V'), 'void A.m(int[][], java.util.Map$Entry)');
  t.same(['a/B', '[[La/B;', '[J', '', 'a//B', 'a.B', '[V', '[La;x'].map(isValidClassName), [
    true,
    true,
    true,
    false,
    false,
    false,
    false,
    false,
  ]);
  const encoded = Buffer.from('61c080c3a9eda0bdedb880', 'hex');
  t.equal(decodeModifiedUtf8(encoded, 0, encoded.length), 'a\0é😀');
});

t.test('annotations may nest to any depth', async (t) => {
  const nested = '@\0\x01\0\x01\0\0[\0\x01'.repeat(50_000);
  const bytes = Buffer.from(`\0\x02\0\x01\0\x01\0\0${nested}e\0\0\0\0\0\x02\0\0`, 'latin1');
  const owner = { find: () => new ClassReader(bytes), pool: { text: (index) => `type ${index}` } };
  t.strictSame(readAnnotationTypes(owner), ['type 1', 'type 2']);
});
