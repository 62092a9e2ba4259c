/**
 * Reads the markers of a JPEG stream as Java code delivers it. The decoder takes only a whole stream in memory, and
 * knows nothing of tables from earlier images or of the JDK's guesses at colour spaces. So this puts a stream together
 * for it that says all of that outright.
 */
import type { Task } from '../../../lib/runtime/native-interface.ts';
import {
  AC_TABLE,
  BLOCK_SIZE,
  ColorSpace,
  type Component,
  hex,
  jpegError,
  LARGEST_DIMENSION,
  LONGEST_CODE,
  Marker,
  segment,
  TABLE_SLOTS,
} from './format.ts';

export interface Source {
  /** The next bytes, or none at the end. */
  read(): Task<Uint8Array>;
  /** Without a message, the warning is that the stream ended early. */
  warn(message?: string): Task<void>;
}

/** Whole segments that each define one table. They outlast an image, for the abbreviated streams that follow it. */
export class Tables {
  readonly quantization = new Map<number, Buffer>();
  readonly huffman = new Map<number, Buffer>();
}

export interface Frame {
  readonly width: number;
  readonly height: number;
  readonly components: readonly Component[];
  readonly isProgressive: boolean;
  readonly segment: Buffer;
}

const END_OF_IMAGE = Uint8Array.of(0xff, Marker.endOfImage);
const MOST_COMPONENTS = 10;
const FrameHeader = { precision: 0, height: 1, width: 3, count: 5, components: 6, COMPONENT_BYTES: 3 } as const;
const Adobe = { NAME: 'Adobe', transform: 11 } as const;
const Jfif = { NAME: 'JFIF\0', SIZE: 14 } as const;
const IccChunk = { NAME: 'ICC_PROFILE\0', number: 12, count: 13, data: 14 } as const;

const bogusLength = (): unknown => jpegError('Bogus marker length');
const badStructure = (what: string): unknown => jpegError(`Invalid JPEG file structure: ${what}`);
const startsWith = (content: Buffer, name: string): boolean => content.toString('latin1', 0, name.length) === name;
const standsAlone = (marker: number): boolean =>
  marker === Marker.temporary || (marker >= Marker.firstRestart && marker <= Marker.startOfImage);

export class StreamParser {
  frame: Frame | undefined;
  private bytes = Buffer.alloc(0);
  private length = 0;
  private position = 0;
  /** The bytes that were made up because the stream ended early. */
  private padding = 0;
  private hasWarned = false;
  private isJfif = false;
  private adobeTransform: number | undefined;
  private restartSegment: Buffer | undefined;
  private readonly iccChunks: Buffer[] = [];
  private firstScan = 0;
  private componentsInFirstScan = 0;
  private readonly scanEnds: number[] = [];

  constructor(
    private readonly source: Source,
    private readonly tables: Tables,
  ) {}

  /** The bytes that were taken from the source and belong to whatever follows. */
  get surplus(): number {
    return Math.max(this.length - this.padding - this.position, 0);
  }

  get hasSeveralScans(): boolean {
    const { isProgressive, components } = this.frame as Frame;
    return isProgressive || this.componentsInFirstScan < components.length;
  }

  /** Reads up to the first scan. A stream with nothing but tables has no frame. */
  *readHeader(): Task<Frame | undefined> {
    const [first, second] = yield* this.take(2);
    if (first !== 0xff || second !== Marker.startOfImage) {
      throw jpegError(`Not a JPEG file: starts with ${hex(first)} ${hex(second)}`);
    }
    for (;;) {
      const marker = yield* this.nextMarker(true);
      if (marker === Marker.startOfImage) throw badStructure('two SOI markers');
      if (marker === Marker.endOfImage && this.frame) throw badStructure('missing SOS marker');
      if (marker === Marker.endOfImage) return undefined;
      if (standsAlone(marker)) continue;
      const start = this.position - 2;
      const handle = this.handlerOf(marker);
      handle(yield* this.takeSegment());
      if (marker !== Marker.startOfScan) continue;
      this.firstScan = start;
      return this.frame;
    }
  }

  /** Reads the rest of the image, and gives the number of its scans. */
  *readScans(): Task<number> {
    for (let isInScan = true; ; ) {
      const marker = yield* this.nextMarker(false);
      if (standsAlone(marker)) continue;
      if (isInScan) this.scanEnds.push(this.position - 2);
      if (marker === Marker.endOfImage) return this.scanEnds.length;
      isInScan = marker === Marker.startOfScan;
      // What looks like a marker in damaged data has no length to trust.
      if (marker >= Marker.baselineFrame) yield* this.takeSegment();
    }
  }

  /** Only the first warning about an image's data is passed on. */
  *warn(message: string | undefined): Task<void> {
    if (message === undefined || this.hasWarned) return;
    this.hasWarned = true;
    yield* this.source.warn(message);
  }

  /** A stream with the first scans, whose samples the decoder will take to be in the given colour space. */
  streamOf(scans: number, colorSpace: number): Buffer {
    const transform = colorSpace === ColorSpace.yCbCr ? 1 : colorSpace === ColorSpace.ycck ? 2 : 0;
    const adobe = Buffer.alloc(Adobe.transform + 1, 0);
    adobe.write(Adobe.NAME);
    adobe[Adobe.transform] = transform;
    const end = scans < this.scanEnds.length ? this.scanEnds[scans - 1] : this.position - END_OF_IMAGE.length;
    return Buffer.concat([
      Uint8Array.of(0xff, Marker.startOfImage),
      segment(Marker.adobe, adobe),
      ...this.tables.quantization.values(),
      ...this.tables.huffman.values(),
      ...(this.restartSegment ? [this.restartSegment] : []),
      (this.frame as Frame).segment,
      this.bytes.subarray(this.firstScan, end),
      END_OF_IMAGE,
    ]);
  }

  /** The colour space that the markers state or suggest. */
  get colorSpace(): number {
    const { adobeTransform, isJfif } = this;
    const { components } = this.frame as Frame;
    const [first, second, third] = components;
    const ids = String.fromCharCode(...components.map(({ id }) => id));
    if (components.length === 1) return ColorSpace.gray;
    if (components.length === 3) {
      if (adobeTransform === 0 && !isJfif) return ColorSpace.rgb;
      if (adobeTransform !== undefined) return adobeTransform === 1 ? ColorSpace.yCbCr : ColorSpace.unknown;
      if (isJfif || ids === '\x01\x02\x03') return ColorSpace.yCbCr;
      const isSubsampled = components.some(({ across, down }) => across !== first.across || down !== first.down);
      return isSubsampled && ids !== 'RGB' ? ColorSpace.yCbCr : ColorSpace.rgb;
    }
    if (components.length !== 4) return ColorSpace.unknown;
    if (adobeTransform) return adobeTransform === 2 ? ColorSpace.ycck : ColorSpace.unknown;
    const differs = (side: 'across' | 'down'): boolean => second[side] !== first[side] && third[side] !== first[side];
    return differs('across') || differs('down') ? ColorSpace.ycck : ColorSpace.cmyk;
  }

  /** The embedded profile, put together from its numbered chunks. */
  get iccProfile(): Buffer | undefined {
    if (this.iccChunks.length === 0) return undefined;
    const invalid = (what: string): unknown => jpegError(`Invalid icc profile: ${what}`);
    const chunks = this.iccChunks.toSorted((one, other) => one[IccChunk.number] - other[IccChunk.number]);
    const [count, first] = [chunks[0][IccChunk.count], chunks[0][IccChunk.number]];
    if (count === 0) throw invalid('num_markers == zero');
    if (chunks.some((chunk) => chunk[IccChunk.count] !== count)) throw invalid('inconsistent num_markers fields');
    if (chunks.some((chunk) => chunk[IccChunk.number] > count)) throw invalid('invalid sequence number');
    if (new Set(chunks.map((chunk) => chunk[IccChunk.number])).size < chunks.length)
      throw invalid('duplicate sequence numbers');
    if (chunks.length !== count) throw invalid('invalid number of icc markers');
    if (chunks.some((chunk, index) => chunk[IccChunk.number] !== first + index))
      throw invalid('invalid sequence number');
    const profile = Buffer.concat(chunks.map((chunk) => chunk.subarray(IccChunk.data)));
    if (profile.length === 0) throw invalid('found only empty markers');
    return profile;
  }

  private handlerOf(marker: number): (content: Buffer) => void {
    switch (marker) {
      case Marker.baselineFrame:
      case Marker.extendedFrame:
      case Marker.progressiveFrame:
        return (content) => this.readFrame(marker, content);
      case Marker.startOfScan:
        return (content) => this.readScanHeader(content);
      case Marker.quantizationTables:
        return (content) => this.readQuantizationTables(content);
      case Marker.huffmanTables:
        return (content) => this.readHuffmanTables(content);
      case Marker.restartInterval:
        return (content) => {
          if (content.length !== 2) throw bogusLength();
          this.restartSegment = segment(marker, content);
        };
      case Marker.arithmeticTables:
      case Marker.lineCount:
      case Marker.comment:
        return () => {};
    }
    if (marker >= Marker.jfif && marker <= Marker.lastApplication) return (content) => this.readExtra(marker, content);
    const isFrame = marker > Marker.progressiveFrame && marker <= Marker.lastFrame;
    throw jpegError(`Unsupported ${isFrame ? 'JPEG process: SOF' : 'marker'} type ${hex(marker)}`);
  }

  private readExtra(marker: number, content: Buffer): void {
    if (marker === Marker.jfif && content.length >= Jfif.SIZE && startsWith(content, Jfif.NAME)) this.isJfif = true;
    if (marker === Marker.adobe && startsWith(content, Adobe.NAME)) this.adobeTransform = content[Adobe.transform];
    if (marker === Marker.iccProfile && content.length >= IccChunk.data && startsWith(content, IccChunk.NAME)) {
      this.iccChunks.push(content);
    }
  }

  private readFrame(marker: number, content: Buffer): void {
    if (this.frame) throw badStructure('two SOF markers');
    if (content.length < FrameHeader.components) throw bogusLength();
    const [width, height] = [content.readUInt16BE(FrameHeader.width), content.readUInt16BE(FrameHeader.height)];
    const count = content[FrameHeader.count];
    if (width * height * count === 0) throw jpegError('Empty JPEG image (DNL not supported)');
    if (content.length !== FrameHeader.components + count * FrameHeader.COMPONENT_BYTES) throw bogusLength();
    const components = Array.from({ length: count }, (_, index): Component => {
      const [id, sampling, quantizationSlot] = content.subarray(
        FrameHeader.components + index * FrameHeader.COMPONENT_BYTES,
      );
      return { id, across: sampling >> 4, down: sampling & 15, quantizationSlot };
    });
    const precision = content[FrameHeader.precision];
    if (Math.max(width, height) > LARGEST_DIMENSION) {
      throw jpegError(`Maximum supported image dimension is ${LARGEST_DIMENSION} pixels`);
    }
    if (precision !== 8) throw jpegError(`Unsupported JPEG data precision ${precision}`);
    if (count > MOST_COMPONENTS) throw jpegError(`Too many color components: ${count}, max ${MOST_COMPONENTS}`);
    if (components.some(({ across, down }) => Math.min(across, down) < 1 || Math.max(across, down) > 4)) {
      throw jpegError('Bogus sampling factors');
    }
    const isProgressive = marker === Marker.progressiveFrame;
    this.frame = { width, height, components, isProgressive, segment: segment(marker, content) };
  }

  private readScanHeader(content: Buffer): void {
    if (!this.frame) throw badStructure('SOS before SOF');
    const [count] = content;
    if (!(count >= 1 && count <= 4) || content.length !== 2 * count + 4) throw bogusLength();
    for (let index = 0; index < count; index++) {
      const wanted = content[1 + 2 * index];
      if (!this.frame.components.some(({ id }) => id === wanted))
        throw jpegError(`Invalid component ID ${wanted} in SOS`);
    }
    this.componentsInFirstScan = count;
  }

  private readQuantizationTables(content: Buffer): void {
    for (let rest = content; rest.length > 0; ) {
      const [slot, size] = [rest[0] & 15, 1 + BLOCK_SIZE * (rest[0] >> 4 ? 2 : 1)];
      if (slot >= TABLE_SLOTS) throw jpegError(`Bogus DQT index ${slot}`);
      if (size > rest.length) throw bogusLength();
      this.tables.quantization.set(slot, segment(Marker.quantizationTables, rest.subarray(0, size)));
      rest = rest.subarray(size);
    }
  }

  private readHuffmanTables(content: Buffer): void {
    let rest = content;
    while (rest.length > LONGEST_CODE) {
      const symbols = rest.subarray(1, 1 + LONGEST_CODE).reduce((sum, count) => sum + count, 0);
      const [slot, size] = [rest[0] & ~AC_TABLE, 1 + LONGEST_CODE + symbols];
      if (symbols > 256 || size > rest.length) throw jpegError('Bogus Huffman table definition');
      if (slot >= TABLE_SLOTS) throw jpegError(`Bogus DHT index ${slot}`);
      this.tables.huffman.set(rest[0], segment(Marker.huffmanTables, rest.subarray(0, size)));
      rest = rest.subarray(size);
    }
    if (rest.length > 0) throw bogusLength();
  }

  /** Passes over data, and over the padding before a marker. */
  private *nextMarker(isDataUnexpected: boolean): Task<number> {
    let skipped = 0;
    for (;;) {
      const found = this.bytes.subarray(0, this.length).indexOf(0xff, this.position);
      const next = found < 0 ? this.length : found;
      skipped += next - this.position;
      this.position = next;
      if (next + 2 > this.length) {
        yield* this.fill();
        continue;
      }
      const marker = this.bytes[next + 1];
      this.position += marker === 0xff ? 1 : 2;
      if (marker === 0) skipped += 2;
      if (marker === 0 || marker === 0xff) continue;
      if (isDataUnexpected && skipped > 0) {
        yield* this.warn(`Corrupt JPEG data: ${skipped} extraneous bytes before marker ${hex(marker)}`);
      }
      return marker;
    }
  }

  private *takeSegment(): Task<Buffer> {
    const length = (yield* this.take(2)).readUInt16BE();
    return yield* this.take(Math.max(length - 2, 0));
  }

  private *take(count: number): Task<Buffer> {
    while (this.position + count > this.length) yield* this.fill();
    this.position += count;
    return this.bytes.subarray(this.position - count, this.position);
  }

  /** A stream that ends early is taken to end its image there. */
  private *fill(): Task<void> {
    let chunk = this.padding > 0 ? new Uint8Array() : yield* this.source.read();
    if (chunk.length === 0) {
      yield* this.source.warn();
      chunk = END_OF_IMAGE;
      this.padding += chunk.length;
    }
    if (this.length + chunk.length > this.bytes.length) {
      this.bytes = Buffer.concat([this.bytes], 2 * (this.length + chunk.length));
    }
    this.bytes.set(chunk, this.length);
    this.length += chunk.length;
  }
}
