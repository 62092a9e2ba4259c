/** The process in which the doctor tries the host's features. It prints each result at once, in case the next kills it. */

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hostOf, reasonForPortableHost } from '../../native-sim/host/chosen-host.ts';
import { HostError } from '../../native-sim/host/host-error.ts';
import { loadKoffi } from '../host/koffi.ts';
import { IS_WINDOWS } from '../host/system.ts';
import { STDOUT, writeFully } from '../host/write-fully.ts';
import { PROBES, type Probe } from './probes.ts';
import type { Check, HostChoice } from './report.ts';
import { StandInVm } from './stand-in-vm.ts';

const PROBE_LIMIT_MILLIS = 10_000;

/** They are removed last, since Windows keeps a folder while a file in it is open. */
const folders: string[] = [];

function print(record: HostChoice | Check): void {
  writeFully(STDOUT, `${JSON.stringify(record)}\n`);
}

async function check(vm: StandInVm, name: string, probe: Probe): Promise<Check> {
  const timeUp = new Promise<never>((_, reject) => setTimeout(reject, PROBE_LIMIT_MILLIS, new Error('no answer came')));
  let folder: string | undefined;
  try {
    // Under /tmp, a socket's path is sure to be short enough.
    folder = mkdtempSync(join(process.platform === 'darwin' ? '/tmp' : tmpdir(), 'tsjava-'));
    const limit = await Promise.race([vm.finish(probe(vm.asNativeInterface, folder)), timeUp]);
    return limit ? { name, status: 'limited', detail: limit } : { name, status: 'ok' };
  } catch (error) {
    return { name, status: 'failed', detail: error instanceof HostError ? error.code : (error as Error).message };
  } finally {
    if (folder) folders.push(folder);
  }
}

async function main(): Promise<never> {
  const vm = new StandInVm();
  const chosenBecause = reasonForPortableHost() ?? (IS_WINDOWS ? 'this is Windows' : 'this is Linux, and koffi works');
  print({ layer: hostOf(vm.asNativeInterface).name, chosenBecause, koffi: loadKoffi()?.version });
  for (const [name, probe] of Object.entries(PROBES)) print(await check(vm, name, probe));
  await vm.exit();
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
  return process.exit(0);
}

main();
