/**
 * A program may set a system property in `main`, before its first use of the class that reads it. The warm-up would get
 * there first. So it records each class that reads a property, and the snapshot holds those as not yet initialized.
 */
import { decodeAll } from '../bytecode/instruction.ts';
import { CELL_BYTES, Cell, Op, packCell } from '../interpreter/cells.ts';
import { ClassRecord, MethodRecord } from '../memory/layout.ts';
import { JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { prepare } from '../runtime/linking/preparation.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';

const LOOKUPS = ['getProperty(Ljava/lang/String;)Ljava/lang/String;', 'get(Ljava/lang/Object;)Ljava/lang/Object;'];

/** These read a property on behalf of their caller. */
const GO_BETWEEN =
  /^(java\/util\/Properties|java\/lang\/(System|Boolean|Integer|Long)|java\/security\/AccessController|sun\/security\/action\/.*)$/;

/** Runs the work, and then undoes the initialization of each class that read a system property meanwhile. */
export function* forgettingProperties(vm: Vm, work: Task<void>): Task<void> {
  const properties = vm.statics('java/lang/System').requireObject('props');
  const lookups = LOOKUPS.map((key) => vm.methodNamed(properties.type, key));
  const readers = new Set<JavaClass>();
  const onCall = (): void => {
    const { stack } = vm;
    if (properties.is(stack.read(stack.locals, 'L') as JavaObject)) readers.add(readerOnStack(vm));
  };
  for (const method of lookups) {
    prepare(vm, method);
    vm.memory.setWord(method.record + MethodRecord.countdown, 0);
    vm.engine.watched.set(method, onCall);
  }
  yield* work;
  vm.engine.watched.clear();
  for (const type of readers) forgetInitialization(vm, type);
  unresolveUsesOf(vm, readers);
}

/** An anonymous class, such as a privileged action, counts as a go-between too. */
function readerOnStack({ stack }: Vm): JavaClass {
  const holders = stack.frames().map(({ method }) => method.holder);
  return holders.find(({ name, isHidden }) => !GO_BETWEEN.test(name) && !/\$\d+$/.test(name) && !isHidden) as JavaClass;
}

function forgetInitialization({ heap, memory }: Vm, type: JavaClass): void {
  for (const { isStatic, kind, offset } of type.fields) {
    if (isStatic) heap.write(offset, kind, kind === 'L' ? null : kind === 'J' ? 0n : 0);
  }
  memory.setWord(type.record + ClassRecord.initializer, 0);
  type.forgetInitialization();
}

/** An instruction that was resolved while its class was initialized no longer checks for that. */
function unresolveUsesOf(vm: Vm, types: ReadonlySet<JavaClass>): void {
  const isUse = (resolved: unknown): boolean =>
    types.has(resolved instanceof JavaClass ? resolved : ((resolved as JavaMethod | undefined)?.holder as JavaClass));
  for (const user of vm.classes.all.values()) {
    if (![...user.version.resolved.values()].some(isUse)) continue;
    for (const method of user.methods) {
      if (!method?.code || method.cells === 0) continue;
      for (const { row, index, bci, length } of decodeAll(method.code.bytes)) {
        const initializes =
          row.form === 'new' ||
          (row.form === 'field' && row.isStatic) ||
          (row.form === 'invoke' && row.kind === 'static');
        if (!initializes || !isUse(user.version.resolved.get(index))) continue;
        const cell = method.cells + bci * CELL_BYTES;
        vm.memory.setWord(cell, packCell(Op.Resolve, 0, length * CELL_BYTES));
        vm.memory.setWord(cell + Cell.first, 0);
      }
    }
  }
}
