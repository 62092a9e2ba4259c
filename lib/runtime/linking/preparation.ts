/** Gives a method its cells, just before its first call. */
import { hasUnbalancedMonitors } from '../../bytecode/monitor-depths.ts';
import { CELL_BYTES, packCell } from '../../interpreter/cells.ts';
import {
  handlerTableBytes,
  LOCK_CELLS_BYTES,
  NATIVE_CELLS_BYTES,
  returnCell,
  translate,
  writeFinalizerCell,
  writeHandlerTable,
  writeLockCells,
  writeNativeCells,
} from '../../interpreter/translate.ts';
import { MethodRecord, Slot } from '../../memory/layout.ts';
import { FRAME_SLACK_BYTES } from '../classes/class-layout.ts';
import type { JavaMethod } from '../classes/java-method.ts';
import { polymorphicForm } from '../invoke/call-sites.ts';
import { addLockingChecks } from '../threads/structured-locking.ts';
import { TICK_INTERVAL } from '../traps.ts';
import type { Vm } from '../vm.ts';

export function prepare(vm: Vm, method: JavaMethod): void {
  if (method.cells !== 0) return;
  const { memory } = vm;
  const { code, holder, record, isSynchronized, registersFinalizer, argumentSlots } = method;
  const set = (field: number, value: number): void => memory.setWord(record + field, value);
  const prologueBytes = isSynchronized ? LOCK_CELLS_BYTES : Number(registersFinalizer) * CELL_BYTES;
  const extra = Number(code !== undefined && !holder.isTrusted && hasUnbalancedMonitors(code));
  const start = holder.owner.allocate(
    prologueBytes + (code ? (code.bytes.length + extra) * CELL_BYTES : NATIVE_CELLS_BYTES),
  );
  const cells = start + prologueBytes;
  const exit = returnCell(method.type.resultKind, isSynchronized);
  if (isSynchronized) writeLockCells(memory, start, method.isStatic ? holder.mirrorSlot : 0);
  if (registersFinalizer) writeFinalizerCell(memory, start);

  if (code) {
    translate(memory, cells, code, method.version.pool, exit);
    if (extra) addLockingChecks(memory, cells, code, exit);
    if (code.handlers.length > 0) {
      set(MethodRecord.handlers, holder.owner.allocate(handlerTableBytes(code)));
      writeHandlerTable(memory, memory.word(record + MethodRecord.handlers), cells, code);
    }
    const locals = code.maxLocals + extra;
    set(MethodRecord.localBytes, locals * Slot.SIZE);
    set(MethodRecord.frameBytes, (locals - argumentSlots + code.maxStack) * Slot.SIZE + FRAME_SLACK_BYTES);
  } else {
    writeNativeCells(memory, cells, exit);
    // The arguments are on top of the stack, where the polymorphic op expects them.
    const form = method.synthetic?.kind === 'polymorphic' && polymorphicForm(method.name, argumentSlots);
    if (form) memory.setWord(cells, packCell(form.op, form.small, CELL_BYTES));
  }
  set(MethodRecord.start, start);
  set(MethodRecord.countdown, vm.compiler?.firstCountdown ?? TICK_INTERVAL);
  method.cells = cells;
}
