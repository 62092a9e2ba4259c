/** The report as text for people. */
import { isatty } from 'node:tty';
import { Chalk } from 'chalk';
import { STDOUT } from '../host/write-fully.ts';
import type { CacheReport, HostReport, JarReport, LibraryReport, NodeReport, Report } from './report.ts';

const LABEL_WIDTH = 20;
const MAX_LISTED = 12;

const hasColour = isatty(STDOUT) && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
const { bold, green, yellow, red } = new Chalk({ level: hasColour ? 1 : 0 });
const COLOURS = { ok: green, limited: yellow, failed: red };

/** Names come from the jar, and must not be able to steer the terminal. */
function printable(text: string): string {
  return text.replace(/(?!\n)\p{Cc}/gu, '?');
}

function row(label: string, ...values: readonly string[]): string[] {
  const shown =
    values.length > MAX_LISTED ? [...values.slice(0, MAX_LISTED), `and ${values.length - MAX_LISTED} more`] : values;
  const lines = (shown.length > 0 ? shown : ['none']).flatMap((value) => printable(value).split('\n'));
  return lines.map((line, index) => `  ${(index === 0 ? label : '').padEnd(LABEL_WIDTH)}${line}`);
}

function systemRows(node: NodeReport): string[] {
  const system = [node.platform, node.architecture, node.libc, node.systemRelease].filter(Boolean).join(', ');
  return [...row(node.runtime, `${node.version} at ${node.path}`), ...row('system', system)];
}

function libraryRows(library: LibraryReport): string[] {
  if ('problem' in library) return row('class library');
  return row('class library', `Java ${library.version} at ${library.home}`, `because ${library.chosenBecause}`);
}

function cacheRows({ folder, state, files, bytes }: CacheReport): string[] {
  const size = files > 0 ? `, ${files} files, ${Math.ceil(bytes / 1e6)} MB` : '';
  return row('cache', folder === undefined ? state : `${folder}: ${state}${size}`);
}

function checkRows({ checks }: HostReport): string[] {
  return checks.map(
    ({ name, status, detail }) =>
      `  ${name.padEnd(LABEL_WIDTH)}${COLOURS[status](status)}${detail ? `: ${detail}` : ''}`,
  );
}

function jarRows({
  mainClass,
  release,
  classes,
  nestedJars = [],
  nativeLibraries = [],
  missingFeatures = [],
}: JarReport): string[] {
  if (classes === undefined) return ['  It could not be read.'];
  const libraries = nativeLibraries.map(
    ({ path, system, processors }) => `${path}: ${system} ${processors.join(', ')}`,
  );
  return [
    ...row('main class', mainClass ?? 'none'),
    ...row('classes', release === undefined ? '0' : `${classes}, which need Java ${release}`),
    ...row('nested jars', ...nestedJars),
    ...row('native libraries', ...libraries.map((line) => line.trimEnd())),
    ...row('missing features', ...missingFeatures.map(({ feature, usedBy }) => `${feature}, in ${usedBy.join(', ')}`)),
  ];
}

function verdict({ jar, ok }: Report): string {
  if (!jar) return ok ? green('tsjava works on this system.') : red('tsjava does not work fully on this system.');
  if (!ok) return red('The jar cannot run.');
  return green(jar.warnings.length > 0 ? 'The jar can run, but see the warnings.' : 'The jar can run.');
}

export function formatReport(report: Report): string {
  const { host, jar } = report;
  const lines = [
    bold(`tsjava ${report.tsjava}`),
    ...systemRows(report.node),
    ...libraryRows(report.library),
    ...row('host layer', `${host.layer}, because ${host.chosenBecause}`),
    ...row('koffi', host.koffi ?? 'not loaded'),
    ...cacheRows(report.cache),
    '',
    bold('Checks'),
    ...checkRows(host),
    ...(jar ? ['', bold(printable(jar.path)), ...jarRows(jar)] : []),
    '',
    ...(jar?.warnings ?? []).map((warning) => `${yellow('warning:')} ${printable(warning)}`),
    ...report.problems.map((problem) => `${red('problem:')} ${printable(problem)}`),
    verdict(report),
  ];
  return `${lines.join('\n')}\n`;
}
