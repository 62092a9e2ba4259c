/** The locale of the environment, and the encoding of file names and other strings that the system holds as bytes. */
import type { NativeInterface } from '../../lib/runtime/native-interface.ts';
import { hostOf } from './chosen-host.ts';
import { ASCII } from './locale-names.ts';

const CATEGORIES = [
  'LC_CTYPE',
  'LC_MESSAGES',
  'LC_NUMERIC',
  'LC_TIME',
  'LC_COLLATE',
  'LC_MONETARY',
  'LC_PAPER',
  'LC_NAME',
  'LC_ADDRESS',
  'LC_TELEPHONE',
  'LC_MEASUREMENT',
  'LC_IDENTIFICATION',
];

const QUESTION_MARK = 0x3f;

export class HostLocale {
  /** The locale names for formats and for messages, such as `de_CH.UTF-8`. */
  readonly format: string;
  readonly display: string;
  /** The value of `sun.jnu.encoding`. */
  readonly encoding: string;
  private characters: string | undefined;

  constructor(vm: NativeInterface) {
    const { env } = process;
    const { machine } = hostOf(vm);
    const names = CATEGORIES.map((category) => env.LC_ALL || env[category] || env.LANG || machine.defaultLocale());
    // As with setlocale, one category that is not installed leaves them all at C.
    const encodings = [...new Set(names)].map((name) => machine.encodingOfLocale(name));
    const areInstalled = !encodings.includes(undefined);
    [this.format, this.display] = areInstalled ? names : ['C', 'C'];
    this.encoding = (areInstalled && encodings[0]) || ASCII;
  }

  /** A name in a form that Node's file functions take. What the encoding lacks becomes a question mark. */
  encode(text: string): string | Buffer {
    if (this.encoding === 'UTF-8') return text.replace(/\p{Surrogate}/gu, '?');
    if (!/[^\0-~]/.test(text)) return text;
    const codes = Array.from(text, (character) => (character === '\ufffd' ? -1 : this.byteTable.indexOf(character)));
    return Buffer.from(codes.map((code) => (code < 0 ? QUESTION_MARK : code)));
  }

  decode(bytes: Buffer): string {
    if (this.encoding === 'UTF-8') return bytes.toString();
    return Array.from(bytes, (byte) => this.byteTable[byte]).join('');
  }

  /** The character for each byte. Of a multi-byte encoding other than UTF-8, only ASCII is understood. */
  private get byteTable(): string {
    if (this.characters === undefined) {
      const bytes = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
      const isSingleByte = /^(ISO-8859-([2-8]|1[035])|KOI8-[RU]|CP125\d)$/.test(this.encoding);
      if (isSingleByte) this.characters = new TextDecoder(this.encoding).decode(bytes);
      else if (this.encoding !== ASCII && this.encoding.startsWith('ISO-8859'))
        this.characters = bytes.toString('latin1');
      else this.characters = bytes.toString('latin1', 0, 128).padEnd(256, '\ufffd');
    }
    return this.characters;
  }
}
