/** Undoes `jlink --compress`. Compressors can be stacked, and each leaves a header that names it. */
import { lazy } from '../host/lazy.ts';

const zlib = lazy<typeof import('node:zlib')>('node:zlib');

const MAGIC = 0xcafefafa;
const Header = { magic: 0, compressorName: 20, bytes: 29 };

/** The modified UTF-8 of a string in the image's table. */
type StringTable = (offset: number) => Buffer;

export function decompress(stored: Buffer, strings: StringTable): Buffer {
  let content = stored;
  while (content.length >= Header.bytes && content.readUInt32LE(Header.magic) === MAGIC) {
    const compressor = strings(content.readUInt32LE(Header.compressorName)).toString();
    const payload = content.subarray(Header.bytes);
    if (compressor === 'zip') content = zlib().inflateSync(payload);
    else if (compressor === 'compact-cp') content = new SharedStringExpander(payload, strings).expand();
    else throw new Error(`the module image uses the unknown compressor ${compressor}`);
  }
  return content;
}

const Tag = { utf8: 1, long: 5, double: 6, sharedString: 23, sharedDescriptor: 25 };
/** The tags of the other constants, by the number of bytes that follow the tag. */
const TAGS_BY_SIZE = { 2: [7, 8, 16, 19, 20], 3: [15], 4: [3, 4, 9, 10, 11, 12, 17, 18], 8: [Tag.long, Tag.double] };
const BYTES_BEFORE_POOL = 10;
const CLASS_TYPE = 'L'.charCodeAt(0);

/** Rebuilds a class file whose constant pool refers to the image's string table in place of holding its strings. */
class SharedStringExpander {
  private position = 0;
  private readonly pieces: Uint8Array[] = [];
  private readonly sizeByTag: number[] = [];

  constructor(
    private readonly input: Buffer,
    private readonly strings: StringTable,
  ) {
    for (const [size, tags] of Object.entries(TAGS_BY_SIZE)) {
      for (const tag of tags) this.sizeByTag[tag] = Number(size);
    }
  }

  expand(): Buffer {
    this.copy(BYTES_BEFORE_POOL);
    const poolCount = this.input.readUInt16BE(this.position - 2);
    for (let index = 1; index < poolCount; index++) {
      const tag = this.input[this.position];
      if (tag === Tag.sharedString || tag === Tag.sharedDescriptor) {
        this.position++;
        this.emitUtf8(tag === Tag.sharedString ? this.readString() : this.readDescriptor());
      } else if (tag === Tag.utf8) {
        this.copy(3 + this.input.readUInt16BE(this.position + 1));
      } else {
        this.copy(1 + this.sizeByTag[tag]);
        if (tag === Tag.long || tag === Tag.double) index++;
      }
    }
    this.copy(this.input.length - this.position);
    return Buffer.concat(this.pieces);
  }

  private copy(length: number): void {
    this.pieces.push(this.input.subarray(this.position, this.position + length));
    this.position += length;
  }

  private emitUtf8(text: Buffer): void {
    this.pieces.push(Uint8Array.of(Tag.utf8, text.length >> 8, text.length), text);
  }

  /** A descriptor is its outline, with no class names, and then a package and a simple name for each `L` in it. */
  private readDescriptor(): Buffer {
    const outline = this.readString();
    const namesBytes = this.readNumber();
    const end = this.position + namesBytes;
    const parts: Uint8Array[] = [];
    for (const byte of outline) {
      parts.push(Uint8Array.of(byte));
      if (byte !== CLASS_TYPE) continue;
      const packageName = this.readString();
      if (packageName.length > 0) parts.push(packageName, Buffer.from('/'));
      parts.push(this.readString());
    }
    this.position = end;
    return Buffer.concat(parts);
  }

  private readString(): Buffer {
    return this.strings(this.readNumber());
  }

  /** Four bytes, unless the top bit is set: then the next two bits give the length, and the value starts after them. */
  private readNumber(): number {
    const head = this.input[this.position++];
    const isShort = head >= 0x80;
    let value = isShort ? head & 0x1f : head;
    for (let left = (isShort ? (head >> 5) & 3 : 4) - 1; left > 0; left--) {
      value = (value << 8) | this.input[this.position++];
    }
    return value;
  }
}
