/**
 * A program may set a system property in `main`, before its first use of the class that reads it, and one snapshot serves
 * every user, locale and heap. The warm-up would get there first. So it records each class that reads a property or
 * something that follows from one, and the snapshot holds those as not yet initialized.
 */
import { Access } from '../classfile/access-flags.ts';
import { ClassRecord, MethodRecord } from '../memory/layout.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { prepare } from '../runtime/linking/preparation.ts';
import type { Task } from '../runtime/task.ts';
import { TICK_INTERVAL } from '../runtime/traps.ts';
import type { Vm } from '../runtime/vm.ts';

const LOOKUPS = ['getProperty(Ljava/lang/String;)Ljava/lang/String;', 'get(Ljava/lang/Object;)Ljava/lang/Object;'];

/** These read a property on behalf of their caller. */
const GO_BETWEENS = [
  /^java\/lang\/(System|Boolean|Integer|Long)$/,
  /^java\/(util\/Properties|util\/Locale|nio\/charset\/Charset|security\/AccessController)$/,
  /^jdk\/internal\/(util\/StaticProperty|misc\/VM)$/,
  /^sun\/security\/action\//,
  // An anonymous class, such as a privileged action.
  /\$\d+$/,
];

/** Runs the work, and then undoes the initialization of each class that read a system property meanwhile. */
export function* forgettingProperties(vm: Vm, work: Task<void>): Task<void> {
  const properties = vm.statics('java/lang/System').requireObject('props');
  const lookups = LOOKUPS.map((key) => vm.methodNamed(properties.type, key));
  const readers = new Set<JavaClass>();
  const onCall = (): void => {
    const { stack } = vm;
    if (properties.is(stack.read(stack.locals, 'L') as JavaObject)) readers.add(readerOnStack(vm));
  };
  for (const method of lookups) watch(vm, method, onCall);
  for (const method of accessorsOfDerivedValues(vm)) watch(vm, method, () => readers.add(readerOnStack(vm)));
  yield* work;
  for (const { record } of vm.engine.watched.keys()) vm.memory.setWord(record + MethodRecord.countdown, TICK_INTERVAL);
  vm.engine.watched.clear();
  for (const type of readers) forgetInitialization(vm, type);
}

function accessorsOfDerivedValues(vm: Vm): JavaMethod[] {
  const methodsOf = (name: string): JavaMethod[] => vm.bootClass(name).declaredMethods;
  return [
    ...methodsOf('jdk/internal/util/StaticProperty').filter((method) => method.has(Access.PUBLIC)),
    ...methodsOf('jdk/internal/misc/VM').filter(({ name }) => name === 'maxDirectMemory'),
    ...methodsOf('java/nio/charset/Charset').filter(({ name }) => name === 'defaultCharset'),
    ...methodsOf('java/util/Locale').filter(({ name }) => name === 'getDefault'),
  ];
}

function watch(vm: Vm, method: JavaMethod, onCall: () => void): void {
  prepare(vm, method);
  vm.memory.setWord(method.record + MethodRecord.countdown, 0);
  vm.engine.watched.set(method, onCall);
}

function readerOnStack({ stack }: Vm): JavaClass {
  const holders = stack.frames().map(({ method }) => method.holder);
  return holders.find(({ name, isHidden }) => !isHidden && !GO_BETWEENS.some((each) => each.test(name))) as JavaClass;
}

export function forgetInitialization({ heap, memory }: Vm, type: JavaClass): void {
  for (const { isStatic, kind, offset } of type.fields) {
    if (isStatic) heap.write(offset, kind, kind === 'L' ? null : kind === 'J' ? 0n : 0);
  }
  memory.setWord(type.record + ClassRecord.initializer, 0);
  type.forgetInitialization();
}
