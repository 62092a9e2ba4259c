import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { jdks, jdkTool, onEachJdk } from '../support/jdks.ts';
import { execute, scratchFolder, tsjava } from '../support/processes.ts';

onEachJdk(t, 'a created home passes for a JDK', async (t, jdk) => {
  const home = join(scratchFolder(t), "o'clock né");
  t.strictSame(await tsjava(jdk, ['--create-java-home', home]), { status: 0, stdout: `${home}\n`, stderr: '' });
  t.equal(readFileSync(join(home, 'release'), 'utf8'), readFileSync(join(jdk.home, 'release'), 'utf8'));

  const { stderr } = await execute(join(home, 'bin/java'), ['-XshowSettings:properties', '-version']);
  t.ok(stderr.includes(`java.home = ${home}\n`));
  t.match(stderr, /^tsjava 64-Bit/m);
  t.has(await execute(join(home, 'bin/jar'), ['-J-Xmx64m', '--version']), { stdout: `jar ${jdk.version}\n` });
  t.has(await execute(join(home, 'bin/java'), ['--create-java-home', home]), { status: 0 }, 'it can renew itself');
  t.has(await execute(join(home, 'bin/java'), ['-version']), { status: 0 });
});

t.test('a folder that holds anything else is left alone', async (t) => {
  const folder = scratchFolder(t);
  mkdirSync(join(folder, 'bin'));
  writeFileSync(join(folder, 'bin/java'), 'precious');
  t.match(await tsjava(jdks[0], ['--create-java-home', folder]), {
    status: 1,
    stderr: /^tsjava: error: .* is not empty/,
  });
  t.match(await tsjava(jdks[0], ['--create-java-home', join(folder, 'bin/java')]), {
    status: 1,
    stderr: /Not a directory/,
  });
  t.strictSame(readdirSync(folder, { recursive: true }), ['bin', 'bin/java']);
  t.equal(readFileSync(join(folder, 'bin/java'), 'utf8'), 'precious');
});

onEachJdk(t, 'a compressed jlink image works as a library', async (t, jdk) => {
  const cwd = scratchFolder(t);
  jdkTool(jdk, 'jlink', ['--add-modules=java.logging', '--compress=2', '--output', 'slim'], { cwd });
  writeFileSync(
    join(cwd, 'Slim.java'),
    `public class Slim {
      public static void main(String[] args) throws Exception {
        System.out.println(java.util.logging.Level.INFO.getLocalizedName());
        System.out.println(Object.class.getResourceAsStream("Object.class").readAllBytes().length);
        System.out.println(ModuleLayer.boot().modules().size());
      }
    }`,
  );
  jdkTool(jdk, 'javac', ['Slim.java'], { cwd });
  const stdout = jdkTool({ home: join(cwd, 'slim') }, 'java', ['Slim'], { cwd });
  t.strictSame(await tsjava(jdk, ['--java-home', 'slim', 'Slim'], { cwd }), { status: 0, stdout, stderr: '' });

  await tsjava(jdk, ['--java-home', 'slim', '--create-java-home', 'home'], { cwd });
  t.strictSame(readdirSync(join(cwd, 'home/bin')), ['java', 'keytool'], 'only the tools that it has get scripts');
});
