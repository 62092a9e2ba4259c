// Whatever a parser is given, it succeeds or refuses with its own error. `npm run fuzz` runs this for much longer.

import assert from 'node:assert';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { decodeAll } from '../../lib/bytecode/instruction.ts';
import { stackEffect } from '../../lib/bytecode/stack-effect.ts';
import { lineNumberAt, readBootstrapMethods, readCode, readInnerClasses } from '../../lib/classfile/attributes.ts';
import { ClassFile } from '../../lib/classfile/class-file.ts';
import { parameterSlotsOf, parseMethodType, sourceSignature } from '../../lib/classfile/descriptors.ts';
import { FormatContext } from '../../lib/classfile/format-context.ts';
import { JavaException } from '../../lib/errors/java-exception.ts';
import { LaunchError } from '../../lib/errors/launch-error.ts';
import { FlagError } from '../../lib/flags/flag-error.ts';
import { FlagSettings } from '../../lib/flags/flag-settings.ts';
import { DamagedImageError, JImage } from '../../lib/image/jimage.ts';
import { parseManifest, readManifest } from '../../lib/image/manifest.ts';
import { DamagedArchiveError } from '../../lib/image/zip-archive.ts';
import { decodeArgumentFile } from '../../lib/launcher/argument-file.ts';
import { VM_FLAGS } from '../../lib/launcher/flag-table.ts';
import { Log } from '../../lib/logging/log.ts';
import { configureLog, LogOptionError } from '../../lib/logging/log-option.ts';
import { TypeTable } from '../../lib/verifier/types.ts';
import { jdks, jdkTool } from '../support/jdks.ts';
import { scratchFolder } from '../support/processes.ts';
import { ClassWorld, commonClasses } from '../verifier/class-world.ts';
import { fuzz, mutateBytes, mutateText, pick } from './fuzzer.ts';
import { sampleImage } from './sample-image.ts';

const [jdk] = jdks;
const folder = scratchFolder(t);
const world = new ClassWorld(jdk);
const classFiles = commonClasses(jdk)
  .map((name) => world.read(name))
  .filter(({ length }) => length > 1000 && length < 8000);

/** The file is made anew, as overwriting one makes some file systems wait for the disk. */
function fileOf(bytes) {
  const path = join(folder, 'input');
  rmSync(path, { force: true });
  writeFileSync(path, bytes);
  return path;
}

/** What the interpreter and the JIT take for granted in a class that has passed. */
function assertRunnable(file) {
  readInnerClasses(file.attributes);
  if (file.majorVersion >= 51) readBootstrapMethods(file.attributes);
  for (const code of file.methods.all.flatMap((method) => readCode(method) ?? [])) {
    const instructions = decodeAll(code.bytes);
    const starts = new Set(instructions.map(({ bci }) => bci));
    for (const instruction of instructions) {
      stackEffect(instruction, file.pool);
      assert(instruction.jumpTargets.every((target) => starts.has(target)));
      if (['load', 'store', 'increment', 'ret'].includes(instruction.row.form))
        assert(instruction.index < code.maxLocals);
    }
    assert(code.handlers.every(({ target }) => starts.has(target)));
    lineNumberAt(code, 0);
  }
}

fuzz(t, 'class files', { runs: 2000, refusals: [JavaException] }, (random) => {
  const original = Buffer.from(pick(random, classFiles));
  original.writeUInt16BE(pick(random, [48, 49, 50, 61, 61, 61]), 6);
  // Half of the time the constants are spared, so that the damage reaches the verifier.
  const spared = random(2) * (original.length >> 1);
  const bytes = Buffer.concat([original.subarray(0, spared), mutateBytes(random, original.subarray(spared))]);
  const refusal = world.refusalOf(bytes, pick(random, ['strict', 'anyNames']));
  if (refusal) throw refusal;
  assert.doesNotThrow(() => assertRunnable(new ClassFile(bytes, { release: jdk.feature, enablePreview: true })));
});

const DESCRIPTORS = ['()V', '(IJ[[DLjava/lang/String;)[Lp/Q$R;', '(La)b;[Z)La(;', `(${'['.repeat(255)}I)D`];

fuzz(t, 'descriptors', { runs: 3000, refusals: [JavaException] }, (random) => {
  const descriptor = mutateText(random, DESCRIPTORS);
  const pool = { size: 2, className: 'Sample', text: () => descriptor };
  new FormatContext(undefined, pool, pick(random, [48, 61]), 'strict').checkMethodType('sample', 1);
  const { parameters, result, parameterSlots } = parseMethodType(descriptor);
  assert.equal(`(${parameters.join('')})${result}`, descriptor);
  assert.equal(parameterSlotsOf(descriptor), parameterSlots);
  assert.equal(new TypeTable().signature(descriptor).parameterSlots, parameterSlots);
  sourceSignature('sample', descriptor);
});

const IMAGES = [
  sampleImage('packages', 'p', Buffer.of(0, 0, 0, 0, 1, 0, 0, 0), false),
  sampleImage('m', 'r', Buffer.from('a resource'), false),
  sampleImage('m', 'r', Buffer.from('a resource'), true),
];

function useImage(bytes, use) {
  const image = JImage.open(fileOf(bytes));
  try {
    return use(image);
  } finally {
    image.close();
  }
}

t.test('the sample images are whole', async (t) => {
  const found = IMAGES.map((bytes) => useImage(bytes, (image) => image.moduleOf('p') ?? String(image.read('/m/r'))));
  t.strictSame(found, ['packages', 'a resource', 'a resource']);
});

fuzz(t, 'module images', { runs: 1000, refusals: [DamagedImageError] }, (random) => {
  useImage(mutateBytes(random, pick(random, IMAGES)), (image) => [image.moduleOf('p'), image.read('/m/r')]);
});

const MANIFEST = 'Manifest-Version: 1.0\r\nMain-Class: a.Main\r\nClass-Path: one.jar\r\n  two.jar\r\n\r\nName: a/\r\n';

fuzz(t, 'manifests', { runs: 2000, refusals: [DamagedArchiveError] }, (random) => {
  parseManifest(Buffer.from(mutateText(random, [MANIFEST])));
});

writeFileSync(join(folder, 'manifest'), MANIFEST);
jdkTool(jdk, 'jar', ['cfm', 'sample.jar', 'manifest'], { cwd: folder });
const JAR = readFileSync(join(folder, 'sample.jar'));

fuzz(t, 'jars', { runs: 1000, refusals: [DamagedArchiveError] }, (random) => {
  readManifest(fileOf(mutateBytes(random, JAR)));
});

const ARGUMENT_FILES = ['-cp "a b\\\n   c" # note\n-Dx=\'\\t\' @@y\r\nMain', '\ufeff-Xmx1g "open'];

fuzz(t, 'argument files', { runs: 2000, refusals: [LaunchError] }, (random) => {
  const bytes = Buffer.from(mutateText(random, ARGUMENT_FILES), pick(random, ['utf8', 'utf16le']));
  decodeArgumentFile(random(2) ? bytes : mutateBytes(random, bytes), 'arguments');
});

const FLAGS = [
  '+UseG1GC',
  '-UseCompressedOops',
  'MaxHeapSize=0x10m',
  'MaxRAMPercentage=12.5e0',
  'ErrorFile=a',
  'OnError+=b',
];

const VALUES = ['512m', '0x7fG', '-12.5e3', 'true'];

fuzz(t, '-XX flags', { runs: 100, refusals: [FlagError] }, (random) => {
  // Most changes to a name only lead to the slow search for a similar one, so the value is changed more often.
  const flag =
    random(4) === 0
      ? mutateText(random, FLAGS)
      : pick(random, FLAGS).replace(/=.*/, () => `=${mutateText(random, VALUES)}`);
  new FlagSettings(VM_FLAGS, pick(random, [17, 25]), () => {}).parse(flag, 'command line');
});

const SILENCE = { write: () => {} };

/** Opens no file, wherever the option points. */
class LogWithoutFiles extends Log {
  hasOutput(name) {
    if (!super.hasOutput(name)) this.addOutput(name, SILENCE);
    return true;
  }
}

const LOG_OPTIONS = [
  'gc*=debug,class+load:stderr:time,level',
  'all=off:file="a:b":none:filecount=3',
  'disable',
  'async',
];

fuzz(t, '-Xlog', { runs: 2000, refusals: [LogOptionError] }, (random) => {
  const log = new LogWithoutFiles(SILENCE, SILENCE);
  configureLog(log, mutateText(random, LOG_OPTIONS));
  log.channel('gc').info('a line');
});
