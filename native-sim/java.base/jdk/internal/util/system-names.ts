/** `os.name`, `os.version` and `os.arch`, by which jars choose their native libraries. */

import { lazy } from '../../../../../lib/host/lazy.ts';
import { readSystemFile } from '../../../../host/system-file.ts';

const os = lazy<typeof import('node:os')>('node:os');

const ARCHITECTURES: Readonly<Record<string, string | undefined>> = {
  x64: 'amd64',
  arm64: 'aarch64',
  ppc64: 'ppc64le',
  loong64: 'loongarch64',
};
const MAC_VERSION_FILE = '/System/Library/CoreServices/SystemVersion.plist';

/**
 * Linux's class library of release 17 looks at the name. One that starts with "Mac" makes it load classes that it does
 * not have, and it starts no process unless it finds "OS X". Jars commonly test for "Darwin" or "mac" as well.
 */
const MAC_NAME_17 = 'Darwin (Mac OS X)';

export function systemNames(release: number): { name: string; version: string; architecture: string } {
  const architecture = ARCHITECTURES[process.arch] ?? process.arch;
  if (process.platform !== 'darwin') return { name: os().type(), version: os().release(), architecture };
  const version = readSystemFile(MAC_VERSION_FILE)?.match(/>ProductVersion<\/key>\s*<string>([^<]+)/)?.[1];
  return {
    name: release === 17 ? MAC_NAME_17 : 'Mac OS X',
    version: version ?? os().release(),
    architecture: architecture === 'amd64' ? 'x86_64' : architecture,
  };
}
