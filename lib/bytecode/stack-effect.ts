import { type ConstantPool, Tag } from '../classfile/constant-pool.ts';
import { kindOf, parseMethodType, slotsOf } from '../classfile/descriptors.ts';
import type { Instruction } from './instruction.ts';

/** How many slots an instruction takes from the operand stack, and how many it leaves. */
export function stackEffect({ row, index, value }: Instruction, pool: ConstantPool): [pops: number, pushes: number] {
  switch (row.form) {
    case 'constant':
    case 'load':
      return [0, slotsOf(row.kind)];
    case 'loadConstant': {
      const tag = pool.tag(index);
      if (tag === Tag.Dynamic) return [0, slotsOf(kindOf(pool.dynamic(index).descriptor))];
      return [0, tag === Tag.Long || tag === Tag.Double ? 2 : 1];
    }
    case 'store':
    case 'return':
      return [slotsOf(row.kind), 0];
    case 'arrayLoad':
      return [2, slotsOf(row.element)];
    case 'arrayStore':
      return [2 + slotsOf(row.element), 0];
    case 'shuffle':
      return [row.pops, row.pushes.length];
    case 'compute':
      return [row.inputs.reduce((sum, kind) => sum + slotsOf(kind), 0), slotsOf(row.output)];
    case 'branch':
      return [row.operands, 0];
    case 'field': {
      const slots = slotsOf(kindOf(pool.member(index).descriptor));
      const receiver = row.isStatic ? 0 : 1;
      return row.writes ? [receiver + slots, 0] : [receiver, slots];
    }
    case 'invoke': {
      const type = parseMethodType((row.kind === 'dynamic' ? pool.dynamic(index) : pool.member(index)).descriptor);
      const receiver = row.kind === 'static' || row.kind === 'dynamic' ? 0 : 1;
      return [receiver + type.parameterSlots, slotsOf(type.resultKind)];
    }
    case 'new':
    case 'jsr':
      return [0, 1];
    case 'newMultiArray':
      return [value, 1];
    case 'newArray':
    case 'newReferenceArray':
    case 'arrayLength':
    case 'checkCast':
    case 'instanceOf':
      return [1, 1];
    case 'tableSwitch':
    case 'lookupSwitch':
    case 'throw':
    case 'monitorEnter':
    case 'monitorExit':
      return [1, 0];
    default:
      return [0, 0];
  }
}
