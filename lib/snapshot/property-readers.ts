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
const GO_BETWEEN =
  /^(java\/util\/(Properties|Locale)|java\/nio\/charset\/Charset|jdk\/internal\/(util\/StaticProperty|misc\/VM)|java\/lang\/(System|Boolean|Integer|Long)|java\/security\/AccessController|sun\/security\/action\/.*)$/;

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
  const accessors = vm
    .bootClass('jdk/internal/util/StaticProperty')
    .declaredMethods.filter((each) => each.has(Access.PUBLIC));
  const maxDirectMemory = vm.methodNamed(vm.bootClass('jdk/internal/misc/VM'), 'maxDirectMemory()J');
  const defaults = [
    vm.methodNamed(vm.bootClass('java/nio/charset/Charset'), 'defaultCharset()Ljava/nio/charset/Charset;'),
    ...vm.bootClass('java/util/Locale').declaredMethods.filter(({ name }) => name === 'getDefault'),
  ];
  for (const method of [...accessors, maxDirectMemory, ...defaults])
    watch(vm, method, () => readers.add(readerOnStack(vm)));
  yield* work;
  for (const { record } of vm.engine.watched.keys()) vm.memory.setWord(record + MethodRecord.countdown, TICK_INTERVAL);
  vm.engine.watched.clear();
  for (const type of readers) forgetInitialization(vm, type);
}

function watch(vm: Vm, method: JavaMethod, onCall: () => void): void {
  prepare(vm, method);
  vm.memory.setWord(method.record + MethodRecord.countdown, 0);
  vm.engine.watched.set(method, onCall);
}

/** An anonymous class, such as a privileged action, counts as a go-between too. */
function readerOnStack({ stack }: Vm): JavaClass {
  const holders = stack.frames().map(({ method }) => method.holder);
  return holders.find(({ name, isHidden }) => !GO_BETWEEN.test(name) && !/\$\d+$/.test(name) && !isHidden) as JavaClass;
}

export function forgetInitialization({ heap, memory }: Vm, type: JavaClass): void {
  for (const { isStatic, kind, offset } of type.fields) {
    if (isStatic) heap.write(offset, kind, kind === 'L' ? null : kind === 'J' ? 0n : 0);
  }
  memory.setWord(type.record + ClassRecord.initializer, 0);
  type.forgetInitialization();
}
