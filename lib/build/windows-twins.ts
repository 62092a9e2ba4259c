/**
 * In the bundles for Windows, `NAME.windows.ts` takes the place of `NAME.ts`. Such a *twin* has the exports that its
 * importers need, and may itself import the file that it replaces.
 */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Plugin } from 'esbuild';

export const WINDOWS_TWINS: Plugin = {
  name: 'Windows twins',
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\..*\.ts$/ }, ({ path, resolveDir, importer }) => {
      const twin = resolve(resolveDir, path.replace(/\.ts$/, '.windows.ts'));
      return twin !== importer && existsSync(twin) ? { path: twin } : undefined;
    }),
};
