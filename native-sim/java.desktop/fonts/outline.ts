/** A glyph's contours as FreeType holds them: points in 64ths of a pixel, with y upwards. */

export type Point = readonly [x: number, y: number];

/** The start of a contour, its lines and curves, and its end. Each has its control points and then the point it reaches. */
export type Segment = { readonly kind: 'move' | 'line' | 'quadratic' | 'cubic' | 'close'; readonly points: Point[] };

export interface Bounds {
  readonly xMin: number;
  readonly yMin: number;
  readonly xMax: number;
  readonly yMax: number;
}

const Tag = { quadraticControl: 0, onCurve: 1, cubicControl: 2, mask: 3 } as const;
const KINDS = ['line', 'quadratic', 'cubic'] as const;
/** A corner that is sharper than this, as a cosine, is not widened: its tip would shoot out. */
const SHARPEST_CORNER = -0.9375;

const between = ([x1, y1]: Point, [x2, y2]: Point): Point => [Math.trunc((x1 + x2) / 2), Math.trunc((y1 + y2) / 2)];

export class Outline {
  constructor(
    private readonly coordinates: Int32Array,
    private readonly tags: Uint8Array,
    private readonly contourEnds: Uint16Array,
    readonly isEvenOdd: boolean,
  ) {}

  get pointCount(): number {
    return this.tags.length;
  }

  point(index: number): Point {
    return [this.coordinates[2 * index], this.coordinates[2 * index + 1]];
  }

  translate(dx: number, dy: number): void {
    for (let index = 0; index < this.coordinates.length; index++) this.coordinates[index] += index % 2 ? dy : dx;
  }

  segments(): Segment[] {
    return this.contours().flatMap((indices) => this.segmentsOf(indices));
  }

  /** The bounds of all points, which contain those of the shape and are quicker to find. */
  controlBounds(): Bounds {
    return boundsOf(Array.from(this.tags, (_, index) => this.point(index)));
  }

  bounds(): Bounds {
    const reached: Point[] = [];
    let current: Point = [0, 0];
    for (const { points } of this.segments()) {
      if (points.length > 1) reached.push(...extremesOf([current, ...points]));
      current = points.at(-1) ?? current;
      reached.push(current);
    }
    return boundsOf(reached);
  }

  /** Makes every stem wider by `strength`, upwards and to the right, for a family that has no bold font. */
  embolden(strength: number): void {
    const half = Math.trunc(strength / 2);
    const contours = this.contours();
    const shapes = contours.map((indices) => indices.map((index) => this.point(index)));
    const outwards = Math.sign(shapes.reduce((sum, points) => sum + signedArea(points), 0));
    if (half === 0 || outwards === 0) return;
    shapes.forEach((points, contour) => {
      points.forEach(([x, y], at) => {
        const [dx, dy] = cornerShift(points, at, half, outwards);
        this.coordinates.set([x + half + Math.round(dx), y + half + Math.round(dy)], 2 * contours[contour][at]);
      });
    });
  }

  private contours(): number[][] {
    return Array.from(this.contourEnds, (last, contour) => {
      const first = contour === 0 ? 0 : this.contourEnds[contour - 1] + 1;
      return Array.from({ length: Math.min(last + 1, this.pointCount) - first }, (_, offset) => first + offset);
    }).filter((indices) => indices.length > 0);
  }

  /** Between two quadratic control points lies a point on the curve that the font leaves out. */
  private segmentsOf(indices: number[]): Segment[] {
    const tagOf = (index: number): number => this.tags[index] & Tag.mask;
    const [first, last] = [indices[0], indices[indices.length - 1]];
    let start: Point;
    if (tagOf(first) === Tag.onCurve) start = this.point(indices.shift() as number);
    else if (tagOf(last) === Tag.onCurve) start = this.point(indices.pop() as number);
    else start = between(this.point(first), this.point(last));

    const segments: Segment[] = [{ kind: 'move', points: [start] }];
    let controls: Point[] = [];
    const reach = (point: Point): void => {
      segments.push({ kind: KINDS[controls.length], points: [...controls, point] });
      controls = [];
    };
    for (const index of indices) {
      const point = this.point(index);
      if (tagOf(index) === Tag.onCurve || controls.length === 2) {
        reach(point);
        continue;
      }
      if (tagOf(index) === Tag.quadraticControl && controls.length > 0) reach(between(controls[0], point));
      controls.push(point);
    }
    reach(start);
    return [...segments, { kind: 'close', points: [] }];
  }
}

function boundsOf(points: readonly Point[]): Bounds {
  const [xs, ys] = [0, 1].map((axis) => (points.length > 0 ? points.map((point) => point[axis]) : [0]));
  return { xMin: Math.min(...xs), yMin: Math.min(...ys), xMax: Math.max(...xs), yMax: Math.max(...ys) };
}

/** The points of a Bézier curve at which it turns round along either axis. */
function extremesOf(curve: readonly Point[]): Point[] {
  const valueAt = (values: number[], t: number): number =>
    values.length === 1
      ? values[0]
      : valueAt(
          differences(values).map((step, at) => values[at] + step * t),
          t,
        );
  const axes = [0, 1].map((axis) => curve.map((point) => point[axis]));
  return axes
    .flatMap((values) => rootsOf(differences(values)))
    .filter((t) => t > 0 && t < 1)
    .map((t) => [Math.round(valueAt(axes[0], t)), Math.round(valueAt(axes[1], t))]);
}

const differences = (values: number[]): number[] => values.slice(1).map((value, at) => value - values[at]);

/** Where a Bézier polynomial of degree one or two is zero. */
function rootsOf([p, q, r]: number[]): number[] {
  if (r === undefined) return [p / (p - q)];
  const [a, b] = [p - 2 * q + r, 2 * (q - p)];
  if (a === 0) return [-p / b];
  const root = Math.sqrt(b * b - 4 * a * p);
  return [(-b + root) / (2 * a), (-b - root) / (2 * a)];
}

/** Positive for a polygon that runs anticlockwise. */
function signedArea(points: readonly Point[]): number {
  return points.reduce((sum, [x, y], at) => {
    const [lastX, lastY] = points.at(at - 1) as Point;
    return sum + (y - lastY) * (x + lastX);
  }, 0);
}

/** How far a corner moves when both its sides move outwards by `distance`, without passing the end of a short side. */
function cornerShift(points: readonly Point[], at: number, distance: number, outwards: number): Point {
  const [x, y] = points[at];
  const side = (way: number): [dx: number, dy: number, length: number] => {
    for (let steps = 1; steps < points.length; steps++) {
      const [otherX, otherY] = points.at((at + way * steps) % points.length) as Point;
      const length = Math.hypot(otherX - x, otherY - y);
      if (length > 0) return [(way * (otherX - x)) / length, (way * (otherY - y)) / length, length];
    }
    return [0, 0, 0];
  };
  const [[inX, inY, inLength], [outX, outY, outLength]] = [side(-1), side(1)];
  const cosine = inX * outX + inY * outY;
  if (cosine <= SHARPEST_CORNER) return [0, 0];
  const sine = outwards * (outX * inY - outY * inX);
  const shortest = Math.min(inLength, outLength);
  const scale = distance * sine <= shortest * (1 + cosine) ? distance / (1 + cosine) : shortest / sine;
  return [outwards * (inY + outY) * scale, -outwards * (inX + outX) * scale];
}
