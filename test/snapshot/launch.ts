import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { cleanEnvironment, execute, tsjava } from '../support/processes.ts';

export const Event = {
  madeBoot: 'Made a boot snapshot',
  madeProgram: 'Made a program snapshot',
  restoredBoot: 'Restored a boot snapshot',
  restoredProgram: 'Restored a program snapshot',
  restoredPrebuiltBoot: 'Restored a prebuilt boot snapshot',
  restoredPrebuiltLibrary: 'Restored a prebuilt library snapshot',
};

/** The environment of a launch that has only this cache, and nothing from the build. */
export const onlyCache = (cache) => ({ TSJAVA_CACHE_DIR: cache, TSJAVA_PREBUILT_DIR: join(cache, 'none') });

/** Checks that a launch ends as it does on `java`, and gives what the cache did. */
export async function launchBoth(t, jdk, cache, words, { env = {}, ...options } = {}) {
  const wanted = await execute(join(jdk.home, 'bin/java'), words, { env: cleanEnvironment(env), ...options });
  const found = await tsjava(jdk, ['-Xlog:cds:stderr:none', ...words], {
    env: { ...onlyCache(cache), ...env },
    ...options,
  });
  t.strictSame([found.status, found.stdout], [0, wanted.stdout]);
  return found.stderr.split('\n').filter(Boolean);
}

export function filesOf(cache, kind) {
  return readdirSync(cache)
    .filter((name) => name.startsWith(kind))
    .map((name) => join(cache, name));
}
