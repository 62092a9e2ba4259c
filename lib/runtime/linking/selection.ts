/** Which method a call runs on a receiver (JVMS 5.4.5, 5.4.6), and the dispatch tables that remember the answers. */
import { Access } from '../../classfile/access-flags.ts';
import { sourceSignature } from '../../classfile/descriptors.ts';
import { JavaException } from '../../errors/java-exception.ts';
import type { Address } from '../../memory/address-map.ts';
import { ClassRecord, DispatchEntry, MethodRecord } from '../../memory/layout.ts';
import { kindName } from '../classes/describe.ts';
import type { JavaClass } from '../classes/java-class.ts';
import type { JavaMethod } from '../classes/java-method.ts';
import type { Vm } from '../vm.ts';

const SMALLEST_TABLE_ENTRIES = 8;

/** A table is kept at most a third full, so that the inline probe nearly always hits. */
const ENTRIES_PER_SELECTION = 3;

export function maximallySpecificMethods(type: JavaClass, name: string, descriptor: string): JavaMethod[] {
  const candidates = type.allInterfaces
    .map((each) => each.declaredMethod(name, descriptor))
    .filter((method): method is JavaMethod => method !== undefined && !method.has(Access.PRIVATE | Access.STATIC));
  return candidates.filter(({ holder }) => !candidates.some((other) => other.holder.allInterfaces.includes(holder)));
}

export function canOverride(method: JavaMethod, overridden: JavaMethod): boolean {
  if (method.has(Access.PRIVATE | Access.STATIC)) return false;
  if (overridden.has(Access.PUBLIC | Access.PROTECTED) || method.holder.inSamePackageAs(overridden.holder)) return true;
  // A package's method is also overridden from outside through one that opened it up.
  for (let type = method.holder.superclass; type && type !== overridden.holder; type = type.superclass) {
    const between = type.declaredMethod(method.name, method.descriptor);
    const isOpen = between?.has(Access.PUBLIC | Access.PROTECTED) && !between.isStatic;
    if (isOpen && type.inSamePackageAs(overridden.holder)) return true;
  }
  return false;
}

/** The method that a virtual or interface call runs, or what it throws. */
export function trySelect(type: JavaClass, resolved: JavaMethod): JavaMethod | JavaException {
  const { name, descriptor, holder } = resolved;
  if (holder.isInterface && !type.isSubtypeOf(holder)) return notImplemented(type, holder);
  if (resolved.isPrivate) return resolved;
  for (let each: JavaClass | undefined = type; each; each = each.superclass) {
    const method = each.declaredMethod(name, descriptor);
    if (!method || (method !== resolved && !canOverride(method, resolved))) continue;
    if (holder.isInterface && !method.has(Access.PUBLIC))
      return new JavaException('java/lang/IllegalAccessError', `'${method}'`);
    return method.isAbstract ? missingImplementation(type, resolved, method) : method;
  }
  return selectDefault(type, resolved);
}

export function notImplemented(type: JavaClass, wanted: JavaClass): JavaException {
  const message = `Class ${type.binaryName} does not implement the requested interface ${wanted.binaryName}`;
  return new JavaException('java/lang/IncompatibleClassChangeError', message);
}

export function selectDefault(type: JavaClass, resolved: JavaMethod): JavaMethod | JavaException {
  const defaults = maximallySpecificMethods(type, resolved.name, resolved.descriptor).filter(
    (each) => !each.isAbstract,
  );
  if (defaults.length <= 1) return defaults[0] ?? missingImplementation(type, resolved);
  const names = defaults.map((each) => `${each.holder.name}.${each.name}`).join(' ');
  return new JavaException('java/lang/IncompatibleClassChangeError', `Conflicting default methods: ${names}`);
}

export function hasInstanceMethodBody({ file }: JavaClass): boolean {
  return file?.methods.anyHasFlags(Access.ABSTRACT | Access.STATIC, 0) ?? false;
}

function missingImplementation(type: JavaClass, resolved: JavaMethod, selected = resolved): JavaException {
  const selection = selected === resolved ? '' : ` Selected method is 'abstract ${selected}'.`;
  const signature = `${resolved.isAbstract ? 'abstract ' : ''}${sourceSignature(resolved.name, resolved.descriptor)}`;
  return new JavaException(
    'java/lang/AbstractMethodError',
    `Receiver class ${type.binaryName} does not define or inherit an implementation of the resolved method ` +
      `'${signature}' of ${kindName(resolved.holder)} ${resolved.holder.binaryName}.${selection}`,
  );
}

/** A failure becomes a method that throws it, so that dispatch itself never has to. */
export function asCallable(
  vm: Vm,
  type: JavaClass,
  resolved: JavaMethod,
  outcome: JavaMethod | JavaException,
): JavaMethod {
  if (!(outcome instanceof JavaException)) return outcome;
  const { name, descriptor } = resolved;
  return vm.classes.synthesize(type, name, descriptor, Access.PUBLIC | Access.NATIVE, {
    kind: 'failure',
    error: vm.release > 17 ? wordedAsAfter17(type, resolved, outcome) : outcome,
  });
}

/** In a class that has any default method, the error for a method that only interfaces declare is shorter. */
function wordedAsAfter17(type: JavaClass, { name, descriptor }: JavaMethod, error: JavaException): JavaException {
  const isMissing = error.className === 'java/lang/AbstractMethodError' && !type.inheritedMethod(name, descriptor);
  if (!isMissing || !type.allInterfaces.some(hasInstanceMethodBody)) return error;
  return new JavaException(error.className, `Method ${type.name}.${name}${descriptor} is abstract`);
}

/** Selects a method that is not in the class's dispatch table, and enters it. */
export function selectAndRemember(vm: Vm, type: JavaClass, resolved: JavaMethod): JavaMethod {
  const selected = asCallable(vm, type, resolved, trySelect(type, resolved));
  const capacity = vm.memory.word(type.record + ClassRecord.dispatchMask) / DispatchEntry.SIZE + 1;
  if (++type.selections * ENTRIES_PER_SELECTION > capacity) growTable(vm, type, capacity);
  enter(vm, type, resolved.record, selected.record);
  return selected;
}

function growTable(vm: Vm, type: JavaClass, capacity: number): void {
  const { memory } = vm;
  const old = memory.word(type.record + ClassRecord.dispatchTable);
  const bytes = Math.max(2 * capacity, SMALLEST_TABLE_ENTRIES) * DispatchEntry.SIZE;
  memory.setWord(type.record + ClassRecord.dispatchTable, type.owner.allocate(bytes));
  memory.setWord(type.record + ClassRecord.dispatchMask, bytes - DispatchEntry.SIZE);
  for (let entry = old; entry < old + capacity * DispatchEntry.SIZE; entry += DispatchEntry.SIZE) {
    const resolved = memory.word(entry + DispatchEntry.resolved);
    if (resolved !== 0) enter(vm, type, resolved, memory.word(entry + DispatchEntry.selected));
  }
}

function enter({ memory }: Vm, type: JavaClass, resolved: Address, selected: Address): void {
  const table = memory.word(type.record + ClassRecord.dispatchTable);
  const mask = memory.word(type.record + ClassRecord.dispatchMask);
  let hash = memory.word(resolved + MethodRecord.dispatchHash);
  while (memory.word(table + (hash & mask) + DispatchEntry.resolved) !== 0) hash += DispatchEntry.SIZE;
  memory.setWord(table + (hash & mask) + DispatchEntry.resolved, resolved);
  memory.setWord(table + (hash & mask) + DispatchEntry.selected, selected);
}
