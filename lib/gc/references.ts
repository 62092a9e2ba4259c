/**
 * The part of reference processing that runs on Java's thread. It keeps the list of cleared references that wait for
 * the reference handler, and decides how long soft references last.
 */
import { uptimeMillis } from '../host/clock.ts';
import { type Address, MB, type Ref } from '../memory/address-map.ts';
import { Control } from '../memory/layout.ts';
import type { CollectorHost } from './collector.ts';
import type { RegionHeap } from './region-heap.ts';
import { Gc } from './shared-state.ts';

const END_OF_TIME = 2n ** 63n - 1n;

export class References {
  /** What `SoftReference.clock` holds: the uptime in milliseconds when references were last processed. */
  private clockMillis = 0;

  constructor(
    private readonly heap: RegionHeap,
    private readonly host: CollectorHost,
  ) {}

  get hasPending(): boolean {
    return this.heap.get(Gc.pendingReferences) !== 0;
  }

  takePending(): Ref {
    const heal = this.host.core.healReference as (slot: Address) => number;
    const store = this.host.core.storeReference as (slot: Address, value: Ref) => void;
    const first = heal(Gc.pendingReferences) >>> 0;
    store(Gc.pendingReferences, 0);
    return first;
  }

  /** Before marking. The more of the heap is free, the longer a soft reference may go unused. */
  setSoftPolicy(clearsAll: boolean): void {
    const { heap } = this;
    const { flags } = this.host;
    const freeMegabytes = Math.floor((heap.capacityBytes - heap.estimatedLiveBytes) / MB);
    const deadline = Math.max(this.clockMillis - freeMegabytes * flags.SoftRefLRUPolicyMSPerMB, 0);
    const isUnconditional = clearsAll || flags.ShenandoahAlwaysClearSoftRefs;
    heap.memory.data.setBigInt64(Gc.softDeadline, isUnconditional ? END_OF_TIME : BigInt(deadline), true);
  }

  /** After clearing: moves what was cleared to the pending list, and gives how many that was. */
  enqueueCleared(): number {
    const { heap } = this;
    const first = heap.exchange(Gc.firstCleared, 0);
    if (first !== 0) {
      const link = heap.get(Gc.lastCleared) + heap.get(Control.discoveredOffset);
      heap.set(link, heap.exchange(Gc.pendingReferences, first));
    }
    this.clockMillis = Math.floor(uptimeMillis());
    const clock = heap.get(Control.softClockAddress);
    if (clock !== 0) heap.memory.data.setBigInt64(clock, BigInt(this.clockMillis), true);
    return heap.exchange(Gc.clearedCount, 0);
  }
}
