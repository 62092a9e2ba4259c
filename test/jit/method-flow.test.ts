import t from 'tap';
import { opcodeNamed } from '../../lib/bytecode/table.ts';
import { Liveness } from '../../lib/jit/analysis/liveness.ts';
import { MethodFlow } from '../../lib/jit/analysis/method-flow.ts';

/** Each item is a label (`name:`), an instruction, or a branch and its label. */
function assemble(items, handlers = []) {
  const labels = {};
  const bytes = [];
  const jumps = [];
  for (const item of items) {
    const [name, label] = item.split(' ');
    if (name.endsWith(':')) labels[name.slice(0, -1)] = bytes.length;
    else if (label) jumps.push({ at: bytes.push(opcodeNamed(name), 0, 0) - 3, label });
    else bytes.push(opcodeNamed(name));
  }
  const buffer = Buffer.from(bytes);
  for (const { at, label } of jumps) buffer.writeInt16BE(labels[label] - at, at + 1);
  const table = handlers.map(([start, end, target]) => ({
    start: labels[start],
    end: labels[end],
    target: labels[target],
  }));
  return { flow: new MethodFlow({ bytes: buffer, handlers: table, maxLocals: 4 }), labels };
}

t.test("a loop's blocks are together, though its exit lies among them", async (t) => {
  const { flow, labels } = assemble(['head:', 'iload_0', 'ifne body', 'exit:', 'return', 'body:', 'nop', 'goto head']);
  t.same(
    flow.order.map(({ start }) => start),
    [labels.head, labels.body, labels.exit],
  );
  t.same(
    flow.order.map(({ loopEnd }) => loopEnd),
    [2, 0, 0],
  );
});

t.test('what cannot be compiled says why', async (t) => {
  const twoEntries = ['iload_0', 'ifne second', 'first:', 'nop', 'second:', 'iload_1', 'ifne first', 'return'];
  t.equal(assemble(twoEntries).flow.obstacle, 'it has an irreducible loop');
  t.equal(assemble(['jsr routine', 'routine:', 'return']).flow.obstacle, 'it has subroutines');
});

t.test('a local that only a handler reads is live where that handler applies', async (t) => {
  const items = ['try:', 'lload_0', 'pop2', 'end:', 'return', 'handler:', 'pop', 'fload_3', 'freturn'];
  const { flow, labels } = assemble(items, [['try', 'end', 'handler']]);
  const liveness = new Liveness(flow);
  t.same(liveness.before(flow.blockAt(0), 0), ['J', undefined, undefined, 'F']);
  t.same(liveness.before(flow.blockAt(0), labels.end), [undefined, undefined, undefined, undefined]);
});
