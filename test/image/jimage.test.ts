import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { ImageClassPath } from '../../lib/image/boot-class-path.ts';
import { JImage } from '../../lib/image/jimage.ts';
import { jdkTool, onEachJdk } from '../support/jdks.ts';
import { scratchFolder } from '../support/processes.ts';

const imageOf = (home) => JImage.open(join(home, 'lib/modules'));

onEachJdk(t, "resources are what the JDK's jimage extracts", (t, jdk) => {
  const folder = scratchFolder(t);
  jdkTool(jdk, 'jimage', ['extract', '--dir', folder, '--include', '/java.sql/**', join(jdk.home, 'lib/modules')]);
  const image = imageOf(jdk.home);
  const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.class'));
  t.ok(files.length > 50);
  t.strictSame(
    files.filter((name) => !image.read(`/${name}`).equals(readFileSync(join(folder, name)))),
    [],
  );
  t.equal(image.read('/java.sql/java/sql/Missing.class'), undefined);
  t.strictSame(
    ['java/sql', 'java', 'no/such'].map((name) => image.moduleOf(name)),
    ['java.sql', undefined, undefined],
  );
});

onEachJdk(t, 'compressed images hold the same classes', (t, jdk) => {
  const plain = imageOf(jdk.home);
  for (const [level, compressor] of [
    ['1', 'shared strings'],
    ['2', 'zip'],
  ]) {
    const home = join(scratchFolder(t), 'image');
    jdkTool(jdk, 'jlink', ['--add-modules=java.base', `--compress=${level}`, '--output', home]);
    const compressed = imageOf(home);
    for (const name of ['java/lang/Object', 'java/lang/Math', 'java/util/stream/Collectors']) {
      const path = `/java.base/${name}.class`;
      t.ok(compressed.read(path).equals(plain.read(path)), `${name} with ${compressor}`);
    }
  }
});

onEachJdk(t, 'patches come before the image, and the appended path after', (t, jdk) => {
  const folder = scratchFolder(t);
  for (const file of ['patch/java/util/List', 'patch/fresh/One', 'extra/java/util/Map', 'extra/Two']) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, `${file}.class`), file);
  }
  const [patch, jar] = [join(folder, 'patch'), join(folder, 'extra.jar')];
  jdkTool(jdk, 'jar', ['cf', jar, '-C', join(folder, 'extra'), '.']);
  const path = new ImageClassPath(imageOf(jdk.home));
  path.patch('java.base', [patch]);
  path.append(join(folder, 'missing.jar'));
  path.append(jar);

  t.has(path.find('java/util/List'), { module: 'java.base', source: patch });
  t.has(path.find('fresh/One'), { module: 'java.base', source: patch });
  t.has(path.find('java/util/Map'), { module: 'java.base', source: 'jrt:/java.base' });
  t.has(path.find('Two'), { module: undefined, source: jar });
  t.equal(path.find('java/sql/Date', null), undefined);
  t.equal(path.find('Two', 'java.base'), undefined);
});
