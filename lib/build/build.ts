/**
 * `npm run build [-- --out DIR]`. Everything that can be done ahead of a launch is done here:
 *
 *     lib/launcher/main.ts   ->  tsjava.cjs        the command
 *     NAME-worker.ts         ->  NAME-worker.cjs   a worker thread's entry
 *     NAME.wasm.ts           ->  NAME.wasm         the bytes that its default export returns
 */
import { existsSync, mkdirSync, readdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';

const root = resolve(import.meta.dirname, '../..');

function sourcesEndingIn(suffix: string): string[] {
  return ['lib', 'native-sim']
    .map((folder) => join(root, folder))
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((file) => join(folder, file)))
    .filter((file) => file.endsWith(suffix));
}

/** Replaces the file in one step, so that a VM that starts meanwhile never reads half of it. */
function publish(file: string, content: Uint8Array): void {
  const staging = `${file}.${process.pid}`;
  writeFileSync(staging, content);
  renameSync(staging, file);
}

async function bundle(out: string): Promise<void> {
  const workers = sourcesEndingIn('-worker.ts').map((file) => ({ in: file, out: basename(file, '.ts') }));
  const { outputFiles } = await build({
    entryPoints: [{ in: join(root, 'lib/launcher/main.ts'), out: 'tsjava' }, ...workers],
    absWorkingDir: root,
    outdir: out,
    outExtension: { '.js': '.cjs' },
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node20',
    format: 'cjs',
    define: { 'import.meta.filename': '__filename', 'import.meta.dirname': '__dirname' },
    write: false,
  });
  for (const { path, contents } of outputFiles) publish(path, contents);
}

async function generateWasm(out: string): Promise<void> {
  for (const file of sourcesEndingIn('.wasm.ts')) {
    const generator: { default: () => Uint8Array } = await import(pathToFileURL(file).href);
    publish(join(out, basename(file, '.ts')), generator.default());
  }
}

/** A build outside the project still has to find the packages that it loads. */
function linkPackages(out: string): void {
  const link = join(out, 'node_modules');
  if (!out.startsWith(`${root}/`) && !existsSync(link)) symlinkSync(join(root, 'node_modules'), link);
}

const { values } = parseArgs({ options: { out: { type: 'string' } } });
const out = resolve(values.out ?? join(root, 'dist'));
mkdirSync(out, { recursive: true });
linkPackages(out);
await bundle(out);
await generateWasm(out);
