// The first step of `npm run setup`. It is JavaScript because it installs what runs the TypeScript.
const { spawnSync } = require('node:child_process');
const { existsSync } = require('node:fs');

const STDERR = 2;
const INSTALL = ['ci', '--no-global', '--prefix', '.', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];

if (!existsSync('node_modules/tsx')) {
  // Standard output may be that of `npm pack --json`.
  const { status } = spawnSync(process.execPath, [process.env.npm_execpath, ...INSTALL], {
    stdio: ['ignore', STDERR, STDERR],
  });
  process.exitCode = status ?? 1;
}
