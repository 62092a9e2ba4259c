import { join } from 'node:path';

/**
 * The path of a file that the build makes, such as `core.wasm` or `gc-worker.cjs`. A bundle finds it beside itself.
 * Source that runs under test finds it in dist/, or in the folder that `TSJAVA_DIST` names.
 */
export function artifactPath(fileName: string): string {
  const isBundled = !import.meta.filename.endsWith('.ts');
  if (isBundled) return join(import.meta.dirname, fileName);
  return join(process.env.TSJAVA_DIST ?? join(import.meta.dirname, '../../dist'), fileName);
}
