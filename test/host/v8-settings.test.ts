import t from 'tap';
import { isGivenToNode } from '../../lib/host/v8-settings.ts';

t.test('a V8 flag counts as given in each of its spellings', async (t) => {
  for (const word of ['--interrupt-budget=5', '--interrupt_budget=5', '--interrupt-budget', '--no-interrupt-budget']) {
    t.ok(isGivenToNode('interrupt-budget', ['--trace-gc', word]), word);
  }
  t.notOk(isGivenToNode('interrupt-budget', ['--interrupt-budget-for-maglev=5']));
});
