import t from 'tap';
import { jdks } from '../support/jdks.ts';
import { ClassWorld } from './class-world.ts';

const LOCALS = 60_000;
const [NOP, ICONST_0, ISTORE, GOTO, RETURN, WIDE] = [0, 3, 54, 167, 177, 196];
const Frame = { chopOne: 250, appendOne: 252, full: 255 };
const TEXTS = ['Wide', 'java/lang/Object', 'run', '()V', 'Code', 'StackMapTable'];

const u2 = (...values) => values.flatMap((value) => [value >> 8, value & 0xff]);
const sized = (bytes) => [...u2(bytes.length >> 16, bytes.length & 0xffff), ...bytes];
const repeated = (count, bytes) => new Array(count).fill(bytes).flat();
const text = (value) => TEXTS.indexOf(value) + 1;

/** A class with one static method of very many variables. */
function classWith(version, code, stackMaps) {
  const texts = TEXTS.flatMap((each) => [1, ...u2(each.length), ...Buffer.from(each)]);
  const pool = [...u2(TEXTS.length + 3), ...texts, 7, ...u2(text('Wide')), 7, ...u2(text('java/lang/Object'))];
  const attributes = stackMaps ? [...u2(1, text('StackMapTable')), ...sized(stackMaps)] : u2(0);
  const body = sized([...u2(1, LOCALS), ...sized(code), ...u2(0), ...attributes]);
  const method = [...u2(0x8, text('run'), text('()V'), 1, text('Code')), ...body];
  const header = u2(0x1, TEXTS.length + 1, TEXTS.length + 2, 0, 0);
  return Buffer.from([...u2(0xcafe, 0xbabe, 0, version), ...pool, ...header, ...u2(1), ...method, ...u2(0)]);
}

function inferred(joins) {
  const jumps = repeated(joins, [GOTO, ...u2(3)]);
  return classWith(49, [ICONST_0, WIDE, ISTORE, ...u2(LOCALS - 1), ...jumps, RETURN]);
}

function checked(joins) {
  const first = [Frame.full, ...u2(0, LOCALS), ...repeated(LOCALS, [0]), ...u2(0)];
  const changes = repeated(joins / 2, [Frame.chopOne, ...u2(0), Frame.appendOne, ...u2(0), 0]);
  return classWith(52, [...repeated(joins, [NOP]), RETURN], [...u2(joins + 1), ...first, ...changes]);
}

const world = new ClassWorld(jdks[0]);
t.teardown(() => world.close());

for (const make of [inferred, checked]) {
  t.test(`${make.name} frames may be large, but not without bound`, async (t) => {
    t.equal(world.refusalOf(make(50)), undefined);
    t.match(world.refusalOf(make(20_000)), { className: 'java/lang/OutOfMemoryError', message: /too large to verify/ });
  });
}
