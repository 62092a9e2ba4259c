/**
 * Makes a Java program from a seed. Its methods mix every kind of value with loops, switches, arrays, short-lived
 * objects, virtual calls, monitors and exceptions, and it prints a checksum of each over many arguments.
 */
import { randomChoices } from './random-choices.ts';

const TYPES = ['int', 'long', 'float', 'double'];
const INTERESTING = {
  int: ['0', '1', '-1', '7', '31', '255', '-1000', 'Integer.MIN_VALUE', 'Integer.MAX_VALUE'],
  long: ['0L', '1L', '-1L', '63L', '0x123456789abL', 'Long.MIN_VALUE', 'Long.MAX_VALUE'],
  float: ['0f', '-0f', '1.5f', '-3e10f', 'Float.NaN', 'Float.POSITIVE_INFINITY'],
  double: ['0.0', '-0.0', '0.1', '1e300', '-2.5', 'Double.NaN'],
};
const METHODS = 14;
const ROUNDS = 400;

const PRELUDE = `
  static class Cell {
    int intField; long longField; float floatField; double doubleField; byte small; char letter; Cell next;
    Cell(int a, long b) { intField = a; longField = b; }
    int mix(int x) { return x * 31 + intField; }
  }
  static class Odd extends Cell { Odd(int a) { super(a, 1); } int mix(int x) { return x ^ small; } }
  static class Rare extends Cell { Rare() { super(3, 4); } synchronized int mix(int x) { return 100 / (x & 15); } }
  static int intStatic; static long longStatic; static float floatStatic; static double doubleStatic;
  static Cell shared = new Cell(1, 2);
  static int[] intArray = new int[8]; static long[] longArray = new long[8];
  static float[] floatArray = new float[8]; static double[] doubleArray = new double[8];
  static class Stop extends RuntimeException { final int code; Stop(int code) { super(null, null, false, false); this.code = code; } }
  static final class Halt extends Stop { Halt(int code) { super(code); } }
  static int risky(int x, int round) {
    if ((x & 7) == 3) throw new Stop(x);
    if (round > 200 && (x & 7) == 5) throw new Halt(x);
    return x >> 1;
  }
  static synchronized int locked(int x, int round) { try { return risky(x, round); } catch (Halt halt) { return halt.code; } }
  static int deep(int x, int round) { return (x & 48) == 0 ? risky(x, round) : deep(x - 16, round) + 1; }
  static Cell pick(int x, int round) { return round > 300 && x % 7 == 0 ? new Rare() : (x & 1) == 0 ? shared : new Odd(x); }
`;

export function randomProgram(className, seed) {
  const { below, pick } = randomChoices(seed);
  const variable = (type) => `${type}${below(3)}`;
  let names = 0;
  let callable = 0;

  // One index in a few hundred is out of bounds.
  const index = () => (below(12) === 0 ? `(${variable('int')} & 255) % 255 / 31` : `${variable('int')} & 7`);
  const place = (type) =>
    pick([
      () => variable(type),
      () => variable(type),
      () => variable(type),
      () => `${type}Static`,
      () => `${pick(['shared', 'cell', 'cell'])}.${type}Field`,
      () => `${type}Array[${index()}]`,
    ])();

  function expression(type, depth) {
    if (depth === 0) return below(4) === 0 ? `(${pick(INTERESTING[type])})` : place(type);
    const same = () => expression(type, depth - 1);
    const isInteger = type === 'int' || type === 'long';
    const forms = [
      () => `(${same()} ${pick(['+', '-', '*'])} ${same()})`,
      () => `(${same()} ${pick(['/', '%'])} ${isInteger && below(4) > 0 ? `(${same()} | 1)` : same()})`,
      () => `((${type}) ${expression(pick(TYPES), depth - 1)})`,
      () => `(${condition(depth - 1)} ? ${same()} : ${same()})`,
      () => `Math.${pick(['min', 'max'])}(${same()}, ${same()})`,
      () => `(- ${same()})`,
    ];
    if (isInteger) {
      forms.push(() => `(${same()} ${pick(['&', '|', '^'])} ${same()})`);
      forms.push(() => `(${same()} ${pick(['<<', '>>', '>>>'])} ${expression('int', depth - 1)})`);
    }
    if (type === 'int') {
      forms.push(() => `((${pick(['byte', 'char', 'short'])}) ${same()} + cell.${pick(['small', 'letter'])})`);
      forms.push(() => `pick(${same()}, round).mix(${same()})`);
      forms.push(() => `${pick(['risky', 'locked', 'deep'])}(${same()}, round)`);
      forms.push(() => `(new int[] {${same()}, ${same()}})[${below(2)}]`);
      forms.push(() => `(pick(${same()}, round) instanceof Odd ? 3 : 5)`);
    }
    return pick(forms)();
  }

  function condition(depth) {
    const type = pick(TYPES);
    const test = `${expression(type, depth)} ${pick(['<', '<=', '>', '>=', '==', '!='])} ${expression(type, depth)}`;
    return pick([test, test, `!(${test})`, `round > ${200 + below(200)} && ${test}`, `round % 5 == 0 || ${test}`]);
  }

  function statement(depth, loop) {
    const type = pick(TYPES);
    const block = (inner = loop) => `{ ${statement(depth - 1, inner)} ${statement(depth - 1, inner)} }`;
    const simple = [
      () => `${place(type)} ${pick(['=', '+=', '*='])} ${expression(type, 2)};`,
      () => `${variable(type)} = ${expression(type, 2)};`,
      () => `cell.${pick(['small', 'letter'])} += ${expression('int', 1)};`,
      () =>
        `{ Cell made = new Cell(${expression('int', 1)}, ${variable('long')}); made.next = cell; int0 += made.next.mix(made.intField); }`,
      () => `if (round == ${250 + below(150)}) shared = cell;`,
    ];
    if (loop) simple.push(() => `if (${condition(0)}) ${pick(['break', 'continue'])} ${loop};`);
    else if (callable > 0)
      simple.push(() => `long0 ^= method${below(Math.min(callable, 4))}(${expression('int', 1)}, round);`);
    if (depth === 0) return pick(simple)();
    const name = `n${names++}`;
    return pick([
      () => `if (${condition(1)}) ${block()} else ${block()}`,
      () => `${name}: for (int ${name} = 0; ${name} < ${2 + below(5)}; ${name}++) { int1 += ${name}; ${block(name)} }`,
      () =>
        `switch (${expression('int', 1)} % 9) { case 0: ${block()} case ${pick([1, 1000])}: ${block()} break; case -2: case 2: ${block()} }`,
      () => `try ${block()} catch (ArithmeticException | ArrayIndexOutOfBoundsException ${name}) ${block()}`,
      () => {
        const risk = `${variable('int')} += ${pick(['risky', 'locked', 'deep'])}(${variable('int')} + round, round);`;
        const body = `{ ${block()} ${risk} if (${condition(0)}) throw new Halt(int1); ${block()} }`;
        return `try ${body} catch (${pick(['Stop', 'Halt'])} ${name}) { int2 += ${name}.code; ${block()} }`;
      },
      () => `try ${block()} finally { int2++; }`,
      () => `synchronized (shared) ${block()}`,
      () => pick(simple)(),
    ])();
  }

  const methods = Array.from({ length: METHODS }, (_, number) => {
    callable = number;
    const locals = TYPES.map(
      (type) => `${type} ${type}0 = seed, ${type}1 = round, ${type}2 = ${pick(INTERESTING[type])};`,
    );
    const sum = 'int0 + 3 * int1 + 5 * int2 + long0 + 7 * long1 + long2 + cell.intField + cell.longField + cell.small';
    const bits =
      'Float.floatToIntBits(float0 + float1) + Double.doubleToLongBits(double0 - double2 + cell.doubleField)';
    return `static long method${number}(int seed, int round) {
      ${locals.join(' ')} Cell cell = new Cell(seed, round);
      ${Array.from({ length: 3 }, () => statement(2)).join('\n      ')}
      return ${sum} + ${bits};
    }`;
  });
  const runs = methods.map(
    (_, number) => `sum = 0;
      for (int round = 0; round < ${ROUNDS}; round++) {
        try { sum = sum * 31 + method${number}(round * 0x9e3779b9 >> (round & 31), round); }
        catch (RuntimeException e) { sum += e.getClass().getName().length(); }
      }
      System.out.println("${className} ${number}: " + sum);`,
  );
  return `class ${className} { ${PRELUDE} ${methods.join('\n')} static void run() { long sum; ${runs.join('\n')} } }`;
}
