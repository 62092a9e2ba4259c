/**
 * The frame of every loop that runs a `Job`. A loop checks no bounds: `java2d/painter.ts` gives it only rectangles that
 * lie within their arrays.
 */
import { type Expr, type Operand, word } from '../../../lib/wasm/expression.ts';
import type { FunctionBuilder, Label, Local } from '../../../lib/wasm/function-builder.ts';
import { type Routine, routine } from '../../../lib/wasm/module-builder.ts';
import type { PixelFormat } from './formats.ts';
import { PixelAccess } from './pixel-access.ts';
import { Job } from './records.ts';

/** One row of a job, while the code for it is being written. */
export class Row {
  constructor(
    readonly f: FunctionBuilder,
    private readonly job: Local,
    private readonly index: Local,
  ) {}

  /** Reads a field of the job here and now, which is best done before `eachColumn`. */
  field(name: keyof typeof Job): Local {
    return this.f.let(word(this.job, Job[name]));
  }

  /** The address of this row in one of the job's arrays. */
  start(array: 'target' | 'source' | 'mask'): Local {
    return this.f.let(this.field(`${array}Row`).add(this.index.mul(this.field(`${array}Stride`))));
  }

  /** A branch to `next` leaves the pixel as it is. */
  eachColumn(body: (column: Local, next: Label) => void, first: Operand = 0): void {
    this.f.forRange(first, this.field('width'), 1, (column) => this.f.block((next) => body(column, next)));
  }

  target(format: PixelFormat, { dithers = true } = {}): (column: Expr) => PixelAccess {
    const [row, first, palette] = [this.start('target'), this.field('targetColumn'), this.field('targetPalette')];
    const [x, y] = [this.field('x'), this.f.let(this.field('y').add(this.index))];
    return (column) =>
      new PixelAccess(this.f, format, row, first.add(column), palette, dithers ? { x: x.add(column), y } : undefined);
  }

  source(format: PixelFormat, { isScaled = false } = {}): (column: Expr) => PixelAccess {
    const [row, first, palette] = [this.start('source'), this.field('sourceColumn'), this.field('sourcePalette')];
    const map = this.field('columnMap');
    return (column) =>
      new PixelAccess(this.f, format, row, first.add(isScaled ? word(map.add(column.shl(2))) : column), palette);
  }
}

/** A row is a function of its own, because V8 can switch to optimised code only between calls. */
export function rectangleLoop(name: string, writeRow: (row: Row) => void): Routine {
  const row = routine(`${name} row`, ['i32', 'i32'], undefined, (f, job, index) => writeRow(new Row(f, job, index)));
  return routine(name, ['i32'], undefined, (f, job) => {
    f.forRange(0, word(job, Job.height), 1, (index) => f.run(row, job, index));
  });
}
