import t from 'tap';
import { CommandLine } from '../../lib/launcher/command-line.ts';

const parse = (text, env = {}) => new CommandLine(text.split(' '), env);

t.test('the VM gets each option as one word', async (t) => {
  const line = parse('-p mods --add-opens a/b=c -Xmx1g -m app/Main -p x');
  t.strictSame(line.vmArguments, ['--module-path=mods', '--add-opens=a/b=c', '-Xmx1g', '-Djdk.module.main=app']);
  t.strictSame(line.program, { kind: 'module', name: 'app/Main', args: ['-p', 'x'] });
});

t.test("a jar's class path comes last, so it wins", async (t) => {
  t.equal(parse('-jar -cp a app.jar', { CLASSPATH: 'b' }).vmArguments.at(-1), '-Djava.class.path=app.jar');
});

t.test("a tool's arguments are its own, but for -J", async (t) => {
  const line = parse('--java-home jdk --tool javac -version -J-Xss4m @sources');
  t.has(line, { javaHome: 'jdk', action: undefined });
  t.ok(line.vmArguments.includes('-Xss4m'));
  t.has(line.program, { name: 'jdk.compiler/com.sun.tools.javac.Main', args: ['-version', '@sources'] });
  t.throws(() => parse('--tool constructor'), /no tool named constructor/);
});
