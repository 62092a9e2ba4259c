/** The report's drawings, as SVG. Their colours come from the page's style sheet, by class. */
import { MB } from '../../memory/address-map.ts';
import { RegionState } from '../shared-state.ts';
import { html, type Markup } from './markup.ts';
import { type Moment, PAUSE_BUCKET_RATIO, type RecordedStep, type RegionView } from './recording.ts';

const WIDTH = 960;
const LEFT = 64;
const RIGHT = WIDTH - 24;
const TOP = 10;

/** The rows under the heap's curve, and the steps that each shows. */
const LANES = [
  { label: 'mark', style: 'mark', pattern: /marking|traversal|partial|remembered/ },
  { label: 'evacuate', style: 'evacuate', pattern: /evacuation/ },
  { label: 'update', style: 'update', pattern: /update references/ },
  { label: 'other', style: 'other', pattern: /^Concurrent/ },
  { label: 'pause', style: 'pause', pattern: /^Pause/ },
];

export const REGION_STYLES: Readonly<Record<number, { readonly label: string; readonly style: string }>> = {
  [RegionState.ALLOCATING]: { label: 'being allocated in', style: 'update' },
  [RegionState.REGULAR]: { label: 'regular', style: 'mark' },
  [RegionState.HUMONGOUS]: { label: 'humongous', style: 'humongous' },
  [RegionState.HUMONGOUS_TAIL]: { label: 'humongous', style: 'humongous' },
  [RegionState.CHOSEN]: { label: 'collection set', style: 'evacuate' },
  [RegionState.LENT]: { label: 'lent to native memory', style: 'pause' },
  [RegionState.EVACUATED]: { label: 'evacuated', style: 'other' },
};

export const OLD_STYLE = { label: 'old', style: 'old' } as const;

function styleOf(region: RegionView | undefined): string | undefined {
  if (!region) return undefined;
  const isInCollectionSet = region.state === RegionState.CHOSEN || region.state === RegionState.EVACUATED;
  return region.isOld && !isInCollectionSet ? OLD_STYLE.style : REGION_STYLES[region.state]?.style;
}

export const bucketMillis = (bucket: number): number => PAUSE_BUCKET_RATIO ** bucket / 1000;
export const showMillis = (millis: number): string => `${Number(millis.toPrecision(3))} ms`;

/** Round values from 0 that reach at least `greatest`. */
function ticks(greatest: number): number[] {
  const magnitude = 10 ** Math.floor(Math.log10(greatest / 5));
  const step = magnitude * ([1, 2, 5].find((factor) => greatest / (factor * magnitude) <= 8) ?? 10);
  return Array.from({ length: Math.ceil(greatest / step) + 1 }, (_, index) => index * step);
}

function gridLine(y: number, label: string): Markup {
  return html`<line class="grid" x1="${LEFT}" x2="${RIGHT}" y1="${y}" y2="${y}"/>
    <text x="${LEFT - 8}" y="${y + 4}" text-anchor="end">${label}</text>`;
}

export function timeline(steps: readonly RecordedStep[], exit: Moment): Markup {
  const [bottom, laneHeight] = [210, 16];
  const moments = [{ millis: 0, usedBytes: 0 }, ...steps.flatMap(({ start, end }) => [start, end]), exit];
  const sizeTicks = ticks(moments.reduce((most, { usedBytes }) => Math.max(most, usedBytes / MB), 5));
  const x = (millis: number): number => LEFT + (millis / exit.millis) * (RIGHT - LEFT);
  const y = (megabytes: number): number => bottom - (megabytes / sizeTicks[sizeTicks.length - 1]) * (bottom - TOP);
  const laneTop = (lane: number): number => bottom + 10 + lane * laneHeight;
  const axis = laneTop(LANES.length) + 14;

  const points = moments.map(({ millis, usedBytes }) => html`${x(millis)},${y(usedBytes / MB)} `);
  const bars = steps.map(({ cycle, name, start, end }) => {
    const lane = LANES.findIndex(({ pattern }) => pattern.test(name));
    const width = Math.max(x(end.millis) - x(start.millis), 0.6);
    return html`<rect class="${LANES[lane].style}" x="${x(start.millis)}" y="${laneTop(lane)}" width="${width}"
      height="${laneHeight - 4}"><title>GC(${cycle}) ${name} ${showMillis(end.millis - start.millis)}</title></rect>`;
  });
  const seconds = ticks(exit.millis / 1000).filter((tick) => tick * 1000 <= exit.millis);
  return html`<svg viewBox="0 0 ${WIDTH} ${axis + 6}" role="img" aria-label="Heap use and phases over time">
    ${sizeTicks.map((tick) => gridLine(y(tick), `${tick} MB`))}
    <polygon class="area" points="${points} ${RIGHT},${bottom}"/><polyline class="curve" points="${points}"/>
    ${LANES.map(({ label }, lane) => html`<text x="${LEFT - 8}" y="${laneTop(lane) + 10}" text-anchor="end">${label}</text>`)}
    ${bars}
    ${seconds.map((tick) => html`<text x="${x(tick * 1000)}" y="${axis}" text-anchor="middle">${tick} s</text>`)}
  </svg>`;
}

/** Pauses by length, on a logarithmic axis. */
export function histogram(buckets: readonly number[]): Markup {
  const [bottom, bucketsPerBar] = [130, 4];
  const counts = Array.from({ length: Math.ceil(buckets.length / bucketsPerBar) }, (_, bar) =>
    buckets.slice(bar * bucketsPerBar, (bar + 1) * bucketsPerBar).reduce((sum, count) => sum + count, 0),
  );
  const decades = Math.max(4, Math.ceil(Math.log10(bucketMillis(buckets.length + bucketsPerBar) * 1000)));
  const countTicks = ticks(Math.max(5, ...counts));
  const x = (millis: number): number => LEFT + (Math.log10(millis * 1000) / decades) * (RIGHT - LEFT);
  const y = (count: number): number => bottom - (count / countTicks[countTicks.length - 1]) * (bottom - TOP);
  const bars = counts.map((count, bar) => {
    const [from, to] = [bucketMillis(bar * bucketsPerBar - 1), bucketMillis((bar + 1) * bucketsPerBar - 1)];
    if (count === 0) return '';
    return html`<rect class="pause" x="${x(from)}" y="${y(count)}" width="${x(to) - x(from) - 1}"
      height="${bottom - y(count)}"><title>${count} from ${showMillis(from)} to ${showMillis(to)}</title></rect>`;
  });
  const lengths = Array.from({ length: decades + 1 }, (_, decade) => 10 ** (decade - 3));
  return html`<svg viewBox="0 0 ${WIDTH} ${bottom + 24}" role="img" aria-label="Distribution of pauses">
    ${countTicks.map((tick) => gridLine(y(tick), String(tick)))} ${bars}
    ${lengths.map((millis) => html`<text x="${x(millis)}" y="${bottom + 18}" text-anchor="middle">${showMillis(millis)}</text>`)}
  </svg>`;
}

/** A square for each region, filled as high as the region is live. There is one path for each colour, to stay small. */
export function regionGrid(regions: readonly RegionView[], regionCount: number): Markup {
  const cell = 12;
  const side = cell - 2;
  const columns = Math.max(48, Math.ceil(Math.sqrt(regionCount * 4)));
  const paths = new Map<string, string>();
  const draw = (style: string, region: number, height: number): void => {
    const corner = `M${(region % columns) * cell} ${Math.floor(region / columns) * cell + side}`;
    paths.set(style, `${paths.get(style) ?? ''}${corner}h${side}v-${height}h-${side}z`);
  };
  for (let region = 0; region < regionCount; region++) {
    const style = styleOf(regions[region]);
    draw(style ? `${style} pale` : 'free', region, side);
    if (style) draw(style, region, Math.ceil(regions[region].live * side));
  }
  const height = Math.ceil(regionCount / columns) * cell;
  return html`<svg viewBox="0 0 ${columns * cell} ${height}" role="img" aria-label="Region map">
    ${[...paths].map(([style, path]) => html`<path class="${style}" d="${path}"/>`)}</svg>`;
}
