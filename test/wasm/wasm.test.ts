import fc from 'fast-check';
import t from 'tap';
import { BYTECODES, opcodeNamed, WASM_TYPES } from '../../lib/bytecode/table.ts';
import { Memory } from '../../lib/memory/memory.ts';
import { copyBytes, findMismatch } from '../../lib/stubs/bytes.ts';
import { i32, i64 } from '../../lib/wasm/expression.ts';
import { IMPORT_NAMESPACE, ModuleBuilder, routine } from '../../lib/wasm/module-builder.ts';
import { holds } from '../support/properties.ts';

const memory = new Memory();

function instantiate(definition) {
  const builder = new ModuleBuilder([]);
  builder.export(definition);
  const imports = { [IMPORT_NAMESPACE]: { memory: memory.wasm } };
  return new WebAssembly.Instance(new WebAssembly.Module(builder.build()), imports).exports[definition.name];
}

function bytecode(name) {
  const { inputs, output, emit } = BYTECODES[opcodeNamed(name)];
  const params = inputs.map((kind) => WASM_TYPES[kind]);
  return instantiate(routine(name, params, WASM_TYPES[output], (f, ...args) => f.return(emit(f, ...args))));
}

holds(t, 'constants survive their encoding', fc.integer(), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), (small, large) => {
  const sum = routine('sum', [], 'i64', (f) => f.return(i32(small).to('i64').xor(i64(large))));
  return instantiate(sum)() === (BigInt(small) ^ large);
});

t.test('operands of the wrong type are refused when the code is generated', async (t) => {
  t.throws(() => i32(1).add(i64(1)), /expected i32, found i64/);
});

t.test('the table has each opcode at its number', async (t) => {
  t.equal(BYTECODES.length, 202);
  t.same(['aload_0', 'iadd', 'iinc', 'ifeq', 'invokevirtual', 'jsr_w'].map(opcodeNamed), [42, 96, 132, 153, 182, 201]);
});

t.test("arithmetic follows Java where WebAssembly's differs", async (t) => {
  t.equal(bytecode('idiv')(-(2 ** 31), -1), -(2 ** 31));
  t.equal(bytecode('lrem')(-(2n ** 63n), -1n), 0n);
  t.same([Number.NaN, 1e20, -1e20].map(bytecode('d2i')), [0, 2 ** 31 - 1, -(2 ** 31)]);
  t.same([bytecode('dcmpl')(Number.NaN, 0), bytecode('dcmpg')(Number.NaN, 0), bytecode('fcmpl')(-0, 0)], [-1, 1, 0]);
});

const BASE = 0x10000;
const copy = instantiate(copyBytes);
const mismatch = instantiate(findMismatch);
const content = fc.uint8Array({ minLength: 400, maxLength: 400 });

holds(t, 'copying bytes is memmove', content, fc.nat(200), fc.nat(200), fc.nat(200), (bytes, to, from, count) => {
  memory.bytes.set(bytes, BASE);
  copy(BASE + to, BASE + from, count);
  return memory.view(BASE, bytes.length).equals(bytes.slice().copyWithin(to, from, from + count));
});

holds(t, 'a mismatch counts only within the runs', content, fc.nat(60), fc.nat(60), (bytes, changed, count) => {
  for (const start of [BASE, 2 * BASE]) memory.bytes.set(bytes, start);
  memory.bytes[BASE + changed] ^= 1;
  return mismatch(BASE, 2 * BASE, count) === Math.min(changed, count);
});
