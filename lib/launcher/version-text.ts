/** What `-version` and its family print. The forms for standard error are the old ones, with the version in quotes. */
import { withSystemLineEnds } from '../host/system.ts';
import { STDERR } from '../host/write-fully.ts';
import { PRODUCT_VERSION, VM_NAME } from '../product.ts';
import type { VmOptions } from '../vm-options.ts';
import { type LibraryBuild, readLibraryBuild } from './library-build.ts';
import { executionMode } from './system-properties.ts';

/** Two lines about the class library, and one about the VM. */
export function versionText({ library, bootClassPath, flags }: VmOptions, stream: number): string {
  const { launcherName, runtimeName, vendorVersion, version, releaseDate } = readLibraryBuild(library, bootClassPath);
  const shown = stream === STDERR ? `version "${version.toShortString()}"` : version.toShortString();
  const lines = [
    [launcherName, shown, releaseDate, version.isLongTermSupport && 'LTS'],
    [runtimeName, vendorVersion, `(build ${version})`],
    [VM_NAME, `(build ${PRODUCT_VERSION}, ${executionMode(flags)})`],
  ];
  return withSystemLineEnds(lines.map((words) => `${words.filter(Boolean).join(' ')}\n`).join(''));
}

export function fullVersionText({ launcherName, version }: LibraryBuild, stream: number): string {
  return stream === STDERR ? `${launcherName} full version "${version}"\n` : `${launcherName} ${version}\n`;
}
