import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { unpackedJdk } from '../../lib/build/development-library.ts';
import { localLibraries } from '../../lib/launcher/class-library.ts';
import { isCreatedHome } from '../../lib/launcher/java-home.ts';

export const RELEASES = [17, 25];

// A home made by --create-java-home has a javac too, but no HotSpot to compare with.
const isRealJdk = ({ home }) => ['bin/javac', 'lib/server'].every((path) => existsSync(join(home, path)));
const installed = localLibraries(process.env).filter((library) => isRealJdk(library) && !isCreatedHome(library.home));

/** One real JDK for each release that is installed, the oldest first. */
export const jdks =
  installed.length > 0
    ? RELEASES.flatMap((release) => installed.find(({ feature }) => feature === release) ?? [])
    : [unpackedJdk()];

/** Makes a subtest for each release, which is skipped where that release is not installed. */
export function onEachJdk(t, name, body) {
  for (const release of RELEASES) {
    const jdk = jdks.find(({ feature }) => feature === release);
    t.test(`${name} on ${release}`, { skip: !jdk && `JDK ${release} is not installed` }, async (t) => body(t, jdk));
  }
}

/** Runs one of a real JDK's commands, for a test's set-up, and returns its output. */
export function jdkTool(jdk, name, args, options = {}) {
  return execFileSync(join(jdk.home, 'bin', name), args, { encoding: 'utf8', stdio: 'pipe', ...options });
}
