/** Turns the instructions that neither jump nor call into nodes. Every check comes before the instruction's effects. */

import type { Instruction } from '../../bytecode/instruction.ts';
import { type Bytecode, computationNamed, stackKindOf } from '../../bytecode/table.ts';
import { Tag } from '../../classfile/constant-pool.ts';
import { classNameIn, type Kind, kindOf, slotsOf } from '../../classfile/descriptors.ts';
import type { StoreFact } from '../../gc/barriers.ts';
import { Cell } from '../../interpreter/cells.ts';
import type { Address } from '../../memory/address-map.ts';
import { ClassRecord } from '../../memory/layout.ts';
import type { JavaClass } from '../../runtime/classes/java-class.ts';
import type { JavaField } from '../../runtime/classes/java-field.ts';
import { linkedField } from '../../runtime/linking/resolution.ts';
import { resolvedCell } from '../analysis/profile.ts';
import { type Node, type TypeInfo, UNKNOWN_TYPE } from '../ir/graph.ts';
import * as ops from '../ir/operations.ts';
import { parseInvoke } from './calls.ts';
import { throwFrom } from './exceptions.ts';
import { compute, foldElement, foldField, primitiveAt } from './folding.ts';
import { type GraphBuilder, isLeaf } from './graph-builder.ts';
import type { MethodParser } from './method-parser.ts';

const LITERAL_KINDS: Readonly<Record<number, Kind>> = {
  [Tag.Integer]: 'I',
  [Tag.Float]: 'F',
  [Tag.Long]: 'J',
  [Tag.Double]: 'D',
};

/** The verifier lets any object pass for an interface, so such a type proves nothing. */
export function infoOfType(type: JavaClass | undefined): TypeInfo {
  return type && !type.element.isInterface ? { type, isExact: isLeaf(type) } : UNKNOWN_TYPE;
}

/** What a descriptor in a member of `user` says, if its class has been loaded. */
export function declaredInfo(builder: GraphBuilder, user: JavaClass, descriptor: string): TypeInfo {
  const find = (each: string): JavaClass | undefined => {
    const component = each[0] === '[' ? find(each.slice(1)) : undefined;
    if (each[0] === '[') return component && builder.vm.classes.existingArrayOf(component);
    if (each[0] !== 'L') return builder.vm.classes.primitive(each);
    const name = classNameIn(each);
    return (name.startsWith('java/') ? builder.vm.classes.boot : user.loader).classes.get(name);
  };
  const info = kindOf(descriptor) === 'L' ? infoOfType(find(descriptor)) : UNKNOWN_TYPE;
  if (info.type) builder.observations.sawClass(info.type);
  return info;
}

export function parseInstruction(parser: MethodParser, instruction: Instruction): void {
  const { builder } = parser;
  const { row, index, value } = instruction;
  const { locals, stack } = builder.path;
  switch (row.form) {
    case 'nop':
      break;
    case 'constant':
      parser.push(builder.graph.constant(row.kind, value));
      break;
    case 'load':
      parser.push(locals[index] as Node);
      break;
    case 'store':
      locals[index] = parser.pop(slotsOf(row.kind));
      break;
    case 'increment':
      locals[index] = compute(builder, computationNamed('iadd'), [locals[index] as Node, builder.int(value)]);
      break;
    case 'shuffle': {
      const taken = stack.splice(stack.length - row.pops);
      for (const source of row.pushes) stack.push(taken[source]);
      break;
    }
    case 'compute':
      parser.push(compute(builder, row, popAll(parser, row.inputs)));
      break;
    case 'arrayLength':
      parser.push(builder.lengthOf(popNonNull(parser)));
      break;
    case 'arrayLoad':
      parser.push(loadElement(builder, row.element, popAll(parser, ['L', 'I'])));
      break;
    case 'arrayStore':
      storeElement(builder, row.element, popAll(parser, ['L', 'I', row.element]));
      break;
    case 'throw':
      throwFrom(parser, popNonNull(parser));
      break;
    case 'monitorEnter':
    case 'monitorExit':
      builder.add(
        row.form === 'monitorEnter' ? ops.LOCK : ops.UNLOCK,
        undefined,
        [popNonNull(parser)],
        builder.anchor(),
      );
      builder.noteEffect();
      break;
    default:
      parseLinked(parser, instruction);
  }
}

/** In the order in which they were pushed. */
export function popAll(parser: MethodParser, kinds: readonly Kind[]): Node[] {
  return kinds
    .toReversed()
    .map((kind) => parser.pop(slotsOf(kind)))
    .reverse();
}

function popNonNull(parser: MethodParser): Node {
  const object = parser.pop();
  parser.builder.expectNonNull(object);
  return object;
}

function checkBounds(builder: GraphBuilder, array: Node, index: Node): void {
  builder.expect(builder.less(index, builder.lengthOf(array), ops.BELOW));
  if (!builder.infoOf(array).isNonNull) builder.path.learn(array, { isNonNull: true });
}

function loadElement(builder: GraphBuilder, kind: Kind, [array, index]: Node[]): Node {
  const folded = foldElement(builder, kind, array, index);
  if (folded) return folded;
  checkBounds(builder, array, index);
  const value = builder.add(ops.loadFrom(ops.element(kind)), stackKindOf(kind), [array, index]);
  if (kind === 'L') value.info = infoOfType(builder.infoOf(array).type?.component);
  return value;
}

/**
 * What lets a store of a reference go with less of a barrier. `target` is undefined for a static field. An object that
 * this code allocated is new even after calls, since a safepoint in one of them would have unwound the code.
 */
function factAbout(builder: GraphBuilder, target: Node | undefined, value: Node): StoreFact | undefined {
  if (value.kind !== 'L') return undefined;
  if (target?.operation.effect === 'allocates') return 'into new object';
  return !target || value === builder.null ? 'needs no card' : undefined;
}

/** `bastore` also serves arrays of booleans, which keep one bit. */
function byteToStore(builder: GraphBuilder, array: Node, value: Node): Node {
  const element = builder.infoOf(array).type?.component?.kind;
  if (element === 'B' || value.constant === 0 || value.constant === 1) return value;
  const mask = element
    ? builder.int(1)
    : builder.add(ops.fixedWord(ClassRecord.byteStoreMask), 'I', [builder.typeOf(array)]);
  return compute(builder, computationNamed('iand'), [value, mask]);
}

function storeElement(builder: GraphBuilder, kind: Kind, [array, index, operand]: Node[]): void {
  checkBounds(builder, array, index);
  const value = kind === 'B' ? byteToStore(builder, array, operand) : operand;
  if (kind === 'L' && value !== builder.null) {
    const { type, isExact } = builder.infoOf(array);
    if (isExact && type?.component) checkCast(builder, value, type.component);
    else builder.add(ops.STORE_CHECK, undefined, [builder.typeOf(value), builder.typeOf(array)], builder.anchor());
  }
  builder.store(ops.storeTo(ops.element(kind), factAbout(builder, array, value)), [array, index, value]);
}

export function checkCast(builder: GraphBuilder, object: Node, target: JavaClass): void {
  const { type, isNonNull } = builder.infoOf(object);
  if (object === builder.null || !target.superclass || type?.isSubtypeOf(target)) return;
  if (isNonNull) {
    builder.expect({ node: builder.instanceOf(object, target), isNegated: false });
    return;
  }
  builder.compilation.uses(target);
  builder.add(ops.castCheck(target), undefined, [object, builder.typeOf(object)], builder.anchor());
  builder.path.learn(object, { type: target, isExact: isLeaf(target) });
}

export function allocate(builder: GraphBuilder, type: JavaClass, lengths: Node[]): Node {
  const operation = [ops.newInstance, ops.newArray][lengths.length] ?? ops.newMultiArray;
  builder.compilation.uses(type);
  const object = builder.add(operation(type), 'L', lengths, builder.anchor());
  object.info = { type, isExact: true, isNonNull: true };
  return object;
}

/** Instructions that the interpreter must have resolved. One that it has not has never run. */
function parseLinked(parser: MethodParser, instruction: Instruction): void {
  const { builder } = parser;
  const { row } = instruction;
  const address = parser.profile.cellOf(instruction);
  const cell = resolvedCell(builder.vm, address);
  if (!cell) {
    parseUnresolved(parser, row);
    return;
  }
  builder.observations.sawCell(address, cell);
  if (cell.awaited) builder.add(ops.initializationCheck(cell.awaited), undefined, [], builder.anchor());
  if (row.form === 'invoke') parseInvoke(parser, instruction, cell);
  else if (row.form === 'loadConstant') parser.push(loadConstant(parser, instruction.index, address + Cell.first));
  else if (row.form === 'field')
    accessField(parser, linkedField(builder.vm, parser.method.version, instruction.index), row.writes);
  else parseTyped(parser, instruction, builder.vm.classes.classAt(cell.first));
}

function parseUnresolved(parser: MethodParser, { form }: Bytecode): void {
  const { builder } = parser;
  if (form !== 'checkCast' && form !== 'instanceOf') {
    builder.leave();
    return;
  }
  builder.expect(builder.equal(parser.pop(), builder.null));
  parser.push(form === 'checkCast' ? builder.null : builder.int(0));
}

function parseTyped(parser: MethodParser, { row, value }: Instruction, type: JavaClass): void {
  const { builder } = parser;
  if (row.form === 'instanceOf') {
    parser.push(builder.instanceOf(parser.pop(), type));
  } else if (row.form === 'checkCast') {
    const object = parser.pop();
    checkCast(builder, object, type);
    parser.push(object);
  } else {
    const dimensions = row.form === 'new' ? 0 : row.form === 'newMultiArray' ? value : 1;
    parser.push(allocate(builder, type, popAll(parser, new Array(dimensions).fill('I'))));
  }
}

function loadConstant({ builder, method }: MethodParser, index: number, address: Address): Node {
  const { pool } = method.version;
  const { owner } = method.holder;
  const tag = pool.tag(index);
  const kind = tag === Tag.Dynamic ? stackKindOf(kindOf(pool.dynamic(index).descriptor)) : (LITERAL_KINDS[tag] ?? 'L');
  if (kind === 'L') return builder.objectOfCell(address, owner);
  const place = ops.staticField(kind, address);
  return (
    primitiveAt(builder, undefined, address, kind) ??
    builder.add(ops.loadFrom(place), stackKindOf(kind), [builder.int(address)])
  );
}

function accessField(parser: MethodParser, field: JavaField, writes: boolean): void {
  const { builder } = parser;
  const { kind, offset, isStatic } = field;
  const value = writes ? parser.pop(slotsOf(kind)) : undefined;
  const base = isStatic ? builder.int(offset) : popNonNull(parser);
  if (!value) {
    parser.push(loadField(builder, field, base));
    return;
  }
  const place = (isStatic ? ops.staticField : ops.field)(kind, offset);
  builder.store(ops.storeTo(place, factAbout(builder, isStatic ? undefined : base, value)), [base, value]);
  if (field.isFinal && kind === 'L' && base.operation.effect === 'allocates')
    builder.path.learnFinalField(base, offset, value);
}

export function loadField(builder: GraphBuilder, field: JavaField, base: Node): Node {
  const { kind, offset, isStatic } = field;
  const isFresh = base.operation.effect === 'allocates';
  const known = foldField(builder, field, base) ?? (isFresh ? builder.path.finalField(base, offset) : undefined);
  if (known) return known;
  const value = builder.add(ops.loadFrom((isStatic ? ops.staticField : ops.field)(kind, offset)), stackKindOf(kind), [
    base,
  ]);
  value.info = declaredInfo(builder, field.holder, field.descriptor);
  return value;
}
