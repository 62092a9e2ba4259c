/** Writes the reachable objects, their classes and their roots in the HPROF format, which heap analysers read. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readText } from '../classfile/attributes.ts';
import { type Kind, LOG2_BYTES } from '../classfile/descriptors.ts';
import { uptimeMillis } from '../host/clock.ts';
import { describeSystemError } from '../host/system-error.ts';
import { STDOUT, writeFully } from '../host/write-fully.ts';
import { type Address, MB, type Ref } from '../memory/address-map.ts';
import { ArrayHeader, Control, FrameRecord, INJECTED_FIELD, WORD_BYTES } from '../memory/layout.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaField } from '../runtime/classes/java-field.ts';
import { HeapWalk, type Root } from '../runtime/heap-walk.ts';
import { liveThreads } from '../runtime/threads/inspection.ts';
import type { StackFrame, ThreadStack } from '../runtime/threads/thread-stack.ts';
import type { Vm } from '../runtime/vm.ts';
import { type DumpOptions, HprofFile, ID_BYTES } from './hprof-file.ts';

const Tag = { TEXT: 0x01, LOAD_CLASS: 0x02, FRAME: 0x04, TRACE: 0x05, HEAP_SEGMENT: 0x1c, HEAP_END: 0x2c };
const Item = {
  GLOBAL_ROOT: 0x01,
  FRAME_ROOT: 0x03,
  CLASS_ROOT: 0x05,
  THREAD_ROOT: 0x08,
  CLASS: 0x20,
  INSTANCE: 0x21,
  OBJECT_ARRAY: 0x22,
  PRIMITIVE_ARRAY: 0x23,
};
const TYPE_CODES: Readonly<Record<Kind, number>> = { L: 2, Z: 4, C: 5, F: 6, D: 7, B: 8, S: 9, I: 10, J: 11 };

const U4 = 4;
/** Every object names the stack trace of its allocation. This one has no frames. Those of the threads follow it. */
const NO_TRACE = 1;
const NO_FRAME = -1;
const NATIVE_LINE = -3;
/** Items are gathered into segments of about this size. A record's length is a 32-bit number, so a larger array is cut. */
const SEGMENT_BYTES = MB;
const LARGEST_ITEM_BYTES = 2 ** 32 - 2 * SEGMENT_BYTES;

const widthOf = (kind: Kind): number => (kind === 'L' ? ID_BYTES : 1 << LOG2_BYTES[kind]);
const sum = (numbers: readonly number[]): number => numbers.reduce((total, each) => total + each, 0);
const ownFields = (type: JavaClass): JavaField[] => type.fields.filter(({ info, isStatic }) => info && !isStatic);

class HeapDump {
  private readonly walk: HeapWalk;
  private readonly texts = new Map<string, number>();
  private readonly serials = new Map<JavaClass, number>();
  /** An instance's fields as they are written: its own class's first. */
  private readonly layouts = new Map<JavaClass, { fields: JavaField[]; bytes: number }>();
  private readonly threadSerials = new Map<ThreadStack, number>();
  private frameCount = 0;
  /** The items of the segment that is being gathered, and their size. */
  private items: (() => void)[] = [];
  private itemBytes = 0;

  constructor(
    private readonly vm: Vm,
    private readonly file: HprofFile,
  ) {
    // The names of all classes must come before any object, and only a walk finds the classes of a snapshot.
    const census = new HeapWalk(vm);
    census.forEachObject(() => {});
    this.walk = new HeapWalk(vm);
    for (const type of census.classes) this.walk.classes.add(type);
  }

  write(): void {
    const classes = [...this.walk.classes].filter(({ primitive }) => !primitive);
    for (const type of classes) this.announceClass(type);
    this.writeTrace(NO_TRACE, 0, []);
    const threads = liveThreads(this.vm);
    for (const [index, { stack }] of threads.entries()) {
      this.threadSerials.set(stack, index + 1);
      this.writeTrace(NO_TRACE + index + 1, index + 1, stack.frames());
    }
    for (const type of classes) this.addClass(type);
    for (const [index, { object }] of threads.entries())
      this.addRoot(Item.THREAD_ROOT, object.ref, index + 1, NO_TRACE + index + 1);
    for (const root of this.walk.roots) this.addHeldRoot(root);
    this.walk.forEachObject((object, type) => this.addObject(object, type));
    this.endSegment();
    this.file.record(Tag.HEAP_END, 0);
  }

  /** A class goes by its mirror's address. One that has no mirror yet goes by its record's, which is outside the heap. */
  private idOf(type: JavaClass | undefined): number {
    return type ? this.vm.heap.loadReference(type.mirrorSlot) || type.record : 0;
  }

  private textId(text: string): number {
    if (!this.texts.has(text)) {
      const bytes = Buffer.from(text);
      this.texts.set(text, this.texts.size + 1);
      this.file.record(Tag.TEXT, ID_BYTES + bytes.length);
      this.file.id(this.texts.size);
      this.file.bytes(bytes);
    }
    return this.texts.get(text) as number;
  }

  private announceClass(type: JavaClass): void {
    const { file } = this;
    const name = this.textId(type.binaryName.replaceAll('/', '+').replaceAll('.', '/'));
    for (const field of type.fields) this.textId(field.name);
    this.serials.set(type, this.serials.size + 1);
    file.record(Tag.LOAD_CLASS, 2 * U4 + 2 * ID_BYTES);
    file.u4(this.serials.size);
    file.id(this.idOf(type));
    file.u4(NO_TRACE);
    file.id(name);
  }

  private writeFrame({ method, bci }: StackFrame): number {
    const { file } = this;
    const { holder, name, descriptor } = method;
    const texts = [name, descriptor, readText(holder.attributes, 'SourceFile') ?? 'Unknown Source'];
    const ids = [++this.frameCount, ...texts.map((text) => this.textId(text))];
    file.record(Tag.FRAME, ids.length * ID_BYTES + 2 * U4);
    for (const id of ids) file.id(id);
    file.u4(this.serials.get(holder) ?? 0);
    file.u4(method.isNative ? NATIVE_LINE : method.lineAt(bci));
    return this.frameCount;
  }

  private writeTrace(serial: number, thread: number, frames: readonly StackFrame[]): void {
    const { file } = this;
    const ids = frames.map((frame) => this.writeFrame(frame));
    file.record(Tag.TRACE, 3 * U4 + ids.length * ID_BYTES);
    for (const number of [serial, thread, ids.length]) file.u4(number);
    for (const id of ids) file.id(id);
  }

  /** Every item starts with its kind and an id. `bytes` is what `writeRest` adds to those. */
  private add(kind: number, id: number, bytes: number, writeRest: () => void): void {
    this.items.push(() => {
      this.file.u1(kind);
      this.file.id(id);
      writeRest();
    });
    this.itemBytes += 1 + ID_BYTES + bytes;
    if (this.itemBytes >= SEGMENT_BYTES) this.endSegment();
  }

  private endSegment(): void {
    if (this.items.length > 0) this.file.record(Tag.HEAP_SEGMENT, this.itemBytes);
    for (const write of this.items) write();
    this.items = [];
    this.itemBytes = 0;
  }

  private addRoot(kind: number, object: Ref, ...numbers: number[]): void {
    this.add(kind, object, numbers.length * U4, () => {
      for (const number of numbers) this.file.u4(number);
    });
  }

  private addHeldRoot({ object, stack, slot = 0 }: Root): void {
    const thread = stack && this.threadSerials.get(stack);
    // The rest of a global root is the id of the reference itself.
    if (!stack || !thread) this.addRoot(Item.GLOBAL_ROOT, object, 0, slot);
    else this.addRoot(Item.FRAME_ROOT, object, thread, this.frameHolding(stack, slot));
  }

  private frameHolding(stack: ThreadStack, slot: Address): number {
    let number = NO_FRAME;
    let isFound = false;
    stack.walk((_, frame) => {
      number++;
      isFound = slot >= this.vm.memory.word(frame + FrameRecord.locals);
      return !isFound;
    });
    return isFound && slot < stack.top ? number : NO_FRAME;
  }

  private writeValue(object: Ref, { kind, offset, holder }: JavaField): void {
    const { memory } = this.vm;
    const isReferent = holder.name === 'java/lang/ref/Reference' && offset === memory.word(Control.referentOffset);
    if (kind === 'L') this.file.id(this.walk.referenceAt(object, offset, isReferent));
    else for (let byte = widthOf(kind) - 1; byte >= 0; byte--) this.file.u1(memory.bytes[object + offset + byte]);
  }

  private addClass(type: JavaClass): void {
    const { file, vm } = this;
    const statics = type.fields.filter(({ isStatic }) => isStatic);
    const fields = ownFields(type);
    // The superclass and the loader, and then the signers, the protection domain and two that are reserved.
    const ids = [this.idOf(type.superclass), vm.heap.loadReference(type.loader.slot), 0, 0, 0, 0];
    const tables =
      3 * 2 + (statics.length + fields.length) * (ID_BYTES + 1) + sum(statics.map(({ kind }) => widthOf(kind)));
    this.add(Item.CLASS, this.idOf(type), 2 * U4 + ids.length * ID_BYTES + tables, () => {
      file.u4(NO_TRACE);
      for (const id of ids) file.id(id);
      file.u4(type.component ? 0 : this.layoutOf(type).bytes);
      // The first table is of constants, which nobody reads.
      file.u2(0);
      for (const table of [statics, fields]) {
        file.u2(table.length);
        for (const field of table) {
          file.id(this.textId(field.name));
          file.u1(TYPE_CODES[field.kind]);
          if (field.isStatic) this.writeValue(0, field);
        }
      }
    });
    if (type.owner.isPermanent) this.addRoot(Item.CLASS_ROOT, this.idOf(type));
  }

  private layoutOf(type: JavaClass): { fields: JavaField[]; bytes: number } {
    let layout = this.layouts.get(type);
    if (!layout) {
      const fields = [...ownFields(type), ...(type.superclass ? this.layoutOf(type.superclass).fields : [])];
      layout = { fields, bytes: sum(fields.map(({ kind }) => widthOf(kind))) };
      this.layouts.set(type, layout);
    }
    return layout;
  }

  private addObject(object: Ref, type: JavaClass): void {
    const { file, vm } = this;
    if (type.component) {
      this.addArray(object, type, type.component.kind);
      return;
    }
    const record = type.name === 'java/lang/Class' ? vm.memory.word(object + INJECTED_FIELD) : 0;
    if (record !== 0 && this.serials.has(vm.classes.classAt(record))) return;
    const { fields, bytes } = this.layoutOf(type);
    this.add(Item.INSTANCE, object, 2 * U4 + ID_BYTES + bytes, () => {
      file.u4(NO_TRACE);
      file.id(this.idOf(type));
      file.u4(bytes);
      for (const field of fields) this.writeValue(object, field);
    });
  }

  private addArray(array: Ref, type: JavaClass, kind: Kind): void {
    const { file, walk } = this;
    const { memory } = this.vm;
    const width = widthOf(kind);
    const length = Math.min(memory.word(array + ArrayHeader.length), Math.floor(LARGEST_ITEM_BYTES / width));
    const bytes = 2 * U4 + (kind === 'L' ? ID_BYTES : 1) + length * width;
    this.add(kind === 'L' ? Item.OBJECT_ARRAY : Item.PRIMITIVE_ARRAY, array, bytes, () => {
      file.u4(NO_TRACE);
      file.u4(length);
      if (kind === 'L') {
        file.id(this.idOf(type));
        for (let index = 0; index < length; index++)
          file.id(walk.referenceAt(array, ArrayHeader.elements + index * WORD_BYTES));
      } else {
        file.u1(TYPE_CODES[kind]);
        file.bytes(memory.view(array + ArrayHeader.elements, length * width), width);
      }
    });
  }
}

/** The size of the file, or why there is none. Must be called at a safepoint. */
export function dumpHeap(vm: Vm, options: DumpOptions): { bytes: number } | { failure: string } {
  let file: HprofFile | undefined;
  try {
    file = new HprofFile(options);
    new HeapDump(vm, file).write();
    file.commit();
    return { bytes: file.writtenBytes };
  } catch (error) {
    if (file && !(error instanceof Error && 'syscall' in error)) throw error;
    return { failure: describeSystemError(error) };
  } finally {
    file?.close();
  }
}

/** The same, with the two lines that tell a user of it. */
export function dumpHeapAndReport(vm: Vm, options: DumpOptions): string {
  const start = uptimeMillis();
  const outcome = dumpHeap(vm, options);
  const seconds = ((uptimeMillis() - start) / 1000).toFixed(3);
  const result =
    'failure' in outcome
      ? `Unable to create ${options.path}: ${outcome.failure}`
      : `Heap dump file created [${outcome.bytes} bytes in ${seconds} secs]`;
  return `Dumping heap to ${options.path} ...\n${result}\n`;
}

export function dumpOnOutOfMemory(vm: Vm, error: string): void {
  const { HeapDumpOnOutOfMemoryError, HeapDumpPath, HeapDumpGzipLevel: gzipLevel } = vm.options.flags;
  if (!HeapDumpOnOutOfMemoryError) return;
  const given = HeapDumpPath.replaceAll('%p', String(process.pid));
  const isFolder = given === '' || existsSync(`${given}/`);
  const path = isFolder ? join(given, `java_pid${process.pid}.hprof${gzipLevel ? '.gz' : ''}`) : given;
  writeFully(STDOUT, `${error}\n${dumpHeapAndReport(vm, { path, gzipLevel })}`);
}
