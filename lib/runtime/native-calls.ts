/** Finds native methods, and carries arguments and results between their frames and their functions. */

import { type ReturnKind, slotsOf } from '../classfile/descriptors.ts';
import { JavaException } from '../errors/java-exception.ts';
import { CELL_BYTES } from '../interpreter/cells.ts';
import { Slot } from '../memory/layout.ts';
import { Agents } from './agents/agents.ts';
import type { JavaMethod } from './classes/java-method.ts';
import type { Argument, Native, NativeResult, NativeTable, Value } from './native-interface.ts';
import { isTask, type Task } from './task.ts';
import type { Vm } from './vm.ts';

/** The library's C code has these set up its own tables, and natives here have none. */
const SET_UP_METHODS = ['registerNatives()V', 'initIDs()V', 'initNative()V'];

export class NativeLinker {
  private readonly linked = new WeakMap<JavaMethod, Native<Vm>>();

  constructor(
    private readonly vm: Vm,
    private readonly tables: readonly NativeTable<Vm>[],
  ) {}

  hasBeenCalled(method: JavaMethod): boolean {
    return this.linked.has(method);
  }

  link(method: JavaMethod): Native<Vm> {
    let native = this.linked.get(method);
    if (!native) {
      native = this.find(method);
      this.linked.set(method, native);
    }
    return native;
  }

  private find(method: JavaMethod): Native<Vm> {
    const { holder, key, synthetic } = method;
    if (synthetic?.kind === 'failure') throw synthetic.error;
    if (synthetic?.kind === 'polymorphic') return (vm, ...args) => vm.foreign.linkToNative(vm, method, args);
    if (method.isAbstract) throw new JavaException('java/lang/AbstractMethodError', `'${method}'`);
    if (holder.loader.owner.isPermanent) {
      for (const name of this.vm.state(Agents).unwrappedNames(method.name)) {
        for (const table of this.tables) {
          const native = table[holder.name]?.[name + method.descriptor];
          if (native) return native;
        }
      }
      if (holder.isTrusted && SET_UP_METHODS.includes(key)) return () => {};
      if (holder.module.name === 'java.desktop') {
        throw new JavaException('java/lang/UnsatisfiedLinkError', `'${method}': tsjava has only headless AWT`);
      }
    }
    if (holder.loader.isBoot) throw new JavaException('java/lang/UnsatisfiedLinkError', `'${method}'`);
    return (vm, ...args) => vm.foreign.callJni(vm, method, args);
  }
}

/** Calls the native of the top frame. */
export function callNative(vm: Vm, method: JavaMethod): Task<void> | undefined {
  const { stack } = vm;
  const native = vm.natives.link(method) as (vm: Vm, ...args: Value[]) => NativeResult | Task<NativeResult>;
  const args: Value[] = [];
  let slot = stack.locals;
  for (const kind of method.argumentKinds) {
    args.push(stack.read(slot, kind));
    slot += slotsOf(kind) * Slot.SIZE;
  }
  const result = native(vm, ...args);
  const { resultKind } = method.type;
  if (isTask<NativeResult>(result)) return finishLater(vm, resultKind, result);
  finish(vm, resultKind, result as NativeResult);
  return undefined;
}

function* finishLater(vm: Vm, kind: ReturnKind, task: Task<NativeResult>): Task<void> {
  finish(vm, kind, yield* task);
  yield* vm.scheduler.giveWay();
}

function finish({ stack, heap }: Vm, kind: ReturnKind, result: NativeResult): void {
  if (kind !== 'V') stack.push(kind, heap.toValue((result ?? null) as Argument));
  stack.pc += CELL_BYTES;
}
