/** Random signatures against a C compiler's idea of the calling convention. */
import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import t from 'tap';
import { hasDebianPackage } from '../support/packages.ts';
import { scratchFolder } from '../support/processes.ts';
import { compile, skip } from './run.ts';

const C_TYPES = { B: 'signed char', S: 'short', I: 'int', J: 'long', F: 'float', D: 'double' };

const scalar = fc.constantFrom(...Object.keys(C_TYPES));
const struct = fc.array(scalar, { minLength: 2, maxLength: 4 }).map((members) => members.join(''));
const signature = fc.array(fc.oneof(scalar, struct), { minLength: 1, maxLength: 16, size: 'max' });

function definitionOf(type) {
  const members = [...type].map((letter, index) => `${C_TYPES[letter]} m${index};`);
  return `typedef ${type.length === 1 ? C_TYPES[type] : `struct { ${members.join(' ')} }`} ${type};`;
}

function relayOf([result, ...parameters], number) {
  const names = parameters.map((_, index) => `p${index}`);
  const declared = parameters.map((type, index) => `${type} ${names[index]}`);
  const callback = `${result} (*callback)(${parameters})`;
  return `${result} relay${number}(${[callback, ...declared]}) { return callback(${names}); }`;
}

const lacksCompiler = !['gcc', 'libc6-dev'].every(hasDebianPackage) && 'gcc is not installed';

t.test('values pass through C into a callback, and back', { skip: skip || lacksCompiler }, async (t) => {
  const cwd = scratchFolder(t);
  const signatures = fc.sample(signature, { seed: 1, numRuns: 30 * Number(process.env.FUZZ_SCALE ?? 1) });
  const input = [...[...new Set(signatures.flat())].map(definitionOf), ...signatures.map(relayOf)].join('\n');
  execFileSync('gcc', ['-shared', '-fPIC', '-o', 'librelays.so', '-x', 'c', '-'], { cwd, input });
  const { stdout, stderr } = await compile('Relays', cwd)(signatures.map(String));
  t.equal(stderr + stdout, `${signatures.flat().length}\n`);
});
