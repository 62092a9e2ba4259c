/** Strings as JNI passes them: in UTF-16, or in modified UTF-8, which encodes each code unit by itself and has no zero byte. */
import { JavaException } from '../errors/java-exception.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { Environment, JniFunction } from './environment.ts';

function encodeUtf(text: string): Buffer {
  const bytes: number[] = [];
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit > 0 && unit < 0x80) bytes.push(unit);
    else if (unit < 0x800) bytes.push(0xc0 | (unit >> 6), 0x80 | (unit & 0x3f));
    else bytes.push(0xe0 | (unit >> 12), 0x80 | ((unit >> 6) & 0x3f), 0x80 | (unit & 0x3f));
  }
  return Buffer.from(bytes);
}

/** A byte that starts no well-formed sequence stands for itself. */
export function decodeUtf(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[\xc0-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}/g, (sequence) => {
    let unit = sequence.charCodeAt(0) & 0x1f;
    for (const next of sequence.slice(1)) unit = (unit << 6) | (next.charCodeAt(0) & 0x3f);
    return String.fromCharCode(unit);
  });
}

function region({ text }: JavaObject, start: number, length: number): string {
  if (start < 0 || length < 0 || start + length > text.length)
    throw new JavaException('java/lang/StringIndexOutOfBoundsException');
  return text.slice(start, start + length);
}

export function stringFunctions(env: Environment): Record<string, JniFunction> {
  const { nativeMemory } = env.vm;
  const store = (bytes: Buffer, target: bigint): void => nativeMemory.view(target, bytes.length).set(bytes);
  const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');
  const chars: JniFunction = ['LJ:J', (string: JavaObject, isCopy: bigint) => env.lend(utf16(string.text), isCopy)];
  const release: JniFunction = ['LJ:V', (_: JavaObject, copy: bigint) => nativeMemory.free(copy)];
  return {
    NewString: ['JI:L', (units: bigint, length: number) => nativeMemory.view(units, length * 2).toString('utf16le')],
    GetStringLength: ['L:I', (string: JavaObject) => string.text.length],
    GetStringChars: chars,
    ReleaseStringChars: release,
    NewStringUTF: ['T:L', (text: string | null) => text],
    GetStringUTFLength: ['L:I', (string: JavaObject) => encodeUtf(string.text).length],
    GetStringUTFLengthAsLong: ['L:J', (string: JavaObject) => encodeUtf(string.text).length],
    GetStringUTFChars: ['LJ:J', (string: JavaObject, isCopy: bigint) => env.lend(encodeUtf(string.text), isCopy)],
    ReleaseStringUTFChars: release,
    GetStringRegion: [
      'LIIJ:V',
      (string: JavaObject, start: number, length: number, target: bigint) =>
        store(utf16(region(string, start, length)), target),
    ],
    GetStringUTFRegion: [
      'LIIJ:V',
      (string: JavaObject, start: number, length: number, target: bigint) => {
        const bytes = encodeUtf(region(string, start, length));
        if (target !== 0n) store(Buffer.concat([bytes], bytes.length + 1), target);
      },
    ],
    GetStringCritical: chars,
    ReleaseStringCritical: release,
  };
}
