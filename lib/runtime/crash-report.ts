/** What is printed when the VM itself is at fault. */
import { writeFileSync } from 'node:fs';
import { JavaException } from '../errors/java-exception.ts';
import { STDERR, writeFully } from '../host/write-fully.ts';
import type { Vm } from './vm.ts';

/** What a shell reports for a process that aborted. */
export const CRASH_STATUS = 134;

const SHOWN_FRAMES = 40;

function javaStack(vm: Vm): string[] {
  try {
    return vm.stack
      .frames(SHOWN_FRAMES)
      .map(({ method, bci }) => `  at ${method.holder.binaryName}.${method.key} @${bci}`);
  } catch {
    return ['  (damaged)'];
  }
}

export function reportCrash(vm: Vm, error: unknown): void {
  const { library, properties, inputArguments, flags } = vm.options;
  const cause =
    error instanceof JavaException
      ? `${error.className}: ${error.message}`
      : error instanceof Error
        ? error.stack
        : String(error);
  const lines = [
    'A fatal error has been detected by tsjava. This is a fault of the VM, not of the program.',
    '',
    ...String(cause).split('\n'),
    '',
    'Interpreted Java frames:',
    ...javaStack(vm),
    '',
    `tsjava ${properties.get('java.vm.version')}, class library ${library.version}, Node ${process.version}, ${process.platform}-${process.arch}`,
    `Options: ${inputArguments.join(' ')}`,
  ];
  const report = lines.map((line) => `# ${line}`.trimEnd()).join('\n');
  writeFully(STDERR, `${report}\n`);
  if (!flags.ErrorFile) return;
  const file = flags.ErrorFile.replaceAll('%p', String(process.pid));
  try {
    writeFileSync(file, `${report}\n`);
  } catch {
    writeFully(STDERR, `# The report could not be written to ${file}.\n`);
  }
}
