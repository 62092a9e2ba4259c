/**
 * Runs loops on a surface. Loops check nothing, so a painter cuts every rectangle down to what lies within the target,
 * the source and the mask. It must not outlive an allocation in the Java heap, which may move their arrays.
 */
import type { NativeInterface } from '../../../lib/runtime/native-interface.ts';
import { fits, outOfBounds } from '../arrays.ts';
import { hasPalette } from '../loops/formats.ts';
import { type Loop, LoopCache } from '../loops/loop-cache.ts';
import { Job } from '../loops/records.ts';
import { NativeBlock, Scratch } from '../native-block.ts';
import { type Box, type BoxVisitor, boxOf, intersect } from './box.ts';
import type { Region } from './region.ts';
import type { Surface } from './surface.ts';

/** What all painting shares. No native yields while it uses any of it. */
export class Workshop {
  readonly loops: LoopCache;
  readonly jobAddress: number;
  readonly job: Int32Array;
  /** For a row of pixels, of coverage or of column numbers. */
  readonly row: Scratch;

  constructor(vm: NativeInterface) {
    const block = new NativeBlock(vm, Job.SIZE);
    this.loops = new LoopCache(vm);
    this.jobAddress = block.address;
    this.job = block.ints();
    this.row = new Scratch(vm);
  }
}

/** An array of rows, placed on the target. */
interface Layer {
  readonly box: Box;
  readonly address: number;
  readonly stride: number;
}

type Setting = 'argb' | 'pixel' | 'extraAlpha' | 'xorPixel' | 'alphaMask' | 'gamma';

export class Painter {
  readonly workshop: Workshop;
  /** What can be painted, whatever the source and the mask. */
  readonly bounds: Box;
  private source: (Layer & { readonly firstColumn: number; readonly columnMap?: number }) | undefined;
  private mask: (Layer & { readonly bytesPerPixel: number }) | undefined;
  private reach: Box;
  /** Where dithering starts for every rectangle. By default the pattern is fixed to the target. */
  ditherOrigin: { readonly x?: number; readonly y?: number } = {};

  constructor(
    vm: NativeInterface,
    readonly target: Surface,
    clip: Box,
    public loop: Loop,
  ) {
    this.workshop = vm.state(Workshop);
    this.bounds = intersect(clip, boxOf(0, 0, target.width, target.height));
    this.reach = this.bounds;
    if (hasPalette(target.format)) target.palette?.invert();
    const { job } = this.workshop;
    job[Job.targetStride >> 2] = target.stride;
    job[Job.targetPalette >> 2] = target.palette?.address ?? 0;
  }

  set(setting: Setting, value: number): void {
    this.workshop.job[Job[setting] >> 2] = value;
  }

  /** Lays a surface over the target, with its origin at the given place. */
  setSource({ address, stride, firstColumn, width, height, palette }: Surface, x: number, y: number): void {
    this.source = { box: boxOf(x, y, width, height), address, stride, firstColumn };
    this.workshop.job[Job.sourcePalette >> 2] = palette?.address ?? 0;
    this.narrow();
  }

  /** Stretches one row of a surface over a box. The caller vouches for the map, which has a column for each of the box's. */
  setScaledSource(surface: Surface, row: number, box: Box, columnMap: number): void {
    const { address, stride, firstColumn, height, palette } = surface;
    if (!(row >= 0 && row < height)) throw outOfBounds('source row');
    this.source = { box, address: address + row * stride, stride: 0, firstColumn, columnMap };
    this.workshop.job[Job.sourcePalette >> 2] = palette?.address ?? 0;
    this.narrow();
  }

  /** The bytes must lie in the VM's memory. */
  setMask(bytes: Uint8Array, offset: number, stride: number, box: Box, bytesPerPixel = 1): void {
    const [width, height] = [box.right - box.left, box.bottom - box.top];
    const isSound = width <= 0 || height <= 0 || fits(bytes.length, offset, stride, width * bytesPerPixel, height);
    if (!isSound) throw outOfBounds('the mask lies outside its array');
    this.mask = { box, address: bytes.byteOffset + offset, stride, bytesPerPixel };
    this.narrow();
  }

  paintBox({ left, top, right, bottom }: Box): void {
    this.paint(left, top, right, bottom);
  }

  /** As in the JDK, each rectangle of the clip is dithered as if it were the topmost. */
  paintClipped(box: Box, clip: Region): void {
    this.ditherOrigin = { y: Math.max(box.top, this.reach.top) };
    clip.eachBox(box, this.paint);
  }

  /** The sides must be whole numbers. */
  readonly paint: BoxVisitor = (x1, y1, x2, y2) => {
    const { reach, target, source, mask } = this;
    const x = Math.max(x1, reach.left);
    const y = Math.max(y1, reach.top);
    const width = Math.min(x2, reach.right) - x;
    const height = Math.min(y2, reach.bottom) - y;
    if (!(width > 0 && height > 0)) return;
    const { job, jobAddress } = this.workshop;
    job[Job.x >> 2] = this.ditherOrigin.x ?? x;
    job[Job.y >> 2] = this.ditherOrigin.y ?? y;
    job[Job.width >> 2] = width;
    job[Job.height >> 2] = height;
    job[Job.targetRow >> 2] = target.address + y * target.stride;
    job[Job.targetColumn >> 2] = target.firstColumn + x;
    if (source) {
      const column = x - source.box.left;
      job[Job.sourceRow >> 2] = source.address + (y - source.box.top) * source.stride;
      job[Job.sourceStride >> 2] = source.stride;
      job[Job.sourceColumn >> 2] = source.firstColumn + (source.columnMap === undefined ? column : 0);
      job[Job.columnMap >> 2] = (source.columnMap ?? 0) + column * Int32Array.BYTES_PER_ELEMENT;
    }
    if (mask) {
      const { address, stride, box, bytesPerPixel } = mask;
      job[Job.maskRow >> 2] = address + (y - box.top) * stride + (x - box.left) * bytesPerPixel;
      job[Job.maskStride >> 2] = stride;
    }
    this.loop(jobAddress);
  };

  private narrow(): void {
    this.reach = this.source ? intersect(this.bounds, this.source.box) : this.bounds;
    if (this.mask) this.reach = intersect(this.reach, this.mask.box);
  }
}
