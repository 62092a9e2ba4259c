/** Part of `npm run lint`: fails on an import that does not point down the layers that docs/architecture.md draws. */
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { importFaults, parseLayers } from './layers.ts';

const root = resolve(import.meta.dirname, '../..');
const layers = parseLayers(readFileSync(join(root, 'docs/architecture.md'), 'utf8'));
const sources = ['lib', 'native-sim']
  .flatMap((top) => readdirSync(join(root, top), { recursive: true, encoding: 'utf8' }).map((file) => join(top, file)))
  .filter((file) => file.endsWith('.ts'));
for (const file of sources) {
  for (const fault of importFaults(layers, file.replaceAll(sep, '/'), readFileSync(join(root, file), 'utf8'))) {
    console.error(`${file}: ${fault}`);
    process.exitCode = 1;
  }
}
