/** Scan conversion without antialiasing: from the edges of a shape to the spans of pixels within it. */
import type { Box, BoxVisitor } from './box.ts';

/**
 * An edge crosses row `top + n` just left of column `floor(start + n * step)`. Each kind of shape rounds those two to
 * the fixed-point format that the JDK uses for it. Doubles hold them exactly, and so ties fall the same way.
 */
export interface Edge {
  readonly top: number;
  readonly bottom: number;
  readonly start: number;
  readonly step: number;
  /** 1 if the outline runs down here, and -1 if it runs up. */
  readonly direction: number;
}

interface Crossing {
  readonly edge: Edge;
  column: number;
}

export class EdgeTable {
  /** The span that `advance` has found. It is one row high. */
  left = 0;
  right = 0;
  row: number;
  /** The edges that start lower down, the nearest last. */
  private readonly waiting: Edge[];
  private crossings: Crossing[] = [];
  private nextCrossing = 0;

  /** A span that no edge ends goes on to the right of the clip, so edges beyond that may be left out. */
  constructor(
    edges: readonly Edge[],
    private readonly isEvenOdd: boolean,
    public clip: Box,
  ) {
    this.waiting = edges.toSorted((one, other) => other.top - one.top);
    this.row = clip.top - 1;
  }

  /** Moves to the next span, if there is one. */
  advance(): boolean {
    const insideMask = this.isEvenOdd ? 1 : -1;
    do {
      const { crossings, clip } = this;
      while (this.nextCrossing < crossings.length) {
        const first = crossings[this.nextCrossing++];
        let winding = first.edge.direction;
        let end = first.column;
        while (winding & insideMask && this.nextCrossing < crossings.length) {
          const { edge, column } = crossings[this.nextCrossing++];
          winding += edge.direction;
          end = column;
        }
        this.left = Math.max(first.column, clip.left);
        this.right = winding & insideMask ? clip.right : Math.min(end, clip.right);
        if (this.left < this.right) return true;
      }
    } while (this.enterRow(this.row + 1));
    return false;
  }

  skipDownTo(row: number): void {
    if (row > this.row) this.enterRow(row);
  }

  eachSpan(visit: BoxVisitor): void {
    while (this.advance()) visit(this.left, this.row, this.right, this.row + 1);
  }

  private enterRow(wanted: number): boolean {
    const { waiting, clip } = this;
    const firstEdge = this.crossings.length > 0 ? wanted : (waiting.at(-1)?.top ?? Infinity);
    const row = Math.max(wanted, firstEdge, clip.top);
    this.row = row;
    this.nextCrossing = 0;
    if (!(row < clip.bottom)) {
      this.crossings = [];
      return false;
    }
    const { crossings } = this;
    while (waiting.length > 0 && waiting[waiting.length - 1].top <= row) {
      crossings.push({ edge: waiting.pop() as Edge, column: 0 });
    }
    // The order seldom changes from one row to the next, which suits an insertion sort.
    let count = 0;
    for (const crossing of crossings) {
      const { top, bottom, start, step } = crossing.edge;
      if (bottom <= row) continue;
      crossing.column = Math.floor(start + (row - top) * step);
      let place = count++;
      for (; place > 0 && crossings[place - 1].column > crossing.column; place--)
        crossings[place] = crossings[place - 1];
      crossings[place] = crossing;
    }
    crossings.length = count;
    return true;
  }
}
