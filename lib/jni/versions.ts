export const JNI_VERSION_1_1 = 0x0001_0001;

const VERSIONS_OF_17 = [JNI_VERSION_1_1, 0x0001_0002, 0x0001_0004, 0x0001_0006, 0x0001_0008, 0x0009_0000, 0x000a_0000];
const VERSIONS_OF_25 = [...VERSIONS_OF_17, 0x0013_0000, 0x0014_0000, 0x0015_0000, 0x0018_0000];

const versionsOf = (release: number): readonly number[] => (release > 17 ? VERSIONS_OF_25 : VERSIONS_OF_17);

export function latestVersion(release: number): number {
  return Math.max(...versionsOf(release));
}

export function isSupportedVersion(release: number, version: number): boolean {
  return versionsOf(release).includes(version);
}
