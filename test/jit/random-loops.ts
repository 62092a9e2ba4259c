/**
 * Makes a Java program of loops over arrays from a seed. They mix element types, conversions, offsets and reductions, and
 * are run on arrays that overlap or are too short.
 */
import { randomChoices } from './random-choices.ts';

const INTEGERS = ['byte', 'short', 'char', 'int', 'long'];
const TYPES = [...INTEGERS, 'float', 'double'];
const METHODS = 24;

export function randomLoops(className, seed) {
  const { below, pick } = randomChoices(seed);

  function loopMethod(number) {
    const family = pick([INTEGERS, INTEGERS, ['int'], [pick(INTEGERS)], ['float'], ['double']]);
    const [first, second] = [pick(family), pick(family)];
    const isFloating = !INTEGERS.includes(first);
    const position = () => pick(['i', 'i', 'i', 'i + k', 'k + i', 'i - 1', 'i + 3']);
    const leaf = () =>
      pick([
        `a[${position()}]`,
        `b[${position()}]`,
        `c[${position()}]`,
        'a[i]',
        'b[k & 7]',
        isFloating ? 'x' : pick(['i', 'k', 'x', '77']),
      ]);
    const expression = (depth) => {
      if (depth === 0) return leaf();
      const [left, right] = [expression(depth - 1), expression(below(depth))];
      if (isFloating) return pick([`(${left} ${pick(['+', '-', '*', '/'])} ${right})`, `Math.abs(- ${left})`]);
      return pick([
        `(${left} ${pick(['+', '-', '*'])} ${right})`,
        `(${left} ${pick(['&', '|', '^'])} ${right})`,
        `(${left} ${pick(['<<', '>>', '>>>'])} ${pick(['k', '3', '9', '35'])})`,
        `((${pick(INTEGERS)}) ${left})`,
        `Math.${pick(['min', 'max'])}((int) ${left}, (int) ${right})`,
        `Math.abs(- ${left})`,
      ]);
    };
    const store = () => {
      const [array, type] = pick([
        ['a', first],
        ['b', first],
        ['c', second],
      ]);
      return `${array}[${position()}] = (${type}) ${expression(below(3))};`;
    };
    const total = isFloating ? first : pick(['int', 'long']);
    const term = () => `(${total}) ${expression(below(2))}`;
    const reduction = () =>
      pick([
        `total += ${term()};`,
        `total = total + ${term()} + ${term()};`,
        `total = Math.max(total, ${term()});`,
        `total ${isFloating ? '*' : pick(['^', '|', '&', '-'])}= ${term()};`,
      ]);
    const body = pick([[store], [store, store], [reduction], [store, reduction]]).map((part) => part());
    const declaration = `static double loop${number}(${first}[] a, ${first}[] b, ${second}[] c, int from, int to, int k, ${first} x) {
      ${total} total = k;
      for (int i = from; i < to; i++) { ${body.join(' ')} }
      return ${isFloating ? 'total' : 'Long.hashCode(total)'};
    }`;
    const run = `sum = 0;
      for (int round = 0; round < 60; round++) {
        ${first}[] a = ${first}s(100, round), b = round % 3 == 0 ? a : ${first}s(round % 11 == 10 ? 50 : 100, -round);
        ${second}[] c = ${second}s(100, round + 9);
        try { sum += Double.hashCode(loop${number}(a, b, c, 1 + round % 4, 40 + round % 43, round % 19 - round / 50 * 9, a[7])); }
        catch (ArrayIndexOutOfBoundsException e) { sum += e.getMessage().hashCode(); }
        sum = 31 * sum + java.util.Arrays.deepHashCode(new Object[] {a, b, c});
      }
      System.out.println("${className} ${number}: " + sum);`;
    return { declaration, run };
  }

  const makers = TYPES.map(
    (type) => `static ${type}[] ${type}s(int length, long seed) {
      ${type}[] array = new ${type}[length];
      for (int i = 0; i < length; i++) array[i] = (${type}) ((seed = seed * 0x5851f42d4c957f2dL + 11) >> (i & 31));
      return array;
    }`,
  );
  const methods = Array.from({ length: METHODS }, (_, number) => loopMethod(number));
  const members = [...makers, ...methods.map(({ declaration }) => declaration)];
  return `class ${className} { ${members.join('\n')} static void run() { long sum; ${methods.map(({ run }) => run).join('\n')} } }`;
}
