/** Brings up the class library, in the order that it expects of a VM. */

import { JavaException } from '../errors/java-exception.ts';
import { STDERR, STDOUT, writeFully } from '../host/write-fully.ts';
import { KB } from '../memory/address-map.ts';
import { Control } from '../memory/layout.ts';
import { Agents } from './agents/agents.ts';
import { throwableOf, thrownObject } from './exceptions/throwables.ts';
import type { JavaObject } from './java-object.ts';
import type { Task } from './task.ts';
import { attachMainThread, noteMainGroup } from './threads/lifecycle.ts';
import type { Vm } from './vm.ts';

const SYSTEM = 'java/lang/System';

/** What the library is told of the machine. Java code sees addresses as 64 bits wide. */
const UNSAFE_CONSTANTS = { ADDRESS_SIZE0: 8, PAGE_SIZE: 4 * KB, BIG_ENDIAN: false, UNALIGNED_ACCESS: true };

/** The first two of the library's three phases, which a snapshot can stand in for. False if the module system failed. */
export function* bootLibrary(vm: Vm): Task<boolean> {
  yield* initializeCore(vm);
  yield* vm.callStatic(SYSTEM, 'initPhase1()V');
  for (const name of ['java/lang/StackOverflowError', 'java/lang/OutOfMemoryError']) yield* vm.initialize(name);
  // As on HotSpot, method handles read their properties now. On 25, reflection waits for the second class to be ready.
  for (const name of ['MethodHandle', 'MethodHandleNatives']) yield* vm.initialize(`java/lang/invoke/${name}`);
  const usesStderr = vm.options.flags.DisplayVMOutputToStderr;
  const printsTrace = vm.options.log.channel('init').isEnabled('debug');
  return (yield* vm.callStatic<number>(SYSTEM, 'initPhase2(ZZ)I', usesStderr, printsTrace)) === 0;
}

/** False if the library could not start, in which case the reason has been printed. */
export function* boot(vm: Vm, firstPhases: Task<boolean>): Task<boolean> {
  try {
    if (!(yield* firstPhases)) return false;
    vm.reserve.prepare();
    noteMainGroup(vm);
    yield* vm.callStatic(SYSTEM, 'initPhase3()V');
    for (const { jar, options } of vm.options.agents) yield* vm.state(Agents).start(jar, options, 'command line');
    return true;
  } catch (error) {
    if (!(error instanceof JavaException)) throw error;
    const stream = vm.options.flags.DisplayVMOutputToStderr ? STDERR : STDOUT;
    writeFully(stream, `Error occurred during initialization of VM\n${yield* describe(vm, error)}\n`);
    return false;
  }
}

function* initializeCore(vm: Vm): Task<void> {
  const constants = vm.statics(yield* vm.initialize('jdk/internal/misc/UnsafeConstants'));
  for (const [name, value] of Object.entries(UNSAFE_CONSTANTS)) constants.set(name, value);
  for (const name of ['java/lang/String', SYSTEM, 'java/lang/Class']) yield* vm.initialize(name);
  vm.canThrow = true;
  yield* attachMainThread(vm);
  for (const name of ['java/lang/Module', 'java/lang/reflect/Method', 'java/lang/ref/Finalizer'])
    yield* vm.initialize(name);
  vm.memory.setWord(Control.softClockAddress, vm.bootClass('java/lang/ref/SoftReference').fieldNamed('clock').offset);
}

/** The standard streams may not exist yet, so the trace is taken as text. */
function* describe(vm: Vm, error: JavaException): Task<string> {
  try {
    const text = yield* vm.construct('java/io/StringWriter', '()V');
    const writer = yield* vm.construct('java/io/PrintWriter', '(Ljava/io/Writer;)V', text);
    if (vm.statics(SYSTEM).getObject('lineSeparator') === null) vm.statics(SYSTEM).set('lineSeparator', '\n');
    yield* vm.callVirtual(yield* throwableOf(vm, error), 'printStackTrace(Ljava/io/PrintWriter;)V', writer);
    return (yield* vm.callVirtual<JavaObject>(text, 'toString()Ljava/lang/String;')).text;
  } catch (second) {
    if (!(second instanceof JavaException)) throw second;
    return `${error.className}: ${error.message ?? thrownObject(error)?.getText('detailMessage')}`;
  }
}
