/** One thread's record in linear memory, with its three stacks, and the runtime's tasks that lie among its frames. */

import { type Kind, slotsOf } from '../../classfile/descriptors.ts';
import type { JavaException } from '../../errors/java-exception.ts';
import { CELL_BYTES } from '../../interpreter/cells.ts';
import { type Address, CALL_SITES, KB, type Ref, SCRATCH } from '../../memory/address-map.ts';
import {
  Control,
  FrameRecord,
  Slot,
  SlotStack,
  ThreadRecord,
  ThreadSlot,
  WORD_BYTES,
  WORD_SHIFT,
} from '../../memory/layout.ts';
import type { Memory } from '../../memory/memory.ts';
import { Spare } from '../../memory/native-allocator.ts';
import { INTERPRETER_MARK } from '../../stubs/calling-convention.ts';
import { FRAME_SLACK_BYTES } from '../classes/class-layout.ts';
import type { JavaMethod } from '../classes/java-method.ts';
import type { Compiler } from '../compiler-interface.ts';
import { JavaObject } from '../java-object.ts';
import { noRoomForThread } from '../limits.ts';
import type { Argument, Value } from '../native-interface.ts';
import type { Request, Task } from '../task.ts';
import type { Vm } from '../vm.ts';

/** Stacks start small and move as they grow, so that tens of thousands of threads fit the address space. */
const FIRST_BYTES = {
  [ThreadRecord.values]: 2 * KB,
  [ThreadRecord.locks]: 16 * Slot.SIZE,
  [ThreadRecord.handles]: 64 * Slot.SIZE,
};

/** One unwind can bring thousands of frames to a full stack, which must not be moved for each of them. */
const OVERDRAFT_BYTES = 256 * KB;

export interface StackFrame {
  readonly method: JavaMethod;
  readonly bci: number;
}

/** A task in progress on a thread. */
export interface Activation {
  task: Task<unknown>;
  /** Where the handle stack stood when it began. */
  readonly handleMark: number;
  /** What it has asked for but not yet been given. */
  request?: Request;
  /** The method whose return it is waiting for. */
  callee?: JavaMethod;
  /** What it is to be resumed with. */
  answer?: unknown;
  thrown?: JavaException;
}

export function frameAt(method: JavaMethod, pc: Address): StackFrame {
  return { method, bci: method.cells === 0 ? 0 : Math.max(0, (pc - method.cells) / CELL_BYTES) };
}

export class ThreadStack {
  readonly record: Address;
  readonly activations: Activation[] = [];
  /** Calls into C and class initializations in progress. A virtual thread keeps its carrier while it has any. */
  nativeFrames = 0;
  private readonly memory: Memory;

  constructor(
    private readonly vm: Vm,
    readonly maxBytes: number,
  ) {
    const { memory } = vm;
    this.memory = memory;
    this.record = this.allocate(ThreadRecord.SIZE);
    for (const [field, bytes] of Object.entries(FIRST_BYTES)) {
      const base = this.allocate(bytes);
      memory.words.set([base, base, base + bytes], (this.record + Number(field)) / WORD_BYTES);
    }
    this.frame = this.get(ThreadRecord.values, SlotStack.limit);
    this.set(ThreadRecord.locks, SlotStack.top, this.get(ThreadRecord.locks, SlotStack.base) + Slot.SIZE);
    this.releaseHandles(ThreadSlot.SIZE);
    vm.collector.addThread(this.record);
  }

  dispose(): void {
    this.vm.collector.removeThread(this.record);
    for (const field of Object.keys(FIRST_BYTES)) this.vm.native.free(this.get(Number(field), SlotStack.base));
    this.vm.native.free(this.record);
  }

  /** The first free slot of the value stack. */
  get top(): Address {
    return this.get(ThreadRecord.values, SlotStack.top);
  }

  set top(address: Address) {
    this.set(ThreadRecord.values, SlotStack.top, address);
  }

  /** The newest frame record. */
  get frame(): Address {
    return this.memory.word(this.record + ThreadRecord.frame);
  }

  set frame(address: Address) {
    this.memory.setWord(this.record + ThreadRecord.frame, address);
  }

  /** Where the frame records end. */
  get frameLimit(): Address {
    return this.get(ThreadRecord.values, SlotStack.limit);
  }

  /** The top frame's method. It must not be an entry frame. */
  get method(): JavaMethod {
    return this.vm.classes.methodAt(this.memory.word(this.frame + FrameRecord.method));
  }

  get pc(): Address {
    return this.memory.word(this.frame + FrameRecord.pc);
  }

  set pc(address: Address) {
    this.memory.setWord(this.frame + FrameRecord.pc, address);
  }

  get locals(): Address {
    return this.memory.word(this.frame + FrameRecord.locals);
  }

  get usedBytes(): number {
    return this.top - this.get(ThreadRecord.values, SlotStack.base) + this.frameLimit - this.frame;
  }

  /** The frames of Java methods, newest first. */
  frames(limit = Number.POSITIVE_INFINITY): StackFrame[] {
    const frames: StackFrame[] = [];
    this.walk((frame) => frames.push(frame) < limit);
    return frames;
  }

  /**
   * Visits the same frames for as long as `visit` gives true. A compiled frame has 0 for its record, and its values are
   * out of reach; in a task there are none.
   */
  walk(visit: (frame: StackFrame, record: Address) => boolean): void {
    const { memory, frameLimit } = this;
    for (let frame = this.frame; frame < frameLimit; frame += FrameRecord.SIZE) {
      const record = memory.word(frame + FrameRecord.method);
      const pc = memory.word(frame + FrameRecord.pc);
      if (record !== 0 && !visit(frameAt(this.vm.classes.methodAt(record), pc), frame)) return;
      if (pc === Control.compiledEntry && !this.walkCompiled(memory.word(frame + FrameRecord.budget), visit)) return;
    }
  }

  /** The compiled frames from the one with this budget down to the interpreter that called them. False if cut short. */
  private walkCompiled(firstBudget: number, visit: (frame: StackFrame, record: Address) => boolean): boolean {
    const compiler = this.vm.compiler as Compiler;
    for (let budget = firstBudget | 0; ; ) {
      const site = this.memory.word(CALL_SITES + budget);
      if (site === INTERPRETER_MARK) return true;
      const { frames, cost } = compiler.callerAt(site);
      for (const frame of frames) if (!visit(frame, 0)) return false;
      budget += cost;
    }
  }

  /** Pushes a frame whose locals start at the top of the stack. The room must have been reserved. */
  pushFrame(method: Address, pc: Address): void {
    const { memory } = this;
    const frame = this.frame - FrameRecord.SIZE;
    memory.setWord(frame + FrameRecord.method, method);
    memory.setWord(frame + FrameRecord.pc, pc);
    memory.setWord(frame + FrameRecord.locals, this.top);
    this.frame = frame;
  }

  /** Pushes an entry frame or a relay frame with these cells. It calls the method as soon as the interpreter goes on. */
  pushCall(cells: Address, method: JavaMethod, args: readonly Argument[]): void {
    if (args.length !== method.argumentKinds.length)
      throw new Error(`${method} is called with ${args.length} arguments`);
    const values = args.map((argument) => this.vm.heap.toValue(argument));
    this.reserve(method.argumentSlots * Slot.SIZE + FRAME_SLACK_BYTES);
    this.pushFrame(0, cells);
    for (const [index, kind] of method.argumentKinds.entries()) this.push(kind, values[index]);
    this.memory.setWord(Control.callee, method.record);
  }

  popFrame(): void {
    this.top = this.locals;
    this.frame += FrameRecord.SIZE;
  }

  read(slot: Address, kind: Kind): Value {
    const { memory } = this;
    if (kind === 'L') return this.vm.heap.handle(memory.word(slot + Slot.reference));
    if (slotsOf(kind) === 1) return this.vm.heap.read(slot, kind);
    memory.setWord(SCRATCH, memory.word(slot + Slot.primitive));
    memory.setWord(SCRATCH + WORD_BYTES, memory.word(slot + Slot.SIZE + Slot.primitive));
    return this.vm.heap.read(SCRATCH, kind);
  }

  /** The value that starts `depth` slots below the top. */
  peek(kind: Kind, depth: number): Value {
    return this.read(this.top - depth * Slot.SIZE, kind);
  }

  push(kind: Kind, value: Value): void {
    const { memory, top } = this;
    memory.setWord(top + Slot.primitive, 0);
    memory.setWord(top + Slot.reference, kind === 'L' ? ((value as JavaObject | null)?.ref ?? 0) : 0);
    if (slotsOf(kind) === 2) {
      // Written whole, the value's high word lands in the reference half, from where it moves to the next slot.
      this.vm.heap.write(top, kind, value);
      memory.setWord(top + Slot.SIZE + Slot.primitive, memory.word(top + Slot.reference));
      memory.setWord(top + Slot.SIZE + Slot.reference, 0);
      memory.setWord(top + Slot.reference, 0);
    } else if (kind === 'F') {
      this.vm.heap.write(top, kind, value);
    } else if (kind !== 'L') {
      memory.setWord(top + Slot.primitive, Number(value));
    }
    this.top = top + slotsOf(kind) * Slot.SIZE;
  }

  drop(slots: number): void {
    this.top -= slots * Slot.SIZE;
  }

  /** Makes room for this many bytes of slots and frame records. False if that would overflow the stack. */
  tryReserve(bytes: number): boolean {
    if (this.frame - this.top >= bytes) return true;
    const needed = this.usedBytes + bytes;
    return needed <= this.maxBytes && this.moveValues(needed, Spare.FOR_VM);
  }

  /** The same, for frames that must exist whatever the limit. A call will then soon overflow. */
  reserve(bytes: number): void {
    if (this.frame - this.top >= bytes) return;
    const needed = this.usedBytes + bytes;
    if (!this.moveValues(needed > this.maxBytes ? needed + OVERDRAFT_BYTES : needed))
      throw new Error("there is no memory left for a thread's stack");
  }

  /** One of `ThreadSlot`. */
  getSlot(slot: number): JavaObject | null {
    return this.vm.heap.objectIn(this.get(ThreadRecord.handles, SlotStack.base) + slot);
  }

  setSlot(slot: number, object: JavaObject | null): void {
    this.memory.setWord(this.get(ThreadRecord.handles, SlotStack.base) + slot, object?.ref ?? 0);
  }

  hasSlot(slot: number): boolean {
    return this.memory.word(this.get(ThreadRecord.handles, SlotStack.base) + slot) !== 0;
  }

  get handleMark(): number {
    return this.get(ThreadRecord.handles, SlotStack.top) - this.get(ThreadRecord.handles, SlotStack.base);
  }

  releaseHandles(mark: number): void {
    this.set(ThreadRecord.handles, SlotStack.top, this.get(ThreadRecord.handles, SlotStack.base) + mark);
  }

  newHandle(reference: Ref): JavaObject {
    const anchor = this.record + ThreadRecord.handles + SlotStack.base;
    const slot = this.pushSlot(ThreadRecord.handles, 0, reference);
    return new JavaObject(this.vm.heap, anchor, slot + Slot.reference - this.memory.word(anchor));
  }

  pushLock(reference: Ref, isReentry: boolean): void {
    this.pushSlot(ThreadRecord.locks, Number(isReentry), reference);
  }

  /** The objects whose monitors the thread holds, oldest first and once for each entry. The thread must be claimed. */
  get locks(): Ref[] {
    const locks: Ref[] = [];
    const top = this.get(ThreadRecord.locks, SlotStack.top);
    for (let slot = this.get(ThreadRecord.locks, SlotStack.base) + Slot.SIZE; slot < top; slot += Slot.SIZE) {
      locks.push(this.memory.word(slot + Slot.reference));
    }
    return locks;
  }

  /** Takes out the newest entry of an object. Gives whether that was a re-entry, or nothing if there is none. */
  removeLock(reference: Ref): boolean | undefined {
    const { memory } = this;
    const top = this.get(ThreadRecord.locks, SlotStack.top);
    for (let slot = top - Slot.SIZE; slot > this.get(ThreadRecord.locks, SlotStack.base); slot -= Slot.SIZE) {
      if (memory.word(slot + Slot.reference) !== reference) continue;
      const isReentry = memory.word(slot + Slot.primitive) !== 0;
      memory.copy(slot, slot + Slot.SIZE, top - slot - Slot.SIZE);
      this.set(ThreadRecord.locks, SlotStack.top, top - Slot.SIZE);
      return isReentry;
    }
    return undefined;
  }

  private get(stack: number, field: number): Address {
    return this.memory.word(this.record + stack + field);
  }

  private set(stack: number, field: number, address: Address): void {
    this.memory.setWord(this.record + stack + field, address);
  }

  private allocate(bytes: number): Address {
    const block = this.vm.native.allocate(bytes);
    if (block === 0) throw noRoomForThread();
    return block;
  }

  /** Gives the slot. Each argument of a native comes through here, so it reads the words itself. */
  private pushSlot(stack: number, primitive: number, reference: Ref): Address {
    const { words } = this.memory;
    const topIndex = (this.record + stack + SlotStack.top) >>> WORD_SHIFT;
    if (words[topIndex] === words[(this.record + stack + SlotStack.limit) >>> WORD_SHIFT]) this.grow(stack);
    const top = words[topIndex];
    words[(top + Slot.primitive) >>> WORD_SHIFT] = primitive;
    words[(top + Slot.reference) >>> WORD_SHIFT] = reference;
    words[topIndex] = top + Slot.SIZE;
    return top;
  }

  private grow(stack: number): void {
    const bytes = 2 * (this.get(stack, SlotStack.limit) - this.get(stack, SlotStack.base));
    this.move(stack, this.allocate(bytes), bytes);
  }

  private move(stack: number, block: Address, bytes: number): void {
    const base = this.get(stack, SlotStack.base);
    const used = this.get(stack, SlotStack.top) - base;
    this.memory.copy(block, base, used);
    this.memory.words.set([block, block + used, block + bytes], (this.record + stack) / WORD_BYTES);
    this.vm.native.free(base);
  }

  private moveValues(neededBytes: number, spareBytes = 0): boolean {
    const { memory, frame, frameLimit } = this;
    const base = this.get(ThreadRecord.values, SlotStack.base);
    const wanted = Math.max(Math.min(2 * neededBytes, this.maxBytes), neededBytes);
    const bytes = Math.ceil(wanted / FrameRecord.SIZE) * FrameRecord.SIZE;
    const block = this.vm.native.allocate(bytes, true, spareBytes);
    if (block === 0) return false;
    this.frame = block + bytes - (frameLimit - frame);
    memory.copy(this.frame, frame, frameLimit - frame);
    for (let locals = this.frame + FrameRecord.locals; locals < block + bytes; locals += FrameRecord.SIZE) {
      memory.setWord(locals, memory.word(locals) - base + block);
    }
    this.move(ThreadRecord.values, block, bytes);
    return true;
  }
}
