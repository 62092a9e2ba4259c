import { ArrayHeader, ClassRecord } from '../memory/layout.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import { arrayBytes } from '../runtime/heap.ts';
import { HeapWalk } from '../runtime/heap-walk.ts';
import type { Vm } from '../runtime/vm.ts';

const HEADING = ` num     #instances         #bytes  class name (module)\n${'-'.repeat(55)}\n`;

const column = (value: number, width: number): string => String(value).padStart(width);

function describe(type: JavaClass): string {
  const { name, version } = type.module;
  return name === undefined ? type.binaryName : `${type.binaryName} (${name}${version ? `@${version}` : ''})`;
}

/** The reachable objects by class, the largest share first, in the columns that tools expect. Needs a safepoint. */
export function classHistogram(vm: Vm): string {
  const { memory } = vm;
  const totals = new Map<JavaClass, { count: number; bytes: number }>();
  const all = { count: 0, bytes: 0 };
  new HeapWalk(vm).forEachObject((object, type) => {
    const bytes = type.component
      ? arrayBytes(type, memory.word(object + ArrayHeader.length))
      : memory.word(type.record + ClassRecord.size);
    if (!totals.has(type)) totals.set(type, { count: 0, bytes: 0 });
    for (const total of [totals.get(type) as typeof all, all]) {
      total.count++;
      total.bytes += bytes;
    }
  });
  const rows = [...totals]
    .sort(([, a], [, b]) => b.bytes - a.bytes)
    .map(
      ([type, { count, bytes }], index) =>
        `${column(index + 1, 4)}: ${column(count, 13)} ${column(bytes, 14)}  ${describe(type)}\n`,
    );
  return `${HEADING}${rows.join('')}Total ${column(all.count, 13)} ${column(all.bytes, 14)}\n`;
}
