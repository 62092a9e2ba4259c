/** The report as one HTML page. It has no script and loads nothing: radio buttons step through the region maps. */
import { KB, MB } from '../../memory/address-map.ts';
import { hasGenerations } from '../flags.ts';
import { Gc } from '../shared-state.ts';
import { bucketMillis, histogram, OLD_STYLE, REGION_STYLES, regionGrid, showMillis, timeline } from './charts.ts';
import { html, type Markup } from './markup.ts';
import { type Moment, type Recording, regionsOf } from './recording.ts';

const styleSheet = (): Markup => html`
  :root { color-scheme: light dark; font: 15px/1.45 system-ui, sans-serif; }
  body { max-width: 960px; margin: 2rem auto; padding: 0 1rem; }
  h1 { margin-bottom: 0.3rem; }
  h2 { font-size: 1.1rem; margin: 1.6rem 0 0.5rem; }
  code { overflow-wrap: anywhere; }
  dl { display: flex; flex-wrap: wrap; gap: 0.6rem 2rem; }
  dt, .note { color: #778; font-size: 0.85rem; }
  dd { margin: 0; font-size: 1.15rem; }
  table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
  th, td { padding: 0.15rem 0.5rem; text-align: right; border-bottom: 1px solid #8883; }
  th:first-child, td:first-child { text-align: left; }
  svg text { font-size: 12px; fill: #778; }
  .grid { stroke: #8883; }
  .curve { fill: none; stroke: #3573b9; stroke-width: 1.2; }
  .area { fill: #3573b922; }
  .mark { fill: #3573b9; }
  .evacuate { fill: #e08a1e; }
  .update { fill: #2f9e6e; }
  .other { fill: #8a8f98; }
  .pause { fill: #d1453b; }
  .humongous { fill: #8e5bc0; }
  .old { fill: #9a6b3f; }
  .free { fill: #8882; }
  .pale { opacity: 0.3; }
  .legend svg { width: 0.8rem; margin: 0 0.3rem 0 0.9rem; }
  .legend svg:first-child { margin-left: 0; }
  .maps { display: flex; flex-wrap: wrap; }
  .maps input { appearance: none; flex: 1; height: 1.1rem; margin: 0 1px 0.5rem 0; background: #8884; cursor: pointer; }
  .maps input:checked { background: #3573b9; }
  .maps figure { display: none; order: 1; width: 100%; margin: 0; }
  .maps input:checked + figure { display: block; }
  figcaption { min-height: 4.5em; }
`;

/** The length that this share of the pauses did not exceed, to within a bucket. */
function percentile(buckets: readonly number[], share: number): number {
  let left = Math.ceil(share * buckets.reduce((sum, count) => sum + count, 0));
  for (const [bucket, count] of buckets.entries()) {
    left -= count;
    if (left <= 0) return bucketMillis(bucket);
  }
  return 0;
}

function summary({ heap, flags, cycleCount, pausesByName, pauseBuckets }: Recording, exit: Moment): Markup {
  const totals = [...pausesByName.values()];
  const pausedMillis = totals.reduce((sum, { millis }) => sum + millis, 0);
  const longest = Math.max(0, ...totals.map(({ longestMillis }) => longestMillis));
  const figures = {
    Collector: flags.UseEpsilonGC ? 'Epsilon' : `${flags.ShenandoahGCMode}, ${flags.ShenandoahGCHeuristics}`,
    Heap: `${heap.capacityBytes / MB} MB`,
    'Run time': `${(exit.millis / 1000).toFixed(2)} s`,
    Cycles: String(cycleCount),
    Paused: `${((100 * pausedMillis) / exit.millis).toFixed(2)}%`,
    'Median pause': showMillis(Math.min(percentile(pauseBuckets, 0.5), longest)),
    '95% of pauses': showMillis(Math.min(percentile(pauseBuckets, 0.95), longest)),
    'Longest pause': showMillis(longest),
  };
  return html`<dl>${Object.entries(figures).map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;
}

function pauseTable({ pausesByName }: Recording): Markup {
  const rows = [...pausesByName].map(([name, { count, millis, longestMillis }]) => {
    const times = [millis / count, longestMillis, millis].map((time) => html`<td>${showMillis(time)}</td>`);
    return html`<tr><td>${name}</td><td>${count}</td>${times}</tr>`;
  });
  return html`<table><tr><th>Pause</th><th>Count</th><th>Mean</th><th>Longest</th><th>Total</th></tr>${rows}</table>`;
}

function regionMaps({ heap, flags, maps }: Recording): Markup {
  const kinds = [...Object.values(REGION_STYLES), { label: 'free', style: 'free' }];
  const shown = hasGenerations(flags) ? [OLD_STYLE, ...kinds] : kinds;
  const nameOf = (label: string): string => (label === 'regular' && hasGenerations(flags) ? 'young' : label);
  const styles = new Map(shown.map(({ label, style }) => [nameOf(label), style]));
  const legend = [...styles].map(
    ([label, style]) => html`<svg viewBox="0 0 1 1"><rect class="${style}" width="1" height="1"/></svg>${label}`,
  );
  const figures = maps.items.map((map, index) => {
    const title = `GC(${map.cycle}) ${map.occasion}`;
    const grid = regionGrid(regionsOf(map, heap.regionBytes), heap.get(Gc.touchedRegions));
    return html`<input type="radio" name="map" title="${title}" ${index === 0 ? 'checked' : ''}>
      <figure>${grid}<figcaption><b>${title}</b>. Trigger: ${map.trigger}</figcaption></figure>`;
  });
  return html`<p class="note">Each square is a region of ${heap.regionBytes / KB} KB, filled as far as it is live. Click
    on the strip, then step through the cycles with the arrow keys. ${thinningNote(maps.stride)}</p>
    <p class="legend note">${legend}</p><div class="maps">${figures}</div>`;
}

const thinningNote = (stride: number): string => (stride > 1 ? `One cycle in ${stride} is shown.` : '');

export function renderReport(recording: Recording, commandLine: string, exit: Moment): string {
  const { steps, pauseBuckets } = recording;
  const details = html`<h2>Pauses</h2>${histogram(pauseBuckets)}${pauseTable(recording)}
    <h2>Regions</h2>${regionMaps(recording)}`;
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>Garbage collection report</title><style>${styleSheet()}</style></head>
<body><h1>Garbage collection report</h1><code>tsjava ${commandLine}</code>${summary(recording, exit)}
<h2>Heap use and phases</h2>${timeline(steps.items, exit)}<p class="note">${thinningNote(steps.stride)}</p>
${recording.cycleCount > 0 ? details : html`<p>The heap was never collected.</p>`}</body></html>
`.text;
}
