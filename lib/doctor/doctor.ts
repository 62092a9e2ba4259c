/**
 * `tsjava --doctor [JAR] [--json]`: tells whether tsjava works on this system, and whether a jar can run on it.
 * It runs none of the jar's code. It is a bundle of its own, which only this option loads.
 */
import { Command, CommanderError } from 'commander';
import { STDERR, STDOUT, writeFully } from '../host/write-fully.ts';
import type { RunDoctor } from '../launcher/launch.ts';
import { PRODUCT_VERSION } from '../product.ts';
import { examineJar } from './jar-report.ts';
import type { Report } from './report.ts';
import { formatReport } from './report-text.ts';
import { describeCache, describeLibrary, describeNode, tryHost } from './system-report.ts';

function parse(args: readonly string[]): { jar: string | undefined; json: boolean; javaHome: string | undefined } {
  const command = new Command('tsjava --doctor')
    .description('Check that tsjava works on this system, and that a jar can run on it.')
    .argument('[jar]', 'a jar to examine, with the jars inside it')
    .option('--json', 'print the report as JSON', false)
    .option('--java-home <folder>', 'the class library to use')
    .configureOutput({
      writeOut: (text) => writeFully(STDOUT, text),
      writeErr: (text) => writeFully(STDERR, text),
      outputError: (text, write) => write(`tsjava: ${text}`),
    })
    .exitOverride()
    .parse(args, { from: 'user' });
  const { json, javaHome } = command.opts();
  return { jar: command.args[0], json, javaHome };
}

async function examine(jar: string | undefined, javaHome: string | undefined, env: NodeJS.ProcessEnv): Promise<Report> {
  const { library, chosen } = describeLibrary(javaHome, env);
  const host = await tryHost(chosen);
  const jarReport = jar === undefined ? undefined : await examineJar(jar, chosen, host);
  const problems = [
    ...('problem' in library ? [library.problem] : []),
    ...host.checks.filter(({ status }) => status === 'failed').map(({ name, detail }) => `${name}: ${detail}`),
    ...(jarReport?.problems ?? []),
  ];
  // A failed check is a problem in itself, but a jar may well run without that feature.
  const startsVm = host.checks.some(({ name, status }) => name === 'virtual machine' && status === 'ok');
  const ok = jarReport ? startsVm && jarReport.problems.length === 0 : problems.length === 0;
  return {
    tsjava: PRODUCT_VERSION,
    node: describeNode(),
    library,
    host,
    cache: describeCache(env),
    jar: jarReport,
    problems,
    ok,
  };
}

export const runDoctor: RunDoctor = async (args, javaHome, env) => {
  try {
    const options = parse(args);
    const report = await examine(options.jar, options.javaHome ?? javaHome, env);
    writeFully(STDOUT, options.json ? `${JSON.stringify(report, undefined, 2)}\n` : formatReport(report));
    return report.ok ? 0 : 1;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode;
    throw error;
  }
};
