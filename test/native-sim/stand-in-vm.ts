import { StandInVm } from '../../lib/doctor/stand-in-vm.ts';

/** A stand-in VM that ends with the test, and keeps Node alive until then as the scheduler would. */
export function standInVm(t) {
  const vm = new StandInVm();
  const keepAlive = setInterval(() => {}, 60_000);
  t.teardown(async () => {
    await vm.exit();
    clearInterval(keepAlive);
  });
  return vm;
}

export const { finish } = StandInVm.prototype;
