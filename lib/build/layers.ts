/** The rule that imports point down. A *unit* is native-sim, or a folder or file directly in lib/. */
import { posix } from 'node:path';

/** Each unit's height, which is 0 at the bottom. */
export type Layers = ReadonlyMap<string, number>;

const NATIVE_INTERFACE = 'lib/runtime/native-interface.ts';

/** Apart from the native interface, native-sim sees nothing above this unit. */
const HIGHEST_FOR_NATIVES = 'memory';

/** Reads the diagram, in which each row names its units between the first two bars. */
export function parseLayers(architecture: string): Layers {
  const diagram = /^```layers\r?\n([^`]*)```/m.exec(architecture)?.[1] ?? '';
  const rows = [...diagram.matchAll(/^│([^│]*)│/gm)].map(([, names]) => names.trim().split(/\s+/));
  return new Map(rows.reverse().flatMap((names, height) => names.map((name) => [name, height] as const)));
}

function unitOf(file: string): string {
  const [top, next] = file.split('/');
  return top === 'lib' ? next : top;
}

/** An implementation of the host interface. Only its own files, and those that choose a host, may import from it. */
const HOST_IMPLEMENTATION = /^native-sim\/host\/[^/]+\//;
const HOST_CHOOSER = /^native-sim\/host\/chosen-host\./;
/** The exception: Windows takes some parts from the portable host. */
const BORROWING_HOST = 'native-sim/host/windows/';
const BORROWED_HOST = 'native-sim/host/portable/';

function bypassesHostInterface(file: string, target: string): boolean {
  const folder = HOST_IMPLEMENTATION.exec(target)?.[0];
  const borrows = folder === BORROWED_HOST && file.startsWith(BORROWING_HOST);
  return folder !== undefined && !file.startsWith(folder) && !borrows && !HOST_CHOOSER.test(file);
}

export function importFaults(layers: Layers, file: string, source: string): string[] {
  const unit = unitOf(file);
  const height = layers.get(unit);
  if (height === undefined) return [`${unit} has no place in the layers of docs/architecture.md`];
  const isAllowed = (target: string): boolean => {
    const targetHeight = layers.get(unitOf(target)) ?? Number.POSITIVE_INFINITY;
    if (bypassesHostInterface(file, target)) return false;
    if (unitOf(target) === unit) return true;
    if (unit !== 'native-sim') return targetHeight < height;
    return target === NATIVE_INTERFACE || targetHeight <= (layers.get(HIGHEST_FOR_NATIVES) ?? 0);
  };
  return [...source.matchAll(/(?:from |import ?\(?|module )'(\.[^']+\.ts)'/g)]
    .map(([, specifier]) => posix.join(posix.dirname(file), specifier))
    .filter((target) => !isAllowed(target))
    .map((target) => `${unit} may not import ${target}; see the layers in docs/architecture.md`);
}
