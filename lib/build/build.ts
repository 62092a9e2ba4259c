/**
 * `npm run build [-- --out DIR]`. Everything that can be done ahead of a launch is done here:
 *
 *     cached-start.ts        ->  tsjava.cjs        the command
 *     lib/launcher/main.ts   ->  vm.cjs            what it loads, with V8's bytecode for it in vm.bytecode
 *                        ->  vm-windows.cjs    the same for Windows; see windows-twins.ts
 *     version-only.ts        ->  version-only.cjs  what it loads instead for `-version` alone, with bytecode too
 *     lib/index.ts           ->  index.cjs         the Node API, for `import` and `require` alike
 *     desktop-natives.ts     ->  desktop.cjs       what the VM loads for a program that draws, with its files in desktop/
 *     lib/doctor/doctor.ts   ->  doctor.cjs        `--doctor`, which starts probe-main.ts as doctor-probes.cjs
 *     NAME-worker.ts         ->  NAME-worker.cjs   a worker thread's entry
 *     NAME.wasm.ts           ->  NAME.wasm         the bytes that its default export returns
 *     NAME.tsv               ->  NAME.tsv          a table that is read on demand
 *
 * A build into dist/ also brings the option lists of the manual page up to date.
 */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { setFlagsFromString } from 'node:v8';
import { type BuildOptions, build, type Plugin } from 'esbuild';
import {
  type BundleFiles,
  compileBundle,
  DESKTOP_BUNDLE,
  SHARED_EXCEPTION_MODULE,
  stampOf,
  UNIX_VM_BUNDLE,
  VERSION_BUNDLE,
  WINDOWS_VM_BUNDLE,
} from '../host/bundles.ts';
import { PRODUCT_VERSION } from '../product.ts';
import { desktopFiles } from './desktop-files.ts';
import { updateManual } from './manual.ts';
import { WINDOWS_TWINS } from './windows-twins.ts';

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

/** Packing edits the manifest, which must not make it another build and so outdate the prebuilt cache. */
const ONLY_VERSION: Plugin = {
  name: 'take only the version from the manifest',
  setup: ({ onLoad }) =>
    onLoad({ filter: /package\.json$/ }, ({ path }) => {
      if (path !== join(root, 'package.json')) return undefined;
      return { contents: JSON.stringify({ version: PRODUCT_VERSION }), loader: 'json' };
    }),
};

async function bundled(entry: string, options: BuildOptions = { packages: 'external' }): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [entry],
    absWorkingDir: root,
    bundle: true,
    platform: 'node',
    target: 'node20',
    format: 'cjs',
    define: { 'import.meta.filename': '__filename', 'import.meta.dirname': '__dirname' },
    logLevel: 'silent',
    ...options,
    plugins: [ONLY_VERSION, ...(options.plugins ?? [])],
    write: false,
  });
  return outputFiles[0].text;
}

async function bundle(entry: string, name: string, out: string, options?: BuildOptions): Promise<void> {
  publish(join(out, `${name}.cjs`), Buffer.from(await bundled(entry, options)));
}

/** A cached script cannot use `import()`, so what it imports that way is bundled with it. */
async function bundleWithBytecode(
  entry: string,
  files: BundleFiles,
  out: string,
  generated: readonly Uint8Array[] = [],
  plugins: Plugin[] = [],
): Promise<void> {
  const body = await bundled(entry, {
    plugins,
    supported: { 'dynamic-import': false },
    // Every launch reads the text. The names stay, for profiles and crash reports.
    minifyWhitespace: true,
    lineLimit: 200,
    banner: { js: '(function (require, __filename, __dirname) { const module = {};' },
    footer: { js: 'return module.exports; })' },
  });
  const hash = createHash('sha256').update(body).update(Buffer.concat(generated));
  const bytes = Buffer.from(`// ${hash.digest('hex')}\n${body}`);
  const source = bytes.toString('latin1');
  // V8 would otherwise leave out every function that has not run yet.
  setFlagsFromString('--no-lazy');
  const script = compileBundle(source, files.source);
  setFlagsFromString('--lazy');
  publish(join(out, files.bytecode), Buffer.concat([Buffer.from(stampOf(source)), script.createCachedData()]));
  publish(join(out, files.source), bytes);
}

const SHARE_EXCEPTION: Plugin = {
  name: 'share JavaException',
  setup: ({ onResolve }) =>
    onResolve({ filter: /\/java-exception\.ts$/ }, () => ({ path: SHARED_EXCEPTION_MODULE, external: true })),
};

async function buildDesktop(out: string): Promise<void> {
  for (const [name, content] of Object.entries(desktopFiles(root))) {
    const file = join(out, 'desktop', name);
    mkdirSync(dirname(file), { recursive: true });
    publish(file, content);
  }
  const entry = join(root, 'native-sim/java.desktop/desktop-natives.ts');
  await bundleWithBytecode(entry, DESKTOP_BUNDLE, out, [], [SHARE_EXCEPTION]);
}

async function generateWasm(file: string, out: string): Promise<Uint8Array> {
  const generator: { default: () => Uint8Array } = await import(pathToFileURL(file).href);
  const bytes = generator.default();
  publish(join(out, basename(file, '.ts')), bytes);
  return bytes;
}

/** A build outside the project still has to find the packages that it loads. */
function linkPackages(out: string): void {
  const link = join(out, 'node_modules');
  if (!out.startsWith(root + sep) && !existsSync(link)) symlinkSync(join(root, 'node_modules'), link, 'junction');
}

const { values } = parseArgs({ options: { out: { type: 'string' } } });
const out = resolve(values.out ?? join(root, 'dist'));
mkdirSync(out, { recursive: true });
linkPackages(out);
// The API's declarations, which `npm run build:types` adds, describe a CommonJS file.
mkdirSync(join(out, 'types'), { recursive: true });
publish(join(out, 'types/package.json'), Buffer.from(JSON.stringify({ type: 'commonjs' })));
for (const file of sourcesEndingIn('.tsv')) publish(join(out, basename(file)), readFileSync(file));
if (values.out === undefined) updateManual(join(root, 'man/tsjava.1'));

// One step's failure does not hold up the others, so a run shows every fault.
const results = await Promise.allSettled([
  bundle(join(root, 'lib/launcher/cached-start.ts'), 'tsjava', out),
  Promise.all(sourcesEndingIn('.wasm.ts').map((file) => generateWasm(file, out))).then((wasm) =>
    Promise.all([
      bundleWithBytecode(join(root, 'lib/launcher/main.ts'), UNIX_VM_BUNDLE, out, wasm),
      bundleWithBytecode(join(root, 'lib/launcher/main.ts'), WINDOWS_VM_BUNDLE, out, wasm, [WINDOWS_TWINS]),
    ]),
  ),
  bundleWithBytecode(join(root, 'lib/launcher/version-only.ts'), VERSION_BUNDLE, out),
  buildDesktop(out),
  bundle(join(root, 'lib/index.ts'), 'index', out),
  // chalk is an ES module, which `require` cannot load.
  bundle(join(root, 'lib/doctor/doctor.ts'), 'doctor', out, { external: ['commander', 'yauzl'] }),
  bundle(join(root, 'lib/doctor/probe-main.ts'), 'doctor-probes', out),
  bundle(join(root, 'lib/doctor/probe-main.ts'), 'doctor-probes-windows', out, { plugins: [WINDOWS_TWINS] }),
  ...sourcesEndingIn('-worker.ts').map((file) => bundle(file, basename(file, '.ts'), out)),
]);
for (const result of results) {
  if (result.status === 'fulfilled') continue;
  const isBundleError = 'errors' in result.reason;
  console.error(isBundleError ? result.reason.message : result.reason);
  process.exitCode = 1;
}
