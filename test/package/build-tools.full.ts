/** Real tools, with a folder from --create-java-home as their only Java. */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import t from 'tap';
import { jdks } from '../support/jdks.ts';
import { hasDebianPackage, NODE_APPS } from '../support/packages.ts';
import { cleanEnvironment, execute, scratchFolder, tsjava } from '../support/processes.ts';

const SECONDS = 600;

t.setTimeout(1_800_000);
const home = join(scratchFolder(t), 'jdk');
await tsjava(jdks.at(-1), ['--create-java-home', home]);
const env = cleanEnvironment({ JAVA_HOME: home, PATH: `${home}/bin:${process.env.PATH}` });
// vnu-jar would download a Java if this one did not answer.
assert.match((await execute('java', ['-version'], { env })).stderr, /^openjdk version .*^tsjava/ms);

const HELLO = `public class Hello {
  public static void main(String[] args) { System.out.println("built on " + System.getProperty("java.vm.vendor")); }
}`;

function project(t, files) {
  const cwd = scratchFolder(t);
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  return { cwd, env, seconds: SECONDS };
}

const needsDebian = (name) => ({ skip: !hasDebianPackage(name) && `${name} is not installed`, timeout: 0 });
const needsNpm = (name) => ({ skip: !existsSync(join(NODE_APPS, name)) && `${name} is not installed`, timeout: 0 });

t.test('ant compiles, packs and forks', needsDebian('ant'), async (t) => {
  const options = project(t, {
    'src/Hello.java': HELLO,
    'build.xml': `<project default="run"><target name="run">
      <mkdir dir="classes"/>
      <javac srcdir="src" destdir="classes" includeantruntime="false"/>
      <jar destfile="hello.jar" basedir="classes"><manifest><attribute name="Main-Class" value="Hello"/></manifest></jar>
      <java jar="hello.jar" fork="true" failonerror="true"/>
    </target></project>`,
  });
  t.match(await execute('ant', [], options), { status: 0, stdout: /built on tsjava\s+BUILD SUCCESSFUL/ });
});

t.test('mvn compiles offline', needsDebian('libmaven-compiler-plugin-java'), async (t) => {
  const plugin = (name) => {
    const versions = readdirSync(`/usr/share/maven-repo/org/apache/maven/plugins/${name}`);
    const newest = versions.sort(new Intl.Collator('en', { numeric: true }).compare).at(-1);
    return `<plugin><artifactId>${name}</artifactId><version>${newest}</version></plugin>`;
  };
  const options = project(t, {
    'src/main/java/Hello.java': HELLO,
    'pom.xml': `<project><modelVersion>4.0.0</modelVersion>
      <groupId>test</groupId><artifactId>hello</artifactId><version>1</version>
      <properties><maven.compiler.release>17</maven.compiler.release></properties>
      <build><plugins>${plugin('maven-compiler-plugin')}${plugin('maven-resources-plugin')}</plugins></build>
    </project>`,
  });
  const args = ['--offline', '--batch-mode', '--show-version', '-Dmaven.repo.local=/usr/share/maven-repo', 'compile'];
  const built = await execute('mvn', args, options);
  t.match(built, { status: 0, stdout: `runtime: ${home}\n` });
  t.has(await execute('java', ['-cp', 'target/classes', 'Hello'], options), { stdout: 'built on tsjava\n' });
});

t.test("vnu-jar's command checks a page", needsNpm('vnu-jar'), async (t) => {
  const options = project(t, { 'page.html': '<!DOCTYPE html><html lang="en"><title>Page</title><img src="a.png">' });
  const result = await execute(process.execPath, [join(NODE_APPS, 'vnu-jar/vnu-jar.js'), 'page.html'], options);
  t.match(result, { status: 1, stderr: /error: An “img” element must have an “alt” attribute/ });
});

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

t.test("wiremock's command serves a stub", needsNpm('wiremock'), async (t) => {
  const stub = { request: { method: 'GET', url: '/hello' }, response: { status: 200, body: 'from the stub' } };
  const { cwd } = project(t, { 'mappings/hello.json': JSON.stringify(stub) });
  const port = await freePort();
  const args = [join(NODE_APPS, 'wiremock/index.js'), '--bind-address', '127.0.0.1', '--port', String(port)];
  const server = spawn(process.execPath, args, { cwd, env, detached: true, stdio: ['ignore', 'ignore', 'inherit'] });
  t.teardown(() => server.exitCode === null && process.kill(-server.pid, 'SIGKILL'));

  let response = null;
  for (let tries = 0; !response && server.exitCode === null && tries < SECONDS; tries++) {
    await setTimeout(1000);
    response = await fetch(`http://127.0.0.1:${port}/hello`).catch(() => null);
  }
  t.equal(await response?.text(), 'from the stub');
});
