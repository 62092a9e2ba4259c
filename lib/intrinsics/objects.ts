/** Objects, classes, references and threads. */

import { afterClone, clearWeak, loadWeak, weakRefersTo } from '../gc/barriers.ts';
import { ClassFlag, ClassRecord, Control, INJECTED_FIELD, Mark, ObjectHeader, ThreadSlot } from '../memory/layout.ts';
import { emitBulkWork } from '../stubs/bulk-work.ts';
import { copyBytes } from '../stubs/bytes.ts';
import { holdsLock, threadSlots } from '../stubs/locks.ts';
import {
  arrayBytes,
  emitAllocate,
  emitLoadMirror,
  emitSubtypeCheck,
  identityHash,
  isArrayType,
  lengthOf,
  typeOf,
} from '../stubs/objects.ts';
import { endTimeSlice } from '../stubs/runtime-calls.ts';
import { type Expr, i32, word } from '../wasm/expression.ts';
import {
  calledInstance,
  type IntrinsicContext,
  type IntrinsicTable,
  inlineInstance,
  inlineStatic,
} from './intrinsic.ts';
import { forName } from './names.ts';

/** The class record that a `Class` object stands for. */
export const recordOf = (mirror: Expr): Expr => word(mirror, INJECTED_FIELD);

export const hasFlag = (type: Expr, flag: number): Expr => word(type, ClassRecord.flags).and(flag).ne(0);

const threadSlot = (slot: number): Expr => word(threadSlots, slot);

const referentSlot = (reference: Expr): Expr => reference.add(word(Control.referentOffset));

export function emitIdentityHash({ f }: IntrinsicContext, object: Expr): Expr {
  const hash = f.let(word(object, ObjectHeader.mark).shrU(Mark.HASH_SHIFT));
  f.rarely(hash.isZero(), () => hash.set(f.call(identityHash, object)));
  return hash;
}

function subtypeTest({ f }: IntrinsicContext, type: Expr, target: Expr): Expr {
  const result = f.let(1);
  emitSubtypeCheck(f, f.let(type), f.let(target), () => result.set(0));
  return result;
}

const clone = calledInstance('reads', ({ f, declineIf }, original) => {
  const type = f.let(typeOf(original));
  const flags = word(type, ClassRecord.flags).and(ClassFlag.CLONEABLE | ClassFlag.HAS_FINALIZER);
  declineIf(flags.ne(ClassFlag.CLONEABLE));
  const bytes = f.let(word(type, ClassRecord.size));
  f.if(isArrayType(type), () => bytes.set(arrayBytes(lengthOf(original), bytes)));
  const copy = f.local('i32');
  emitAllocate(f, copy, type, bytes, () => declineIf(i32(1)));
  f.run(copyBytes, copy.add(ObjectHeader.SIZE), original.add(ObjectHeader.SIZE), bytes.sub(ObjectHeader.SIZE));
  f.run(afterClone, copy);
  emitBulkWork(f, bytes);
  return copy;
});

/** There is nothing to do unless threads wait. */
const notify = calledInstance('writes', ({ f, declineIf }, object) => {
  declineIf(word(object, ObjectHeader.mark).and(Mark.CONTENDED).or(f.call(holdsLock, object).isZero()));
});

const referenceMethods = {
  'refersTo0(Ljava/lang/Object;)Z': inlineInstance('reads', ({ f }, self, object) =>
    f.call(weakRefersTo, referentSlot(self), object),
  ),
  'clear0()V': inlineInstance('writes', ({ f }, self) => f.run(clearWeak, referentSlot(self))),
};

export const OBJECT_INTRINSICS: IntrinsicTable = {
  'java/lang/Object': {
    'getClass()Ljava/lang/Class;': inlineInstance('reads', ({ f, declineIf }, self) => {
      const mirror = emitLoadMirror(f, typeOf(self));
      declineIf(mirror.isZero());
      return mirror;
    }),
    'hashCode()I': inlineInstance('reads', emitIdentityHash),
    'clone()Ljava/lang/Object;': clone,
    'notify()V': notify,
    'notifyAll()V': notify,
  },
  'java/lang/Class': {
    'isInstance(Ljava/lang/Object;)Z': inlineInstance('none', (context, self, object) => {
      context.finishIf(object.isZero(), 0);
      return subtypeTest(context, typeOf(object), recordOf(self));
    }),
    'isAssignableFrom(Ljava/lang/Class;)Z': inlineInstance('reads', (context, self, other) => {
      context.declineIf(other.isZero());
      return subtypeTest(context, recordOf(other), recordOf(self));
    }),
    'isArray()Z': inlineInstance('none', (_, self) => isArrayType(recordOf(self))),
    'isInterface()Z': inlineInstance('none', (_, self) => hasFlag(recordOf(self), ClassFlag.INTERFACE)),
    'isPrimitive()Z': inlineInstance('none', (_, self) => hasFlag(recordOf(self), ClassFlag.PRIMITIVE)),
    'isHidden()Z': inlineInstance('none', (_, self) => hasFlag(recordOf(self), ClassFlag.HIDDEN)),
    'forName0(Ljava/lang/String;ZLjava/lang/ClassLoader;Ljava/lang/Class;)Ljava/lang/Class;': forName,
    'getModifiers()I': calledInstance('reads', ({ f, declineIf }, self) => {
      const complement = f.let(word(recordOf(self), ClassRecord.modifiers));
      declineIf(complement.isZero());
      return complement.xor(-1);
    }),
    'getSuperclass()Ljava/lang/Class;': inlineInstance('reads', ({ f, finishIf, declineIf }, self) => {
      const superclass = f.let(word(recordOf(self), ClassRecord.superclass));
      finishIf(superclass.isZero(), 0);
      const mirror = emitLoadMirror(f, superclass);
      declineIf(mirror.isZero());
      return mirror;
    }),
  },
  'jdk/internal/reflect/Reflection': {
    'getClassAccessFlags(Ljava/lang/Class;)I': inlineStatic('reads', ({ declineIf }, mirror) => {
      declineIf(mirror.isZero());
      return word(recordOf(mirror), ClassRecord.accessFlags);
    }),
  },
  'java/lang/ref/Reference': {
    'get()Ljava/lang/Object;': inlineInstance('reads', ({ f }, self) => f.call(loadWeak, referentSlot(self))),
    ...referenceMethods,
  },
  'java/lang/ref/PhantomReference': referenceMethods,
  'java/lang/Thread': {
    'currentThread()Ljava/lang/Thread;': inlineStatic('reads', () => threadSlot(ThreadSlot.current)),
    'currentCarrierThread()Ljava/lang/Thread;': inlineStatic('reads', () => threadSlot(ThreadSlot.carrier)),
    'scopedValueCache()[Ljava/lang/Object;': inlineStatic('reads', () => threadSlot(ThreadSlot.scopedValueCache)),
    'holdsLock(Ljava/lang/Object;)Z': inlineStatic('reads', ({ f, declineIf }, object) => {
      declineIf(object.isZero());
      return f.call(holdsLock, object);
    }),
    // What the thread spins for can only come from another one.
    'onSpinWait()V': inlineStatic('writes', ({ f }) => f.run(endTimeSlice)),
  },
};
