/**
 * Starts and watches the worker threads, on behalf of Java's thread. That thread may not reach its event loop for
 * minutes, so it cannot rely on a worker's events. It reads from the shared memory that a worker has started or failed,
 * and takes a worker that makes no progress for a long time to be dead.
 */

import type { Worker } from 'node:worker_threads';
import type { VmFlags } from '../flags/vm-flags.ts';
import { artifactPath } from '../host/artifacts.ts';
import { uptimeMillis } from '../host/clock.ts';
import { lazy } from '../host/lazy.ts';
import type { Address } from '../memory/address-map.ts';
import type { CollectorHost } from './collector.ts';
import type { RegionHeap } from './region-heap.ts';
import { FAILURE_TEXT, Gc } from './shared-state.ts';

const workerThreads = lazy<typeof import('node:worker_threads')>('node:worker_threads');

export interface WorkerSetup {
  readonly memory: WebAssembly.Memory;
  readonly kernelModule: WebAssembly.Module;
  readonly context: Address;
  readonly flags: VmFlags;
}

const START_TIMEOUT_MILLIS = 5000;
const NAP_MILLIS = 0.2;
/** Counted in naps and not by the clock, so that a process that was suspended does not take its workers for dead. */
const NAPS_UNTIL_GIVEN_UP = 100_000;

export class WorkerPool {
  private readonly workers: Worker[] = [];
  private startDeadline = 0;
  private lastHeartbeat = 0;
  private silentNaps = 0;
  private isStopping = false;

  /** `onChange` is called from the event loop when a worker turns out not to start. */
  constructor(
    private readonly heap: RegionHeap,
    private readonly host: CollectorHost,
    private readonly onChange: () => void,
  ) {}

  start(kernelModule: WebAssembly.Module): void {
    const { memory, flags } = this.host;
    this.startDeadline = uptimeMillis() + START_TIMEOUT_MILLIS;
    try {
      for (const context of this.heap.contexts().slice(1)) {
        const workerData: WorkerSetup = { memory: memory.wasm, kernelModule, context, flags };
        const worker = new (workerThreads().Worker)(artifactPath('gc-worker.cjs'), {
          workerData,
          execArgv: [],
          env: {},
        });
        worker.on('error', (error) => this.lost(error.message));
        worker.on('exit', (status) => this.lost(`it exited with status ${status}`));
        worker.unref();
        this.workers.push(worker);
      }
    } catch (error) {
      this.couldNotStart((error as Error).message);
    }
  }

  /** Whether a worker is running or can still be expected to. */
  get isAvailable(): boolean {
    if (this.heap.get(Gc.readyWorkers) > 0) return true;
    if (uptimeMillis() > this.startDeadline) this.couldNotStart('it did not answer');
    return this.startDeadline !== 0;
  }

  /** Ends the VM if a worker has died, since it may have left the heap half changed. */
  checkHealth(): void {
    const bytes = this.heap.get(Gc.failureBytes);
    if (bytes !== 0) this.died(this.heap.memory.view(FAILURE_TEXT, bytes).toString());
  }

  /** Waits a little for a worker to change a word. */
  readonly nap = (address: Address, value: number): void => {
    const { heap } = this;
    heap.await(address, value, NAP_MILLIS);
    this.checkHealth();
    const heartbeat = heap.get(Gc.heartbeat);
    this.silentNaps = heartbeat === this.lastHeartbeat ? this.silentNaps + 1 : 0;
    this.lastHeartbeat = heartbeat;
    if (this.silentNaps > NAPS_UNTIL_GIVEN_UP) this.died('it stopped answering');
  };

  stop(): void {
    this.isStopping = true;
    for (const worker of this.workers) void worker.terminate();
  }

  private lost(reason: string): void {
    if (this.isStopping) return;
    this.checkHealth();
    if (this.heap.get(Gc.readyWorkers) === this.workers.length) this.died(reason);
    this.couldNotStart(reason);
    this.onChange();
  }

  private couldNotStart(reason: string): void {
    if (this.startDeadline === 0) return;
    this.startDeadline = 0;
    this.host.log.channel('gc').info(`Could not start a worker (${reason}); without one, collection runs in pauses`);
  }

  private died(reason: string): never {
    this.host.fail(`a garbage collector worker died: ${reason}`);
  }
}
