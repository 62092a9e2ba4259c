/** `_JAVA_LAUNCHER_DEBUG` shows what the launcher made of @files, variables and wildcards, in the lines that `java` uses. */
import type { CommandLine } from './command-line.ts';
import type { LibraryBuild } from './library-build.ts';

export const TRACE_VARIABLE = '_JAVA_LAUNCHER_DEBUG';

const MARKER = `----${TRACE_VARIABLE}----`;

/** `argv` is the command and its expanded arguments. */
export function launchTrace(argv: readonly string[], line: CommandLine, build: LibraryBuild): string {
  const { program, vmArguments, tool } = line;
  const numbered = (words: readonly string[], label: string): string[] =>
    words.map((word, index) => `    ${label}[${String(index).padStart(2)}] = '${word}'`);
  const programLines = program && [
    `Main class is '${program.name}'`,
    `App's argc is ${program.args.length}`,
    ...numbered(program.args, 'argv'),
  ];
  return [
    MARKER,
    'Launcher state:',
    `\tFirst application arg index: ${program ? argv.length - program.args.length : -1}`,
    '\tdebug:on',
    `\tjavargs:${tool ? 'on' : 'off'}`,
    `\tprogram name:${tool ?? 'java'}`,
    `\tlauncher name:${build.launcherName}`,
    `\tfullversion:${build.version}`,
    'Command line args:',
    ...argv.map((word, index) => `argv[${index}] = ${word}`),
    'JavaVM args:',
    ...numbered(vmArguments, 'option'),
    ...(programLines ?? []),
    `${MARKER}\n`,
  ].join('\n');
}
