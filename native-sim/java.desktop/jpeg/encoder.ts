/**
 * Writes JPEG streams. ImageIO lets a program choose the tables, the sampling, the scans and the restart interval, and
 * leave tables out. No encoder on npm takes those, so this one is the project's own.
 */
import { type Geometry, quantize, type RowConverter, rowConverter } from './coefficients.ts';
import {
  AC_TABLE,
  BLOCK_SIZE,
  bigEndian,
  ColorSpace,
  type Component,
  type HuffmanTable,
  hex,
  huffmanSegment,
  jpegError,
  LARGEST_DIMENSION,
  Marker,
  needsTwoBytes,
  quantizationSegment,
  segment,
} from './format.ts';
import { SymbolCounter, SymbolWriter } from './huffman.ts';
import { type CodedComponent, type Scan, ScanCoder } from './scan-coder.ts';

export interface EncoderSettings {
  readonly width: number;
  readonly height: number;
  readonly inputSpace: number;
  readonly outputSpace: number;
  /** One for each sample of a pixel. Gray output uses only the first. */
  readonly components: readonly Component[];
  readonly quantizationTables: readonly (readonly number[])[];
  readonly writesQuantizationTables: boolean;
  /** Without these, each scan gets the tables that suit it best. */
  readonly huffmanTables?: ReadonlyMap<number, HuffmanTable>;
  readonly writesHuffmanTables: boolean;
  readonly scans: 'sequential' | 'progressive' | readonly Scan[];
  readonly restartInterval: number;
}

const LAST = BLOCK_SIZE - 1;
const HIGHEST_BIT = 10;
const MOST_BLOCKS_IN_UNIT = 10;

const scanOf = (components: readonly number[], first: number, last: number, sentBit: number, lowBit: number): Scan => ({
  components,
  first,
  last,
  sentBit,
  lowBit,
});

/** The customary order of a progressive file: the means, then coarse luma, and the last bit of luma at the end. */
function progression(all: readonly number[], isLumaAndChroma: boolean): Scan[] {
  const each = (components: readonly number[], ...band: [number, number, number, number]): Scan[] =>
    components.map((component) => scanOf([component], ...band));
  const [detailed, coarse] = isLumaAndChroma ? [[0], [2, 1]] : [all, []];
  return [
    scanOf(all, 0, 0, 0, 1),
    ...each(detailed, 1, 5, 0, 2),
    ...each(coarse, 1, LAST, 0, 1),
    ...each(detailed, 6, LAST, 0, 2),
    ...each(detailed, 1, LAST, 2, 1),
    scanOf(all, 0, 0, 1, 0),
    ...each([...coarse, ...detailed], 1, LAST, 1, 0),
  ];
}

const isSequential = ({ first, last }: Scan): boolean => first === 0 && last === LAST;

/** Each bit of each coefficient may be sent only once, from the top down, and a block's mean comes first. */
function checkScript(scans: readonly Scan[], componentCount: number): void {
  const sent = Array.from({ length: componentCount }, () => new Array<number>(BLOCK_SIZE).fill(-1));
  scans.forEach((scan, index) => {
    const { components, first, last, sentBit, lowBit } = scan;
    const areInOrder = components.every(
      (component, at) => component < componentCount && component > (components[at - 1] ?? -1),
    );
    if (components.length === 0 || !areInOrder) throw jpegError(`Invalid scan script at entry ${index + 1}`);
    const isBandValid = isSequential(scans[0])
      ? isSequential(scan) && lowBit === 0
      : first <= last && last <= LAST && (first === 0 ? last === 0 : first > 0 && components.length === 1);
    const areBitsValid = components.every((component) => {
      const band = sent[component].slice(first, last + 1);
      const follows = (bit: number): boolean => (bit < 0 ? sentBit === 0 : sentBit === bit && lowBit === bit - 1);
      return (first === 0 || sent[component][0] >= 0) && band.every(follows) && lowBit >= 0 && lowBit <= HIGHEST_BIT;
    });
    if (!isBandValid || !areBitsValid)
      throw jpegError(`Invalid progressive parameters at scan script entry ${index + 1}`);
    for (const component of components) sent[component].fill(lowBit, first, last + 1);
  });
  if (sent.some(([mean]) => mean < 0)) throw jpegError('Scan script does not transmit all data');
}

export class Encoder {
  private readonly components: readonly Component[];
  private readonly image: Geometry;
  private readonly scans: readonly Scan[];
  private readonly planes: Uint8Array[];
  private readonly convert: RowConverter;
  private rows = 0;

  constructor(private readonly settings: EncoderSettings) {
    const { width, height, inputSpace, outputSpace, scans } = settings;
    const components = outputSpace === ColorSpace.gray ? settings.components.slice(0, 1) : settings.components;
    const [across, down] = [components.map((each) => each.across), components.map((each) => each.down)];
    if (width * height === 0) throw jpegError('Empty JPEG image (DNL not supported)');
    if (Math.max(width, height) > LARGEST_DIMENSION) {
      throw jpegError(`Maximum supported image dimension is ${LARGEST_DIMENSION} pixels`);
    }
    if ([...across, ...down].some((factor) => factor < 1 || factor > 4)) throw jpegError('Bogus sampling factors');
    const all = [...components.keys()];
    if (scans === 'sequential') this.scans = [scanOf(all, 0, LAST, 0, 0)];
    else this.scans = scans === 'progressive' ? progression(all, outputSpace === ColorSpace.yCbCr) : scans;
    checkScript(this.scans, components.length);
    this.components = components;
    this.image = { width, height, across: Math.max(...across), down: Math.max(...down) };
    this.convert = rowConverter(inputSpace, outputSpace, settings.components.length);
    this.planes = components.map(() => new Uint8Array(width * height));
  }

  addRow(samples: Uint8Array): void {
    const { width } = this.image;
    this.convert(samples, this.planes, this.rows++ * width, width);
  }

  /** All that follows the start of the image and the metadata, in pieces. */
  *finish(): Generator<Uint8Array> {
    const { settings, image } = this;
    const slots = new Set(this.components.map(({ quantizationSlot }) => quantizationSlot));
    const tables = [...slots].map((slot) => [slot, this.stepsOf(slot)] as const);
    if (settings.writesQuantizationTables) for (const table of tables) yield quantizationSegment(...table);
    yield this.frameHeader(tables.some(([, steps]) => needsTwoBytes(steps)));
    const hasChroma = settings.outputSpace === ColorSpace.yCbCr || settings.outputSpace === ColorSpace.ycck;
    const coded = this.components.map((component, index) => ({
      ...quantize(this.planes[index], image, component, this.stepsOf(component.quantizationSlot)),
      huffmanSlot: Number(hasChroma && (index === 1 || index === 2) && (settings.huffmanTables?.has(1) ?? true)),
    }));
    for (const scan of this.scans)
      yield* this.encodeScan(
        scan,
        scan.components.map((index) => coded[index]),
      );
    yield Uint8Array.of(0xff, Marker.endOfImage);
  }

  private stepsOf(slot: number): readonly number[] {
    const { quantizationTables } = this.settings;
    const steps = quantizationTables[slot] ?? (slot === 1 ? quantizationTables[0] : undefined);
    if (!steps) throw jpegError(`Quantization table ${hex(slot)} was not defined`);
    return steps;
  }

  private frameHeader(hasWideSteps: boolean): Buffer {
    const { components, image } = this;
    const sequentialMarker = hasWideSteps ? Marker.extendedFrame : Marker.baselineFrame;
    return segment(isSequential(this.scans[0]) ? sequentialMarker : Marker.progressiveFrame, [
      8,
      ...bigEndian(image.height),
      ...bigEndian(image.width),
      components.length,
      ...components.flatMap(({ id, across, down, quantizationSlot }) => [id, (across << 4) | down, quantizationSlot]),
    ]);
  }

  private *encodeScan(scan: Scan, components: readonly CodedComponent[]): Generator<Uint8Array> {
    const { huffmanTables, writesHuffmanTables, restartInterval } = this.settings;
    if (
      components.length > 1 &&
      components.reduce((sum, { across, down }) => sum + across * down, 0) > MOST_BLOCKS_IN_UNIT
    ) {
      throw jpegError('Sampling factors too large for interleaved scan');
    }
    const [codesMeans, codesRest] = [scan.first === 0 && scan.sentBit === 0, scan.last > 0];
    const names = components.flatMap(({ huffmanSlot }) => [
      ...(codesMeans ? [huffmanSlot] : []),
      ...(codesRest ? [AC_TABLE + huffmanSlot] : []),
    ]);
    const counter = new SymbolCounter();
    if (!huffmanTables) new ScanCoder(scan, components, counter).code(this.image, restartInterval);
    const tables = new Map<number, HuffmanTable>();
    for (const name of new Set(names)) {
      const table = huffmanTables ? huffmanTables.get(name) : counter.bestTable(name);
      if (!table) throw jpegError(`Huffman table ${hex(name & ~AC_TABLE)} was not defined`);
      tables.set(name, table);
      if (writesHuffmanTables || !huffmanTables) yield huffmanSegment(name, table);
    }
    if (restartInterval > 0 && scan === this.scans[0])
      yield segment(Marker.restartInterval, bigEndian(restartInterval));
    yield segment(Marker.startOfScan, [
      components.length,
      ...components.flatMap(({ id, huffmanSlot }) => [
        id,
        (codesMeans ? huffmanSlot << 4 : 0) | (codesRest ? huffmanSlot : 0),
      ]),
      scan.first,
      scan.last,
      (scan.sentBit << 4) | scan.lowBit,
    ]);
    const writer = new SymbolWriter(tables);
    new ScanCoder(scan, components, writer).code(this.image, restartInterval);
    yield writer.finish();
  }
}
