/**
 * Turns what compiled frames wrote to the unwind buffer into interpreter frames.
 *
 * Compiled code and the interpreter may have called each other many times over. The interpreter's frames are on the
 * thread's stack already, with an entry frame wherever compiled code called it; the buffer has the compiled frames,
 * newest first, with a boundary wherever the interpreter called them. So each entry frame is replaced by one stretch of
 * the buffer, and a last stretch, if compiled code was running, goes on top.
 */

import { type Address, UNWIND_BUFFER } from '../../memory/address-map.ts';
import { Control, FrameRecord, MethodRecord, Slot, WORD_BYTES } from '../../memory/layout.ts';
import { ARGUMENT_BYTES, UNWIND_BOUNDARY } from '../../stubs/calling-convention.ts';
import { FRAME_SLACK_BYTES } from '../classes/class-layout.ts';
import type { JavaClass } from '../classes/java-class.ts';
import type { JavaMethod } from '../classes/java-method.ts';
import { NEEDS_SAFEPOINT } from '../task.ts';
import type { Vm } from '../vm.ts';
import { type PendingObject, type PendingValue, VirtualObjects } from './virtual-objects.ts';

/** Where a slot's content comes from. `index` counts the site's values or its virtual objects, or is the constant itself. */
export interface SlotSource {
  readonly part: 'constant' | 'low' | 'high' | 'reference' | 'virtual';
  readonly index: number;
}

export interface FrameShape {
  readonly method: JavaMethod;
  readonly pc: Address;
  /** The locals and then the operands, less the arguments of a call in progress. */
  readonly slots: readonly SlotSource[];
}

/** An object that the code would have allocated. Fields that are not listed are zero. */
export interface VirtualObject {
  readonly type: JavaClass;
  readonly length: number | undefined;
  readonly fields: readonly { readonly offset: number; readonly bytes: number; readonly source: SlotSource }[];
}

/** A place where compiled code can stop. */
export interface UnwindSite {
  readonly valueCount: number;
  /** One for each inlined method, outermost first. */
  readonly frames: readonly FrameShape[];
  readonly virtuals: readonly VirtualObject[];
}

interface SavedFrame {
  readonly method: Address;
  readonly pc: Address;
  readonly words: Uint32Array;
}

export function finishUnwind(vm: Vm): void {
  const { memory, stack } = vm;
  const saved: SavedFrame[] = [];
  for (let entries = memory.word(Control.nesting); entries > 0; stack.popFrame()) {
    const method = memory.word(stack.frame + FrameRecord.method);
    saved.push({ method, pc: stack.pc, words: memory.words.slice(stack.locals / WORD_BYTES, stack.top / WORD_BYTES) });
    if (stack.pc === Control.compiledEntry) entries--;
  }
  memory.setWord(Control.nesting, 0);

  for (const { method, pc, words } of saved.reverse()) {
    if (pc === Control.compiledEntry) {
      pushStretch(vm);
      continue;
    }
    stack.reserve(words.byteLength + (memory.word(method + MethodRecord.frameBytes) || FRAME_SLACK_BYTES));
    stack.pushFrame(method, pc);
    memory.words.set(words, stack.top / WORD_BYTES);
    stack.top += words.byteLength;
  }
  if (memory.word(Control.unwindTop) !== UNWIND_BUFFER) pushStretch(vm);
  const virtuals = vm.state(VirtualObjects);
  if (virtuals.arePending) virtuals.make();
}

/** Hands the frames of the one compiled activation in the buffer to the interpreter. */
export function materializeFrames(vm: Vm): void {
  const site = pushActivation(vm);
  vm.compiler?.leftAt(site);
  try {
    if (site.virtuals.length > 0) vm.state(VirtualObjects).make();
  } catch (error) {
    if (error !== NEEDS_SAFEPOINT) throw error;
    vm.engine.interrupt(false);
  }
}

/** Takes the oldest stretch, which is the last in the buffer, with its boundary. */
function pushStretch(vm: Vm): void {
  const { memory } = vm;
  memory.setWord(Control.unwindTop, memory.word(Control.unwindTop) - ARGUMENT_BYTES);
  for (;;) {
    const top = memory.word(Control.unwindTop);
    if (top === UNWIND_BUFFER || memory.word(top - ARGUMENT_BYTES) === UNWIND_BOUNDARY) return;
    pushActivation(vm);
  }
}

function pushActivation(vm: Vm): UnwindSite {
  const { memory, stack, compiler } = vm;
  if (!compiler) throw new Error('the unwind buffer holds a frame, but nothing was compiled');
  const end = memory.word(Control.unwindTop) - ARGUMENT_BYTES;
  const site = compiler.siteNumbered(memory.word(end));
  const values = end - site.valueCount * ARGUMENT_BYTES;
  memory.setWord(Control.unwindTop, values);
  const virtuals = site.virtuals.length > 0 ? readVirtuals(vm, site, values) : [];
  for (const { method, pc, slots } of site.frames) {
    stack.reserve(method.argumentSlots * Slot.SIZE + memory.word(method.record + MethodRecord.frameBytes));
    stack.pushFrame(method.record, pc);
    let slot = stack.top;
    for (const { part, index } of slots) {
      const word =
        part === 'constant' ? index : memory.word(values + index * ARGUMENT_BYTES + (part === 'high' ? WORD_BYTES : 0));
      memory.setWord(slot + Slot.primitive, part === 'reference' ? 0 : word);
      memory.setWord(slot + Slot.reference, part === 'reference' ? word : 0);
      if (part === 'virtual') vm.state(VirtualObjects).writePlaceholder(slot, virtuals[index]);
      slot += Slot.SIZE;
    }
    stack.top = slot;
  }
  return site;
}

function readVirtuals(vm: Vm, { virtuals }: UnwindSite, values: Address): PendingObject[] {
  const { memory, heap } = vm;
  const objects = virtuals.map(({ type, length }) => vm.state(VirtualObjects).add(type, length));
  for (const [position, { fields }] of virtuals.entries()) {
    for (const { offset, bytes, source } of fields) {
      const address = values + source.index * ARGUMENT_BYTES;
      const spilled = (): PendingValue | null =>
        source.part === 'reference'
          ? heap.handle(memory.word(address))
          : { low: memory.word(address), high: memory.word(address + WORD_BYTES) };
      const value =
        source.part === 'virtual'
          ? objects[source.index]
          : source.part === 'constant'
            ? { low: source.index, high: 0 }
            : spilled();
      if (value) objects[position].fields.set(offset, { bytes, value });
    }
  }
  return objects;
}
