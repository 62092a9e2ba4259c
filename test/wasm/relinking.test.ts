import t from 'tap';
import { word } from '../../lib/wasm/expression.ts';
import { IMPORT_NAMESPACE, imported, MEMORY_PAGES, ModuleBuilder, routine } from '../../lib/wasm/module-builder.ts';
import { FinishedModule } from '../../lib/wasm/relinking.ts';

const memory = new WebAssembly.Memory({ initial: MEMORY_PAGES, maximum: MEMORY_PAGES, shared: true });

t.test('a moved function calls its new targets, and keeps its hints on their branches', async (t) => {
  const outside = imported('outside', ['i32'], 'i32');
  const double = routine('double', ['i32'], 'i32', (f, x) => f.return(x.mul(2)));
  const main = routine('main', ['i32'], 'i32', (f, x) => {
    f.rarely(f.call(outside, x).lt(0), () => f.tailCall(double, x));
    f.rarely(word(0), () => f.unreachable());
    f.tailCall(outside, f.call(double, x));
  });
  const first = new ModuleBuilder([], ({ body }) => !body);
  first.export(main);
  const source = new FinishedModule(first.build());
  t.same(
    source.functions.map(({ name }) => name),
    ['main', 'double'],
  );

  const increment = routine('increment', ['i32'], 'i32', (f, x) => f.return(x.add(1)));
  const targets = { ofFunction: (callee) => source.move(callee, targets), ofSlot: () => increment };
  const second = new ModuleBuilder([], () => false);
  second.export(source.move(source.functions[0], targets));
  const bytes = second.build();
  const links = new WebAssembly.Table({ element: 'anyfunc', initial: 0, maximum: 0 });
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), {
    [IMPORT_NAMESPACE]: { memory, links },
  });
  t.same([exports.main(5), exports.main(-5)], [11, -10]);

  const hinted = ({ body, hints }) => hints.map(({ offset, likely }) => [body[offset], likely]);
  t.same(hinted(new FinishedModule(bytes).functions[0]), hinted(source.functions[0]));
});
