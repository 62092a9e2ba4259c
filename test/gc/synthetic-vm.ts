/** Just enough of a VM to run the real collector and barriers on: classes, owners and threads, but no Java. */

import { BARRIER_IMPORTS, BARRIER_ROUTINES, emitLoadReference, emitStoreReference } from '../../lib/gc/barriers.ts';
import { createCollector } from '../../lib/gc/create-collector.ts';
import { defaultFlags } from '../../lib/launcher/flag-table.ts';
import { Log } from '../../lib/logging/log.ts';
import { selectAll } from '../../lib/logging/selection.ts';
import { alignUp, HEAP_BASE, MB } from '../../lib/memory/address-map.ts';
import {
  ArrayHeader,
  ClassRecord,
  Control,
  FrameRecord,
  MethodRecord,
  ObjectHeader,
  OwnerRecord,
  RootBlock,
  Shape,
  Slot,
  SlotStack,
  ThreadRecord,
} from '../../lib/memory/layout.ts';
import { Memory } from '../../lib/memory/memory.ts';
import { NativeAllocator } from '../../lib/memory/native-allocator.ts';
import { IMPORT_NAMESPACE, ModuleBuilder, routine } from '../../lib/wasm/module-builder.ts';

export const Node = { value: 8, left: 16, right: 20, SIZE: 24 };
export const Reference = { referent: 8, next: 12, discovered: 16, timestamp: 24, SIZE: 32 };
export const STACK_SLOTS = 16;

function buildCore() {
  const module = new ModuleBuilder(BARRIER_IMPORTS);
  const load = routine('load', ['i32'], 'i32', (f, slot) => {
    const value = f.local('i32');
    emitLoadReference(f, value, slot, 0);
    f.return(value);
  });
  const store = routine('store', ['i32', 'i32'], undefined, (f, slot, value) => emitStoreReference(f, slot, 0, value));
  for (const each of [...BARRIER_ROUTINES, load, store]) module.export(each);
  return new WebAssembly.Module(module.build());
}

const coreModule = buildCore();

export class SyntheticVm {
  memory = new Memory();
  lines = [];
  unloaded = new Set();
  running = 0;
  wantsSafepoint = false;

  constructor(changes = {}) {
    this.flags = defaultFlags({ MaxHeapSize: 16 * MB, ...changes });
    this.native = new NativeAllocator(this.memory, HEAP_BASE + alignUp(this.flags.MaxHeapSize, 32 * MB));
    this.log = new Log({ write: (line) => this.lines.push(line.trimEnd()) });
    this.log.configure('stdout', [selectAll('info')], []);
    this.collector = createCollector(this);
    const imports = { memory: this.memory.wasm };
    for (const { name } of BARRIER_IMPORTS) imports[name] = this.collector[name].bind(this.collector);
    this.core = new WebAssembly.Instance(coreModule, { [IMPORT_NAMESPACE]: imports }).exports;

    this.memory.setWord(Control.referentOffset, Reference.referent);
    this.memory.setWord(Control.referenceNextOffset, Reference.next);
    this.memory.setWord(Control.discoveredOffset, Reference.discovered);
    this.memory.setWord(Control.softTimestampOffset, Reference.timestamp);
    this.boot = this.newOwner(64);
    this.collector.addOwner(this.boot.record, true);
    const reference = (shape) =>
      this.newClass(this.boot, shape, Reference.SIZE, [Reference.next, Reference.discovered]);
    this.types = {
      node: this.newNodeClass(this.boot),
      bytes: this.newClass(this.boot, Shape.PRIMITIVE_ARRAY, 0, []),
      objects: this.newClass(this.boot, Shape.REFERENCE_ARRAY, 2, []),
      mirror: this.newClass(this.boot, Shape.MIRROR, 16, []),
      soft: reference(Shape.SOFT_REFERENCE),
      weak: reference(Shape.WEAK_REFERENCE),
      final: reference(Shape.FINAL_REFERENCE),
      phantom: reference(Shape.PHANTOM_REFERENCE),
    };
    this.switchTo(this.newThread());
  }

  requestSafepoint() {
    if (this.wantsSafepoint) return;
    this.wantsSafepoint = true;
    setImmediate(() => this.wantsSafepoint && this.safepoint());
  }

  referencesPending() {}

  unload(owners) {
    for (const owner of owners) this.unloaded.add(owner);
  }

  fail(reason) {
    throw new Error(reason);
  }

  newOwner(slotCount) {
    const record = this.native.allocate(OwnerRecord.SIZE);
    const block = this.native.allocate(RootBlock.slots + slotCount * 4);
    this.memory.setWord(block + RootBlock.capacity, slotCount);
    this.memory.setWord(record + OwnerRecord.blocks, block);
    return { record, slot: (index) => block + RootBlock.slots + index * 4 };
  }

  newClass(owner, shape, size, offsets) {
    const record = this.native.allocate(ClassRecord.SIZE);
    const list = this.native.allocate(4 * offsets.length + 4);
    this.memory.words.set(offsets, list >>> 2);
    this.memory.setWord(record + ClassRecord.shape, shape);
    this.memory.setWord(record + ClassRecord.size, size);
    this.memory.setWord(record + ClassRecord.referenceOffsets, list);
    this.memory.setWord(record + ClassRecord.owner, owner.record);
    return record;
  }

  newNodeClass(owner) {
    return this.newClass(owner, Shape.INSTANCE, Node.SIZE, [Node.left, Node.right]);
  }

  /** A thread with `STACK_SLOTS` slots and one frame. */
  newThread() {
    const record = this.native.allocate(ThreadRecord.SIZE);
    const base = this.native.allocate(STACK_SLOTS * Slot.SIZE + FrameRecord.SIZE);
    const top = base + STACK_SLOTS * Slot.SIZE;
    this.memory.setWord(record + ThreadRecord.values + SlotStack.base, base);
    this.memory.setWord(record + ThreadRecord.values + SlotStack.top, top);
    this.memory.setWord(record + ThreadRecord.values + SlotStack.limit, top + FrameRecord.SIZE);
    this.memory.setWord(record + ThreadRecord.frame, top);
    this.collector.addThread(record);
    return record;
  }

  /** Makes the running thread's frame one of a method of this class, or an entry frame. */
  runIn(type) {
    const method = type && this.native.allocate(MethodRecord.SIZE);
    if (method) this.memory.setWord(method + MethodRecord.holder, type);
    this.memory.setWord(this.memory.word(this.running + ThreadRecord.frame) + FrameRecord.method, method);
  }

  switchTo(thread) {
    this.collector.claimThread(thread);
    this.running = thread;
    this.memory.setWord(Control.thread, thread);
    this.stack = this.memory.word(thread + ThreadRecord.values + SlotStack.base) + Slot.reference;
  }

  local(index) {
    return this.memory.word(this.stack + index * Slot.SIZE);
  }

  setLocal(index, object) {
    this.memory.setWord(this.stack + index * Slot.SIZE, object);
  }

  load(slot) {
    return this.core.load(slot) >>> 0;
  }

  store(slot, object) {
    this.core.store(slot, object);
  }

  loadWeak(slot) {
    return this.core.loadWeak(slot) >>> 0;
  }

  /** Any reference that is not in a local or a root is stale afterwards. Gives 0 if the heap is full. */
  allocate(type, length) {
    const { memory } = this;
    const size = memory.word(type + ClassRecord.size);
    const bytes = length === undefined ? size : alignUp(ArrayHeader.elements + length * 2 ** size, 8);
    let object = memory.word(Control.allocationTop);
    if (bytes <= memory.word(Control.allocationEnd) - object) memory.setWord(Control.allocationTop, object + bytes);
    else object = this.collector.tryAllocate(bytes) || this.collector.allocate(bytes);
    if (object === 0) return 0;
    memory.setWord(object + ObjectHeader.type, type);
    if (length !== undefined) memory.setWord(object + ArrayHeader.length, length);
    return object;
  }

  poll() {
    if (this.collector.poll()) this.safepoint();
  }

  safepoint() {
    this.wantsSafepoint = false;
    this.collector.atSafepoint(this.running);
    this.collector.claimThread(this.running);
  }

  /** `System.gc()`. As the VM does, it keeps the event loop alive meanwhile. */
  async collect() {
    const keepAlive = setInterval(() => {}, 1000);
    await new Promise((resolve) => this.collector.collectExplicitly(resolve));
    clearInterval(keepAlive);
    this.collector.claimThread(this.running);
  }

  /** Empties the pending list. */
  takePending() {
    const references = [];
    for (let next = this.collector.takePendingReferences(); next !== 0; ) {
      references.push(next);
      const link = next + Reference.discovered;
      next = this.load(link);
      this.store(link, 0);
    }
    return references;
  }

  count(pattern) {
    return this.lines.filter((line) => pattern.test(line) && line.endsWith('ms')).length;
  }

  shutDown() {
    this.wantsSafepoint = false;
    this.collector.shutDown();
  }
}

/** The flags of each mode. */
export const MODES = {
  generational: { ShenandoahGCMode: 'generational' },
  partial: { ShenandoahGCMode: 'partial' },
  'three-phase': { ShenandoahGCMode: 'satb', ShenandoahUpdateRefsEarly: 'on' },
  'two-phase': { ShenandoahGCMode: 'satb', ShenandoahUpdateRefsEarly: 'off' },
  traversal: { ShenandoahGCMode: 'traversal' },
  passive: { ShenandoahGCMode: 'passive' },
};
