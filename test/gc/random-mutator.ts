/**
 * A seeded program for the synthetic VM. It rewires a graph through every barrier, and keeps a model of the graph in
 * JavaScript, against which it checks each reference that it loads. An object's mark word holds its model's number.
 */
import assert from 'node:assert/strict';
import { ArrayHeader, ObjectHeader } from '../../lib/memory/layout.ts';
import { Node, Reference, STACK_SLOTS } from './synthetic-vm.ts';

const THREADS = 40;
const ANCHORS = 3000;
const WEAK_ROOTS = 64;
const HUMONGOUS_LENGTH = 70_000;

export class RandomMutator {
  nextId = 1;

  constructor(vm, seed) {
    this.vm = vm;
    this.state = seed | 1;
    this.threads = Array.from({ length: THREADS }, () => ({ record: vm.newThread(), locals: [] }));
    this.switchThread();
    this.weakOwner = vm.newOwner(WEAK_ROOTS);
    this.weakRoots = [];
    vm.collector.addWeakOwner(this.weakOwner.record);
    this.create(0, vm.types.objects, ANCHORS, ANCHORS);
    this.anchors = this.thread.locals[0];
    vm.store(vm.boot.slot(0), vm.local(0));
  }

  random(bound) {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 1) % bound;
  }

  run(steps) {
    const actions = [
      [30, this.newNode],
      [60, this.loadSlot],
      [30, this.storeSlot],
      [30, this.useAnchor],
      [20, this.makeGarbage],
      [10, this.writeValue],
      [4, this.newArray],
      [4, this.copyElements],
      [4, this.cloneObject],
      [4, this.exchange],
      [3, this.newReference],
      [3, this.useWeakRoot],
      [2, this.useStatic],
      [1, this.switchThread],
      [1, this.rareEvent],
    ].flatMap(([weight, action]) => Array(weight).fill(action));
    for (let step = 0; step < steps; step++) {
      actions[this.random(actions.length)].call(this, this.random(STACK_SLOTS), this.random(STACK_SLOTS));
      if (step % 200 !== 0) continue;
      this.vm.poll();
      this.vm.takePending();
    }
  }

  /** Compares all that is strongly reachable with the model, and gives how many objects that is. */
  checkEverything() {
    const addresses = new Map();
    const work = [[this.vm.load(this.vm.boot.slot(0)), this.anchors]];
    for (const { record, locals } of this.threads) {
      this.vm.switchTo(record);
      for (let index = 0; index < STACK_SLOTS; index++) work.push([this.vm.local(index), locals[index]]);
    }
    this.vm.switchTo(this.thread.record);
    while (work.length > 0) {
      const [object, model] = work.pop();
      this.check(object, model);
      if (!model) continue;
      assert.equal(addresses.get(model) ?? object, object, 'there are two copies of an object');
      if (addresses.has(model)) continue;
      addresses.set(model, object);
      for (const [index, child] of model.slots.entries())
        work.push([this.vm.load(this.slot(object, model, index)), child]);
      if (model.owner) work.push([this.vm.load(model.owner.slot(0)), model.owner.held]);
    }
    return addresses.size;
  }

  check(object, model) {
    const { memory, unloaded } = this.vm;
    if (!model) return assert.equal(object, 0);
    assert.equal(memory.word(object + ObjectHeader.mark), model.id);
    assert.equal(memory.word(object + ObjectHeader.type), model.type);
    if (model.value !== undefined) assert.equal(memory.word(object + Node.value), model.value, 'a write was lost');
    if (model.owner) assert.ok(!unloaded.has(model.owner.record), 'a class in use was unloaded');
  }

  slot(object, model, index) {
    return object + (model.length === undefined ? Node.left : ArrayHeader.elements) + index * 4;
  }

  hold(local, object, model) {
    this.check(object, model);
    this.vm.setLocal(local, object);
    this.thread.locals[local] = model;
  }

  create(local, type, slotCount, length, owner) {
    const object = this.vm.allocate(type, length);
    assert.notEqual(object, 0, 'the heap is full');
    const model = { id: this.nextId++, type, length, owner, slots: Array(slotCount).fill(undefined) };
    this.vm.memory.setWord(object + ObjectHeader.mark, model.id);
    this.hold(local, object, model);
    return model;
  }

  /** A random slot of the object in a local, if it has any. */
  pickSlot(local) {
    const model = this.thread.locals[local];
    if (!model?.slots.length) return undefined;
    const index = this.random(model.slots.length);
    return { model, index, address: this.slot(this.vm.local(local), model, index) };
  }

  newNode(target, source) {
    const like = this.thread.locals[source];
    this.create(target, like?.owner ? like.type : this.vm.types.node, 2, undefined, like?.owner).value = 0;
    if (this.random(3) === 0) this.storeSlot(target, source);
  }

  newArray(target) {
    const length = this.random(40);
    this.create(target, this.vm.types.objects, length, length);
  }

  makeGarbage() {
    const length = this.random(1500);
    const bytes = this.vm.allocate(this.vm.types.bytes, length) + ArrayHeader.elements;
    if (length === 0) return;
    assert.equal(this.vm.memory.bytes[bytes + length - 1], 0, 'new memory is dirty');
    this.vm.memory.bytes[bytes + length - 1] = 0xff;
  }

  loadSlot(target, source) {
    if (this.thread.locals[source]?.isReference) return this.getReferent(target, source);
    const slot = this.pickSlot(source);
    if (slot?.model.slots[slot.index]) this.hold(target, this.vm.load(slot.address), slot.model.slots[slot.index]);
  }

  storeSlot(target, source) {
    const slot = this.pickSlot(target);
    if (!slot) return;
    const isNull = this.random(4) === 0;
    this.vm.store(slot.address, isNull ? 0 : this.vm.local(source));
    slot.model.slots[slot.index] = isNull ? undefined : this.thread.locals[source];
  }

  /** Swaps a local with an anchor, so that the only pointer to an object keeps moving. */
  useAnchor(local) {
    const index = this.random(ANCHORS);
    const slot = this.slot(this.vm.load(this.vm.boot.slot(0)), this.anchors, index);
    const [object, model] = [this.vm.load(slot), this.anchors.slots[index]];
    this.vm.store(slot, this.vm.local(local));
    this.anchors.slots[index] = this.thread.locals[local];
    this.hold(local, object, model);
  }

  exchange(target, source) {
    const slot = this.pickSlot(target);
    if (!slot) return;
    const witness = this.vm.core.exchangeReference(slot.address, 1, 0) >>> 0;
    this.check(witness, slot.model.slots[slot.index]);
    assert.equal(this.vm.core.exchangeReference(slot.address, witness, this.vm.local(source)) >>> 0, witness);
    slot.model.slots[slot.index] = this.thread.locals[source];
  }

  writeValue(local) {
    const model = this.thread.locals[local];
    if (model?.value !== undefined) this.vm.memory.setWord(this.vm.local(local) + Node.value, ++model.value);
  }

  copyElements(target, source) {
    const [to, from] = [this.pickSlot(target), this.pickSlot(this.random(2) ? source : target)];
    if (!to || !from) return;
    const count = Math.min(to.model.slots.length - to.index, from.model.slots.length - from.index, 30);
    this.vm.core.copyReferences(to.address, from.address, count);
    to.model.slots.splice(to.index, count, ...from.model.slots.slice(from.index, from.index + count));
  }

  cloneObject(target, source) {
    const original = this.thread.locals[source];
    if (target === source || !original?.slots.length || original.slots.length > 100) return;
    const copy = this.create(target, original.type, 0, original.length, original.owner);
    const bytes = this.slot(0, original, original.slots.length) - ObjectHeader.SIZE;
    this.vm.memory.copy(this.vm.local(target) + ObjectHeader.SIZE, this.vm.local(source) + ObjectHeader.SIZE, bytes);
    this.vm.core.afterClone(this.vm.local(target));
    Object.assign(copy, { slots: [...original.slots], value: original.value });
  }

  newReference(target, source) {
    if (target === source) return;
    const type = this.vm.types[['weak', 'weak', 'soft'][this.random(3)]];
    Object.assign(this.create(target, type, 0), { isReference: true, referent: this.thread.locals[source] });
    this.vm.store(this.vm.local(target) + Reference.referent, this.vm.local(source));
  }

  /** What a weak slot gives is whole. It gives nothing only if no local holds the object. */
  loadWeakly(local, slot, model) {
    const object = this.vm.loadWeak(slot);
    if (object !== 0) this.hold(local, object, model);
    else if (model) assert.ok(!this.thread.locals.includes(model), 'an object in use was cleared');
    return object !== 0;
  }

  getReferent(target, source) {
    const model = this.thread.locals[source];
    if (!this.loadWeakly(target, this.vm.local(source) + Reference.referent, model.referent))
      model.referent = undefined;
  }

  useWeakRoot(local) {
    const index = this.random(WEAK_ROOTS);
    if (this.random(4) > 0 && this.loadWeakly(local, this.weakOwner.slot(index), this.weakRoots[index])) return;
    this.vm.store(this.weakOwner.slot(index), this.vm.local(local));
    this.weakRoots[index] = this.thread.locals[local];
  }

  useStatic(local, instance) {
    const owner = this.thread.locals[instance]?.owner;
    if (!owner) return;
    const [object, model] = [this.vm.load(owner.slot(0)), owner.held];
    this.vm.store(owner.slot(0), this.vm.local(local));
    owner.held = this.thread.locals[local];
    this.hold(local, object, model);
  }

  switchThread() {
    this.thread = this.threads[this.random(THREADS)];
    this.vm.switchTo(this.thread.record);
  }

  rareEvent(local) {
    const { vm } = this;
    const choice = this.random(200);
    if (choice === 0) {
      this.create(local, vm.types.objects, 2, HUMONGOUS_LENGTH);
      this.hold(local, 0, undefined);
    } else if (choice < 20) {
      const thread = this.threads.find((each) => each !== this.thread);
      vm.collector.removeThread(thread.record);
      Object.assign(thread, { record: vm.newThread(), locals: [] });
    } else if (choice < 60) {
      // The instance comes first, since the collection that it may cause would find the owner unreachable.
      const model = this.create(local, vm.types.node, 2);
      model.owner = vm.newOwner(1);
      vm.collector.addOwner(model.owner.record, false);
      const object = vm.local(local);
      model.type = vm.newNodeClass(model.owner);
      vm.memory.setWord(object + ObjectHeader.type, model.type);
    }
  }
}
