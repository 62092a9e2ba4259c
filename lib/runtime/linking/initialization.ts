/** Linking and initializing classes (JVMS 5.4, 5.5). */
import { Access } from '../../classfile/access-flags.ts';
import { Tag } from '../../classfile/constant-pool.ts';
import { JavaException } from '../../errors/java-exception.ts';
import { ClassRecord, INITIALIZED } from '../../memory/layout.ts';
import { ClassState, type JavaClass } from '../classes/java-class.ts';
import { isInstance, throwableOf } from '../exceptions/throwables.ts';
import type { JavaObject } from '../java-object.ts';
import { type Task, UNWIND } from '../task.ts';
import type { JavaThread } from '../threads/java-thread.ts';
import type { Vm } from '../vm.ts';
import { constrainOverriding } from './override-constraints.ts';
import { hasInstanceMethodBody } from './selection.ts';
import { needsVerifying, verify } from './verifying.ts';

const LOCKS_CLASS = Access.STATIC | Access.SYNCHRONIZED;

class Initializations {
  /** The threads that wait for each class that another thread is initializing. */
  readonly waiters = new Map<JavaClass, JavaThread[]>();
  /** The root slot of the error that says why a class's initializer failed. */
  readonly failures = new WeakMap<JavaClass, number>();
}

export function* link(vm: Vm, type: JavaClass): Task<void> {
  if (type.state !== ClassState.Loaded) return;
  if (type.superclass) yield* link(vm, type.superclass);
  for (const each of type.interfaces) yield* link(vm, each);
  if (type.state === ClassState.Loaded && needsVerifying(vm, type)) yield* verify(vm, type);
  if (!type.isTrusted && !vm.archive.wasLinked(type)) constrainOverriding(vm, type);
  if (type.state === ClassState.Loaded) type.advance(ClassState.Linked);
}

/** Whether the running thread may use the class: it is initialized, or this thread is initializing it. */
export function isUsable(vm: Vm, type: JavaClass): boolean {
  return type.isInitialized || vm.memory.word(type.record + ClassRecord.initializer) === vm.stack.record;
}

export function* initialize(vm: Vm, type: JavaClass): Task<void> {
  if (isUsable(vm, type)) return;
  yield UNWIND;
  yield* link(vm, type);
  const { waiters, failures } = vm.state(Initializations);
  while (type.state === ClassState.Initializing && !isUsable(vm, type)) {
    waiters.set(type, [...(waiters.get(type) ?? []), vm.thread]);
    vm.thread.awaitedClass = type;
    yield* vm.scheduler.block();
    vm.thread.awaitedClass = undefined;
  }
  if (type.state === ClassState.Erroneous) {
    const cause = vm.heap.objectIn(failures.get(type) ?? 0);
    const details = cause ? { cause: JavaException.of(cause) } : {};
    throw new JavaException('java/lang/NoClassDefFoundError', `Could not initialize class ${type.binaryName}`, details);
  }
  if (isUsable(vm, type)) return;

  type.advance(ClassState.Initializing);
  vm.memory.setWord(type.record + ClassRecord.initializer, vm.stack.record);
  // A virtual thread that gave up its carrier here could find every carrier blocked, waiting for this class.
  const { stack } = vm;
  stack.nativeFrames++;
  let outcome = ClassState.Erroneous;
  try {
    assignConstants(vm, type);
    if (locksItsMirror(type)) vm.mirrorOf(type);
    if (type.superclass && !type.isInterface) {
      yield* initialize(vm, type.superclass);
      yield* initializeInterfaces(vm, type);
    }
    const initializer = type.declaredMethod('<clinit>', '()V');
    if (initializer) yield* vm.call(initializer);
    outcome = ClassState.Initialized;
  } catch (error) {
    if (!(error instanceof JavaException)) throw error;
    throw yield* recordFailure(vm, type, error);
  } finally {
    stack.nativeFrames--;
    type.advance(outcome);
    vm.memory.setWord(type.record + ClassRecord.initializer, type.isInitialized ? INITIALIZED : 0);
    for (const waiter of waiters.get(type) ?? []) vm.scheduler.wake(waiter);
    waiters.delete(type);
  }
}

function* initializeInterfaces(vm: Vm, type: JavaClass, seen = new Set<JavaClass>()): Task<void> {
  for (const each of type.interfaces) {
    if ((each.isInitialized && each.interfaces.length === 0) || seen.has(each)) continue;
    seen.add(each);
    yield* initializeInterfaces(vm, each, seen);
    if (hasInstanceMethodBody(each)) yield* initialize(vm, each);
  }
}

/** A static synchronized method counts on finding the mirror. */
export function locksItsMirror({ file }: JavaClass): boolean {
  return file?.methods.anyHasFlags(LOCKS_CLASS, LOCKS_CLASS) ?? false;
}

function assignConstants({ heap }: Vm, type: JavaClass): void {
  const { pool } = type;
  for (const field of type.fields) {
    const index = field.isStatic ? field.info?.find('ConstantValue')?.u2() : undefined;
    if (index === undefined) continue;
    if (field.kind === 'L') heap.write(field.offset, 'L', heap.strings.intern(pool.string(index)));
    else if (field.kind === 'Z') heap.write(field.offset, 'Z', pool.integer(index) & 1);
    else if (field.kind === 'J') heap.write(field.offset, 'J', pool.long(index));
    else if (field.kind === 'D') heap.write(field.offset, 'D', pool.double(index));
    else heap.write(field.offset, field.kind, pool.tag(index) === Tag.Float ? pool.float(index) : pool.integer(index));
  }
}

/** Keeps a summary of the failure for later users of the class, and gives what to throw now. */
function* recordFailure(vm: Vm, type: JavaClass, error: JavaException): Task<JavaException> {
  const thrown = yield* throwableOf(vm, error);
  const wrapper = 'java/lang/ExceptionInInitializerError';
  try {
    const message = thrown.getText('detailMessage');
    const threadName = vm.thread.object?.getText('name');
    const text = `Exception ${thrown.type.binaryName}${message === undefined ? '' : `: ${message}`} [in thread "${threadName}"]`;
    const summary = yield* vm.construct(wrapper, '(Ljava/lang/String;)V', text);
    summary.set(
      'stackTrace',
      yield* vm.callVirtual<JavaObject>(thrown, 'getStackTrace()[Ljava/lang/StackTraceElement;'),
    );
    summary.set('backtrace', null);
    vm.state(Initializations).failures.set(type, type.owner.hold(summary));
  } catch (secondary) {
    // Out of stack or heap, the summary is not worth hiding the failure for.
    if (!(secondary instanceof JavaException)) throw secondary;
  }
  if (isInstance(vm, error, 'java/lang/Error')) return JavaException.of(thrown);
  return JavaException.constructed(wrapper, '(Ljava/lang/Throwable;)V', thrown);
}
