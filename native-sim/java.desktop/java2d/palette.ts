/** The tables through which loops read and write indexed pixels. Ties between colours are broken as in the JDK. */
import type { JavaObject, NativeInterface } from '../../../lib/runtime/native-interface.ts';
import { ints } from '../arrays.ts';
import { CUBE_CELLS, DITHER_SIDE, PALETTE_ENTRIES, Palette } from '../loops/records.ts';
import { NativeBlock } from '../native-block.ts';

const LAST_STEP = 31;
/** Where red, green and blue lie in the number of a cell. */
const CUBE_SHIFTS = [10, 5, 0];
const RGB_SHIFTS = [16, 8, 0];
/** Dithering moves a channel over this range, which is the spacing of 256 evenly spread colours. */
const DITHER_RANGE = 40;
const PRIMARY_TOLERANCE = 5;

export class PaletteTables {
  readonly colors: Int32Array;
  private readonly block: NativeBlock;
  private isInverted = false;

  constructor(vm: NativeInterface, model: JavaObject) {
    this.block = new NativeBlock(vm, Palette.SIZE);
    const given = ints(model.getObject('rgb')).subarray(0, PALETTE_ENTRIES);
    this.block.ints().set(given);
    this.colors = this.block.ints().subarray(0, Math.min(model.getInt('map_size'), given.length));
  }

  get address(): number {
    return this.block.address;
  }

  /** Whether each of the other's indices means the same here. */
  includes({ colors }: PaletteTables): boolean {
    return colors.length <= this.colors.length && colors.every((color, index) => color === this.colors[index]);
  }

  /** Fills in the tables from colours to indices, which only a surface that is drawn on needs. */
  invert(): void {
    if (this.isInverted) return;
    this.isInverted = true;
    const { bytes } = this.block;
    const cube = nearestByCell(this.colors);
    bytes.set(cube, Palette.cube);
    bytes.set(new Uint8Array(nearestByGray(this.colors).buffer), Palette.grays);
    bytes.set(ditherErrors(), Palette.dither);
    bytes[Palette.hasPrimaries] = Number(hasPrimaries(this.colors, cube));
  }

  free(): void {
    this.block.free();
  }
}

function cellOf(color: number): number {
  return RGB_SHIFTS.reduce((cell, shift) => (cell << 5) | ((color >> (shift + 3)) & LAST_STEP), 0);
}

/** Floods the cube from all the colours at once, one step at a time. */
function nearestByCell(colors: Int32Array): Uint8Array {
  const cube = new Uint8Array(CUBE_CELLS);
  const isReached = new Uint8Array(CUBE_CELLS);
  let front: number[] = [];
  const reach = (cell: number, index: number): void => {
    if (isReached[cell]) return;
    isReached[cell] = 1;
    cube[cell] = index;
    front.push(cell);
  };
  for (let low = 0, high = colors.length - 1; low <= high; low++, high--) {
    reach(cellOf(colors[low]), low);
    reach(cellOf(colors[high]), high);
  }
  while (front.length > 0) {
    const cells = front.reverse();
    front = [];
    for (const cell of cells) {
      for (const shift of CUBE_SHIFTS) {
        const step = (cell >> shift) & LAST_STEP;
        if (step < LAST_STEP) reach(cell + (1 << shift), cube[cell]);
        if (step > 0) reach(cell - (1 << shift), cube[cell]);
      }
    }
  }
  return cube;
}

function nearestByGray(colors: Int32Array): Uint16Array {
  const indexByLevel = new Map<number, number>();
  colors.forEach((color, index) => {
    if (color !== 0 && (color & 0xffffff) === (color & 0xff) * 0x010101) indexByLevel.set(color & 0xff, index);
  });
  const nearest = new Uint16Array(256);
  let previous: number | undefined;
  for (const [level, index] of [...indexByLevel].sort(([one], [other]) => one - other)) {
    const start = previous === undefined ? 0 : previous + 1 === level ? level : (previous + level) >> 1;
    nearest.fill(index, start);
    previous = level;
  }
  return nearest;
}

/** The rank of a place in Bayer's matrix. */
function bayerRank(x: number, y: number): number {
  let rank = 0;
  for (let bit = 1; bit < DITHER_SIDE; bit <<= 1) rank = rank * 4 + ((x ^ y) & bit ? 2 : 0) + (y & bit ? 1 : 0);
  return rank;
}

/** Green's matrix is mirrored and blue's is upside down, so that the three errors do not coincide. */
function ditherErrors(): Int8Array {
  const places = DITHER_SIDE ** 2;
  const last = DITHER_SIDE - 1;
  return Int8Array.from({ length: 3 * places }, (_, index) => {
    const channel = Math.floor(index / places);
    const [x, y] = [index & last, Math.floor(index / DITHER_SIDE) & last];
    const rank = bayerRank(channel === 1 ? last - x : x, channel === 2 ? last - y : y);
    return Math.floor((rank * DITHER_RANGE) / places) - DITHER_RANGE / 2;
  });
}

function hasPrimaries(colors: Int32Array, cube: Uint8Array): boolean {
  const primaries = [0x000000, 0x0000ff, 0x00ff00, 0x00ffff, 0xff0000, 0xff00ff, 0xffff00, 0xffffff];
  return primaries.every((primary) => {
    const difference = primary ^ colors[cube[cellOf(primary)]];
    return RGB_SHIFTS.every((shift) => ((difference >> shift) & 0xff) <= PRIMARY_TOLERANCE);
  });
}
