/** Workers that do not start, and workers that die. */
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { Gc } from '../../lib/gc/shared-state.ts';
import { artifactPath } from '../../lib/host/artifacts.ts';
import { KB } from '../../lib/memory/address-map.ts';
import { scratchFolder } from '../support/processes.ts';
import { RandomMutator } from './random-mutator.ts';
import { SyntheticVm } from './synthetic-vm.ts';

/** A VM whose worker's file is changed by `edit`, or is missing. */
function vmWithWorker(t, edit) {
  const folder = scratchFolder(t);
  copyFileSync(artifactPath('gc-kernel.wasm'), join(folder, 'gc-kernel.wasm'));
  if (edit) writeFileSync(join(folder, 'gc-worker.cjs'), edit(readFileSync(artifactPath('gc-worker.cjs'), 'utf8')));
  const usual = process.env.TSJAVA_DIST;
  process.env.TSJAVA_DIST = folder;
  const vm = new SyntheticVm();
  t.teardown(() => {
    vm.shutDown();
    if (usual === undefined) delete process.env.TSJAVA_DIST;
    else process.env.TSJAVA_DIST = usual;
  });
  return vm;
}

function churnForever(vm) {
  for (;;) vm.allocate(vm.types.bytes, KB);
}

t.test('no worker starts before the first cycle', async (t) => {
  const vm = new SyntheticVm();
  t.teardown(() => vm.shutDown());
  let started = 0;
  process.on('worker', () => started++);
  for (let count = 0; count < 1000; count++) vm.allocate(vm.types.bytes, KB);
  vm.poll();
  await new Promise(setImmediate);
  t.equal(started, 0);
  await vm.collect();
  t.same([started, vm.memory.word(Gc.readyWorkers)], [1, 1]);
});

t.test('if no worker can start, collection goes on', async (t) => {
  const vm = vmWithWorker(t);
  const mutator = new RandomMutator(vm, 1);
  mutator.run(300_000);
  t.ok(vm.collector.statistics().cycles.count > 0, 'even before the failure is known');
  await vm.collect();
  t.match(vm.lines.join('\n'), /Could not start a worker .* collection runs in pauses/);
  vm.lines.length = 0;
  mutator.run(500_000);
  t.ok(mutator.checkEverything() > 1000);
  t.same([vm.count(/Pause (Degenerated|Full)/) > 0, vm.count(/Concurrent/)], [true, 0]);
});

t.test('a worker that throws ends the VM with its error', async (t) => {
  const vm = vmWithWorker(t, (text) => text.replace('workSlice() {', '$& throw new Error("planted fault");'));
  t.throws(() => churnForever(vm), /a garbage collector worker died: Error: planted fault/);
});

t.test('a worker that vanishes in the middle of a slice ends the VM', async (t) => {
  const vm = vmWithWorker(t, (text) => text.replace('board.leave();', 'process.exit(9);'));
  t.throws(() => churnForever(vm), /a garbage collector worker died: it exited with status 9/);
});
