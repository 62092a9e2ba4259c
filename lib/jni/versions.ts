export const JNI_VERSION_1_1 = 0x0001_0001;
const JNI_VERSION_10 = 0x000a_0000;
const JNI_VERSION_24 = 0x0018_0000;

export function latestVersion(release: number): number {
  return release > 17 ? JNI_VERSION_24 : JNI_VERSION_10;
}
