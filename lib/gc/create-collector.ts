import type { Collector, CollectorHost } from './collector.ts';
import { Epsilon } from './epsilon.ts';
import { Shenandoah } from './shenandoah.ts';

/**
 * Makes the collector that the flags choose. It does not read `host.core` until the first allocation, so the core
 * instance, which imports from it, can be made afterwards.
 */
export function createCollector(host: CollectorHost): Collector {
  return host.flags.UseEpsilonGC ? new Epsilon(host) : new Shenandoah(host);
}
