/** The part of a launch that runs on Java's main thread. The class library's `LauncherHelper` does most of it. */
import { IS_WINDOWS } from '../host/system.ts';
import { STDERR, writeFully } from '../host/write-fully.ts';
import { KB } from '../memory/address-map.ts';
import type { JavaObject, NativeInterface, Task } from '../runtime/native-interface.ts';
import type { Action, CommandLine, Program } from './command-line.ts';
import { standardHelp } from './help.ts';
import { versionText } from './version-text.ts';
import { expandPatterns } from './wildcards.ts';

const HELPER = 'sun/launcher/LauncherHelper';
const USE_STDERR = true;

/** `LauncherHelper`'s numbers for the kinds of program. */
const LAUNCH_MODES = { class: 1, jar: 2, module: 3, source: 4 };

/** A source file is run by the compiler's own launcher, which takes the file as its first argument. */
export function entryPointOf(program: Program, release: number): Program {
  if (program.kind !== 'source') return program;
  const name = `jdk.compiler/com.sun.tools.javac.launcher.${release > 17 ? 'SourceLauncher' : 'Main'}`;
  return { kind: 'source', name, args: [program.name, ...program.args] };
}

/** Returns the exit status, unless the program sets one itself. */
export function* javaMain(vm: NativeInterface, line: CommandLine): Task<number> {
  if (line.settingsOption !== undefined) yield* showSettings(vm, line.settingsOption);
  if (line.versionStream !== undefined && line.action?.kind !== 'version') {
    writeFully(line.versionStream, versionText(vm.options, line.versionStream));
  }
  if (line.action) {
    yield* perform(vm, line.action);
    return 0;
  }
  if (line.program) {
    yield* runProgram(vm, entryPointOf(line.program, vm.release), line.isDryRun);
    return 0;
  }
  writeFully(STDERR, standardHelp());
  return 1;
}

function* showSettings(vm: NativeInterface, option: string): Task<void> {
  const { flags, inputArguments } = vm.options;
  // A size of 0 says that the user did not choose one.
  const chosen = (prefix: string, bytes: number): bigint =>
    inputArguments.some((word) => word.startsWith(prefix)) ? BigInt(bytes) : 0n;
  yield* vm.callStatic(
    HELPER,
    'showSettings(ZLjava/lang/String;JJJ)V',
    USE_STDERR,
    option,
    chosen('-Xms', flags.InitialHeapSize),
    chosen('-Xmx', flags.MaxHeapSize),
    chosen('-Xss', flags.ThreadStackSize * KB),
  );
}

function* perform(vm: NativeInterface, action: Action): Task<void> {
  if (action.kind === 'version') writeFully(action.stream, versionText(vm.options, action.stream));
  if (action.kind === 'list modules') yield* vm.callStatic(HELPER, 'listModules()V');
  if (action.kind === 'describe module')
    yield* vm.callStatic(HELPER, 'describeModule(Ljava/lang/String;)V', action.module);
}

function* runProgram(vm: NativeInterface, program: Program, isDryRun: boolean): Task<void> {
  const mirror = yield* vm.callStatic<JavaObject>(
    HELPER,
    'checkAndLoadMain(ZILjava/lang/String;)Ljava/lang/Class;',
    USE_STDERR,
    LAUNCH_MODES[program.kind],
    yield* platformString(vm, program.name),
  );
  if (isDryRun) return;

  const args = yield* (IS_WINDOWS ? expandPatterns : platformStrings)(vm, program.args);

  // Since 25, a main method need not be static or have a parameter, and the helper says which one it found.
  const found = vm.statics(HELPER);
  const isStatic = vm.release === 17 || found.getBoolean('isStaticMain');
  const hasParameter = vm.release === 17 || !found.getBoolean('noArgMain');
  const method = hasParameter ? 'main([Ljava/lang/String;)V' : 'main()V';
  const parameters = hasParameter ? [args] : [];
  const mainClass = yield* vm.initialize(vm.classOf(mirror));
  if (isStatic) yield* vm.callStatic(mainClass, method, ...parameters);
  else yield* vm.callVirtual(yield* vm.construct(mainClass, '()V'), method, ...parameters);
}

function* platformStrings(vm: NativeInterface, words: readonly string[]): Task<JavaObject> {
  const strings: (JavaObject | string)[] = [];
  for (const word of words) strings.push(yield* platformString(vm, word));
  return vm.newArray('java/lang/String', strings);
}

/** Node has decoded the arguments as UTF-8, but Java decodes their bytes as the locale says. Windows has no bytes. */
function* platformString(vm: NativeInterface, word: string): Task<JavaObject | string> {
  const isAscii = Buffer.byteLength(word) === word.length;
  if (isAscii || IS_WINDOWS) return word;
  const bytes = vm.newBytes(Buffer.from(word));
  return yield* vm.callStatic<JavaObject>(HELPER, 'makePlatformString(Z[B)Ljava/lang/String;', USE_STDERR, bytes);
}
