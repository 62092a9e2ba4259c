import { STDERR, STDOUT } from '../host/write-fully.ts';
import type { Action } from './command-line.ts';
import type { JavaOption } from './option.ts';

/** An option that is answered at once, so that the rest of the command line is not read. */
function answeredAtOnce(names: string[], action: Action, help: string): JavaOption {
  return { names, help, choosesAction: true, launch: (line) => line.finishWith(action) };
}

/** The options that choose what to run and what to print. */
export const LAUNCHER_OPTIONS: readonly JavaOption[] = [
  {
    names: ['-cp', '-classpath', '--class-path'],
    value: '<path>',
    needs: 'class path specification',
    help: 'Folders and jars to search for classes, separated by colons. FOLDER/* stands for the jars in FOLDER.',
    launch: (line, path) => line.setClassPath(path),
  },
  {
    names: ['-jar'],
    help: 'Run a jar, whose manifest gives the main class and the class path.',
    choosesAction: true,
    namesProgram: true,
    launch: (line) => line.chooseJar(),
  },
  {
    names: ['-m', '--module'],
    value: '<module>[/<class>]',
    needs: 'module name',
    help: "Run a module's main class.",
    choosesAction: true,
    namesProgram: true,
    launch: (line, module, word) => line.chooseModule(module, word),
  },
  {
    names: ['--source'],
    value: '<release>',
    needs: 'source version',
    help: 'Compile and run a file of any name as source code of this release, as a #! script does.',
    launch: (line, release) => line.chooseSource(release),
  },
  {
    names: ['--java-home'],
    value: '<folder>',
    needs: 'a folder',
    help: 'Use the class library of this JDK or JRE, which must be release 17 or 25.',
    launch: (line, folder) => {
      line.javaHome = folder;
    },
  },
  {
    names: ['--tool'],
    value: '<name>',
    needs: 'the name of a JDK tool',
    help: "Run one of the JDK's tools, such as javac or jar. Among its arguments, -J<option> is for the VM.",
    choosesAction: true,
    namesProgram: true,
    launch: (line, name) => line.chooseTool(name),
  },
  {
    names: ['--create-java-home'],
    value: '<folder>',
    needs: 'a folder',
    help: 'Make a folder that scripts and build tools accept as JAVA_HOME, in which java is tsjava.',
    choosesAction: true,
    launch: (line, folder) => {
      line.action = { kind: 'create java home', folder };
    },
  },
  {
    names: ['--doctor'],
    help: 'Check that tsjava works on this system. A jar may follow, to check that it can run, and --json.',
    choosesAction: true,
    launch: (line) => line.chooseDoctor(),
  },
  {
    names: ['--dry-run'],
    help: 'Load the main class and check its main method, but run none of its code.',
    choosesAction: true,
    launch: (line) => {
      line.isDryRun = true;
    },
  },
  {
    names: ['--list-modules'],
    help: 'List the observable modules, and exit.',
    launch: (line) => {
      line.action = { kind: 'list modules' };
    },
  },
  {
    names: ['-d', '--describe-module'],
    value: '<module>',
    needs: 'module name',
    help: 'Show what a module exports, requires and provides, and exit.',
    launch: (line, module) => {
      line.action = { kind: 'describe module', module };
    },
  },
  {
    names: ['--validate-modules'],
    help: 'Check the module path for conflicts and errors, and exit.',
    launch: (line) => {
      line.vmArguments.push('-Djdk.module.validation=true');
      line.action ??= { kind: 'boot only' };
    },
  },
  {
    names: ['--show-module-resolution'],
    help: 'Show how the modules are resolved at start-up.',
    launch: (line) => line.vmArguments.push('-Djdk.module.showModuleResolution=true'),
  },
  answeredAtOnce(['-version'], { kind: 'version', stream: STDERR }, 'Print the version on standard error, and exit.'),
  answeredAtOnce(['--version'], { kind: 'version', stream: STDOUT }, 'Print the version on standard output, and exit.'),
  {
    names: ['-showversion', '--show-version'],
    help: 'Print the version, on standard error and standard output respectively, and go on.',
    launch: (line, _, word) => {
      line.versionStream = word === '-showversion' ? STDERR : STDOUT;
    },
  },
  answeredAtOnce(
    ['-fullversion'],
    { kind: 'full version', stream: STDERR },
    'Print the build on standard error, and exit.',
  ),
  answeredAtOnce(['--full-version'], { kind: 'full version', stream: STDOUT }, 'The same, on standard output.'),
  answeredAtOnce(
    ['-?', '-h', '-help'],
    { kind: 'help', stream: STDERR },
    'List the standard options on standard error.',
  ),
  answeredAtOnce(['--help'], { kind: 'help', stream: STDOUT }, 'The same, on standard output.'),
  answeredAtOnce(['-X'], { kind: 'extra help', stream: STDERR }, 'List the extra options on standard error.'),
  answeredAtOnce(['--help-extra'], { kind: 'extra help', stream: STDOUT }, 'The same, on standard output.'),
  {
    names: ['-XshowSettings'],
    value: '[:<category>]',
    help: 'Show settings, and go on. The categories are all, locale, properties, security, system and vm.',
    extra: true,
    launch: (line, _, word) => {
      line.settingsOption = word;
    },
  },
  {
    names: ['-Xdiag'],
    help: 'Show stack traces when the main class cannot be started.',
    extra: true,
    launch: (line) => line.vmArguments.push('-Dsun.java.launcher.diag=true'),
  },
  {
    names: ['-splash:'],
    value: '<image>',
    help: 'Accepted. tsjava is headless, and shows no splash screen.',
    extra: true,
    launch: () => {},
  },
  { names: ['-server', '-client'], help: 'Accepted. There is one VM.', extra: true, launch: () => {} },
];
