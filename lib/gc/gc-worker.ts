/**
 * The program of a worker thread. It takes slices of whatever job is posted, and sleeps when there is none. It never
 * returns to its event loop, since it talks to Java's thread only through the shared memory.
 */
import { workerData } from 'node:worker_threads';
import { Memory } from '../memory/memory.ts';
import { CopySpace } from './copy-space.ts';
import { JobBoard } from './job-board.ts';
import { instantiateKernel } from './kernel/kernel.ts';
import { Laborer } from './laborer.ts';
import { RegionHeap } from './region-heap.ts';
import { Roots } from './roots.ts';
import { FAILURE_TEXT, FAILURE_TEXT_BYTES, Gc } from './shared-state.ts';
import type { WorkerSetup } from './worker-pool.ts';

const NAP_MILLIS = 0.1;

function hire(heap: RegionHeap, { kernelModule, context, flags }: WorkerSetup): Laborer {
  // The thread that is waited for may be about to grow the memory.
  const nap = (address: number, value: number): void => {
    heap.memory.leave();
    heap.await(address, value, NAP_MILLIS);
    heap.memory.enter();
  };
  const copySpace = new CopySpace(heap, context, flags.ShenandoahOOMDuringEvacALot, nap);
  const kernel = instantiateKernel(kernelModule, heap.memory, copySpace);
  return new Laborer(heap, new Roots(heap), flags, kernel, context);
}

function workSlice({ memory }: RegionHeap, laborer: Laborer): boolean {
  memory.enter();
  try {
    return laborer.workSlice();
  } finally {
    memory.leave();
  }
}

function work(heap: RegionHeap, laborer: Laborer): never {
  const board = new JobBoard(heap);
  heap.add(Gc.readyWorkers, 1);
  for (;;) {
    if (!workSlice(heap, laborer)) board.restUntilWork();
    else if (heap.get(Gc.sleepers) > 0 && board.hasListedWork) board.wakeWorkers();
  }
}

function reportDeath(heap: RegionHeap, reason: string): void {
  if (heap.get(Gc.failureBytes) !== 0) return;
  heap.set(Gc.failureBytes, heap.memory.view(FAILURE_TEXT, FAILURE_TEXT_BYTES).write(reason));
  heap.add(Gc.idleSignal, 1);
  heap.notify(Gc.idleSignal);
}

const setup = workerData as WorkerSetup;
const memory = new Memory(setup.memory);
memory.enter();
const heap = new RegionHeap(memory);
const laborer = hire(heap, setup);
memory.leave();
process.on('exit', (status) => reportDeath(heap, `it exited with status ${status}`));
try {
  work(heap, laborer);
} catch (error) {
  reportDeath(heap, error instanceof Error ? (error.stack ?? error.message) : String(error));
}
