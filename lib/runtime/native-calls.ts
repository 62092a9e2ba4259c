/** Finds native methods, and carries arguments and results between their frames and their functions. */

import { type ReturnKind, slotsOf } from '../classfile/descriptors.ts';
import { JavaException } from '../errors/java-exception.ts';
import { uptimeMillis } from '../host/clock.ts';
import { CELL_BYTES } from '../interpreter/cells.ts';
import { Slot, ThreadRecord } from '../memory/layout.ts';
import { Agents } from './agents/agents.ts';
import type { JavaMethod } from './classes/java-method.ts';
import type { Argument, Native, NativeResult, NativeTable, Value } from './native-interface.ts';
import { relayCall, TailCall } from './relays.ts';
import { isTask, type Task } from './task.ts';
import type { Vm } from './vm.ts';

/** The library's C code has these set up its own tables, and natives here have none. */
const SET_UP_METHODS = ['registerNatives()V', 'initIDs()V', 'initNative()V'];

/** Reading the clock costs as much as a short native does, so one that has proved short reports after several calls. */
const REPORTS = { longestStride: 32, intervalMillis: 0.1 };

type NativeFunction = (vm: Vm, ...args: Value[]) => NativeResult | Task<NativeResult>;

export class LinkedNative {
  private stride = 1;
  private callsToReport = 1;
  private lastReport = 0;

  constructor(readonly run: NativeFunction) {}

  /** No countdown sees the time that a native takes, so it reports to the scheduler itself. */
  report({ scheduler }: Vm): void {
    if (--this.callsToReport > 0) return;
    const now = uptimeMillis();
    const fitting = Math.floor((this.stride * REPORTS.intervalMillis) / (now - this.lastReport));
    this.stride = Math.max(1, Math.min(fitting, 2 * this.stride, REPORTS.longestStride));
    this.callsToReport = this.stride;
    this.lastReport = now;
    scheduler.poll(now);
  }
}

export class NativeLinker {
  constructor(
    private readonly vm: Vm,
    private readonly tables: readonly NativeTable<Vm>[],
  ) {}

  hasBeenCalled(method: JavaMethod): boolean {
    return method.native !== undefined;
  }

  link(method: JavaMethod): LinkedNative {
    method.native ??= new LinkedNative(this.find(method) as NativeFunction);
    return method.native;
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
  if (vm.memory.word(stack.record + ThreadRecord.hasFaulted) !== 0)
    return throwLater(vm, vm.foreign.takeMappingFault(vm));
  const native = vm.natives.link(method);
  const args: Value[] = [];
  let slot = stack.locals;
  for (const kind of method.argumentKinds) {
    args.push(stack.read(slot, kind));
    slot += slotsOf(kind) * Slot.SIZE;
  }
  const result = native.run(vm, ...args);
  const { resultKind } = method.type;
  if (isTask<NativeResult>(result)) return finishLater(vm, resultKind, result);
  if (result instanceof JavaException) return throwLater(vm, result);
  if (result instanceof TailCall)
    return relayCall(vm, result) ? undefined : finishLater(vm, resultKind, vm.call(result.method, ...result.args));
  finish(vm, resultKind, result as NativeResult);
  if (!vm.engine.isAtSafepoint) native.report(vm);
  return undefined;
}

function throwLater({ engine }: Vm, error: JavaException): Task<void> | undefined {
  if (engine.isAtSafepoint) throw error;
  return engine.throwInTrap(error);
}

function* finishLater(vm: Vm, kind: ReturnKind, task: Task<NativeResult>): Task<void> {
  const result = yield* task;
  if (result instanceof JavaException) throw result;
  finish(vm, kind, result instanceof TailCall ? yield* vm.call(result.method, ...result.args) : result);
  yield* vm.scheduler.giveWay();
}

function finish({ stack, heap }: Vm, kind: ReturnKind, result: NativeResult): void {
  if (kind !== 'V') stack.push(kind, heap.toValue((result ?? null) as Argument));
  stack.pc += CELL_BYTES;
}
