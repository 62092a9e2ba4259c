/** Small jars, classes and native libraries, made byte by byte so that they can be as odd as a test needs. */
import { crc32, deflateRawSync } from 'node:zlib';

const u2 = (...values) => Buffer.from(Uint16Array.from(values).buffer);
const u4 = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const bigU2 = (...values) => u2(...values).swap16();

/** `claimedBytes` overrides the size that the directory states for each entry. */
export function zip(entries, claimedBytes = undefined) {
  const files = [];
  const directory = [];
  let offset = 0;
  for (const [text, content] of Object.entries(entries)) {
    const [name, bytes] = [Buffer.from(text), Buffer.from(content)];
    const packed = deflateRawSync(bytes);
    const sizes = u4(crc32(bytes), packed.length, claimedBytes ?? bytes.length);
    const common = Buffer.concat([u2(20, 0, 8, 0, 0), sizes, u2(name.length, 0)]);
    files.push(Buffer.concat([u4(0x04034b50), common, name, packed]));
    directory.push(Buffer.concat([u4(0x02014b50), u2(20), common, u2(0, 0, 0), u4(0, offset), name]));
    offset += files.at(-1).length;
  }
  const listing = Buffer.concat(directory);
  const end = [u4(0x06054b50), u2(0, 0, files.length, files.length), u4(listing.length, offset), u2(0)];
  return Buffer.concat([...files, listing, ...end]);
}

/** A class with no members that names the given classes. */
export function classFile(name, release, uses = []) {
  const names = [name, 'java/lang/Object', ...uses];
  const pool = names.flatMap((text, index) => [
    ...[Buffer.of(1), bigU2(text.length), Buffer.from(text)],
    ...[Buffer.of(7), bigU2(2 * index + 1)],
  ]);
  const header = bigU2(0xcafe, 0xbabe, 0, release + 44, 2 * names.length + 1);
  return Buffer.concat([header, ...pool, bigU2(0x21, 2, 4, 0, 0, 0, 0)]);
}

export function manifest(...lines) {
  return { 'META-INF/MANIFEST.MF': `Manifest-Version: 1.0\n${lines.map((line) => `${line}\n`).join('')}` };
}

export const LIBRARIES = {
  'linux.so': Buffer.concat([Buffer.from('\x7fELF\x02\x01'), Buffer.alloc(12), u2(22), Buffer.from('GLIBC_2.17')]),
  'alpine.so.1': Buffer.concat([Buffer.from('\x7fELF\x02\x01'), Buffer.alloc(12), u2(243), Buffer.from('libc.musl-')]),
  'mac.dylib': u4(0xfeedfacf, 0x0100000c),
  'windows.dll': Buffer.concat([Buffer.from('MZ'), Buffer.alloc(58), u4(64), Buffer.from('PE\0\0'), u2(0x8664)]),
  'cut.so': Buffer.from('\x7fELF'),
};
