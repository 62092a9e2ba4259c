/** The inner loops over cards and the objects of old regions. ../remembered-set.ts describes the tables. */
import { CARD_SHIFT, CARD_TABLE } from '../../memory/address-map.ts';
import { ArrayHeader, ClassRecord, ObjectHeader, Shape, WORD_BYTES } from '../../memory/layout.ts';
import { type Expr, i32, load, select, word } from '../../wasm/expression.ts';
import type { FunctionBuilder, Local } from '../../wasm/function-builder.ts';
import { routine } from '../../wasm/module-builder.ts';
import { CARD_BYTES, Gc, Generation, OLD_SPACE, Region } from '../shared-state.ts';
import { emitLoadCurrent } from './evacuation.ts';
import { emitMark } from './marking.ts';
import {
  ALIGNMENT_SHIFT,
  allMarks,
  elementsEnd,
  emitForEachInstanceSlot,
  emitRecordOldObject,
  emitSizeOf,
  generationOf,
  markWord,
  mayHaveMoved,
  regionOf,
} from './objects.ts';
import { emitUpdating } from './updating.ts';

/** Most cards are clean, so this many are tested with one load. */
const GROUP_CARDS = 8;
const GROUP_BYTES = GROUP_CARDS * CARD_BYTES;
const LAST_BIT = 31;

const dirtyFlags = (access: 'u8' | 'i64', address: Expr): Expr => load(access, address.shrU(CARD_SHIFT), CARD_TABLE);
const rememberedFlag = (address: Expr): Expr => word(Gc.rememberedCards).add(address.shrU(CARD_SHIFT));
const oldObjectsIn = (card: Expr): Expr => word(markWord(Gc.oldObjects, card));

/** Visits the cards of a range for which `flags` is not zero. */
function emitForEachCard(
  f: FunctionBuilder,
  start: Expr,
  end: Expr,
  flags: (access: 'u8' | 'i64', address: Expr) => Expr,
  visit: (card: Local) => void,
): void {
  f.forRange(start, end, GROUP_BYTES, (group) =>
    f.if(flags('i64', group).ne(0), () =>
      f.forRange(group, group.add(GROUP_BYTES), CARD_BYTES, (card) => f.if(flags('u8', card), () => visit(card))),
    ),
  );
}

/**
 * `(start, end)`: moves the dirty cards of a range to the remembered ones. Cards are cleaned one at a time, since
 * cleaning a group would wipe out a mark that Java's thread had just made in it.
 */
export const takeDirtyCards = routine('takeDirtyCards', ['i32', 'i32'], undefined, (f, start, end) => {
  emitForEachCard(f, start, end, dirtyFlags, (card) => {
    f.store('u8', card.shrU(CARD_SHIFT), CARD_TABLE, 0);
    f.store('u8', rememberedFlag(card), 0, 1);
  });
});

/** Visits those of an object's slots that lie on a card. */
function emitForEachSlotOnCard(f: FunctionBuilder, object: Expr, card: Expr, visit: (slot: Local) => void): void {
  const type = f.let(word(object, ObjectHeader.type));
  const shape = f.let(word(type, ClassRecord.shape));
  f.if(shape.ltU(Shape.PRIMITIVE_ARRAY), () =>
    emitForEachInstanceSlot(f, object, type, (slot) => f.if(slot.sub(card).ltU(CARD_BYTES), () => visit(slot))),
  );
  f.if(shape.eq(Shape.REFERENCE_ARRAY), () => {
    const [first, end, cardEnd] = [object.add(ArrayHeader.elements), f.let(elementsEnd(object)), card.add(CARD_BYTES)];
    f.forRange(select(first.gtU(card), first, card), select(end.ltU(cardEnd), end, cardEnd), WORD_BYTES, visit);
  });
}

/** Sets `object` to the last old object that starts between `from` and the card, if there is one. */
function emitFindObjectBefore(f: FunctionBuilder, object: Local, from: Expr, card: Expr): void {
  const at = f.let(card);
  f.while(at.gtU(from), (found) => {
    at.increment(-CARD_BYTES);
    const starts = f.let(oldObjectsIn(at));
    f.if(starts, () => {
      object.set(at.add(i32(LAST_BIT).sub(starts.apply('clz')).shl(ALIGNMENT_SHIFT)));
      f.br(found);
    });
  });
}

/**
 * Goes through the slots on the dirty and remembered cards of an old region, and leaves remembered only the cards that
 * name a young object. `visit` says whether a slot does. `object` starts as the humongous object that reaches into the
 * region, or 0. Gives the size of the cards.
 */
function emitScanCards(f: FunctionBuilder, start: Expr, end: Expr, object: Local, visit: (slot: Expr) => Expr): Local {
  const flags = (access: 'u8' | 'i64', at: Expr): Expr => dirtyFlags(access, at).or(load(access, rememberedFlag(at)));
  const scannedBytes = f.let(0);
  const scannedEnd = f.let(start);
  emitForEachCard(f, start, end, flags, (card) => {
    const namesYoung = f.let(0);
    emitFindObjectBefore(f, object, scannedEnd, card);
    const starts = f.let(oldObjectsIn(card));
    f.loop((nextObject) => {
      f.if(object, () => emitForEachSlotOnCard(f, object, card, (slot) => namesYoung.set(namesYoung.or(visit(slot)))));
      f.if(starts, () => {
        object.set(card.add(starts.apply('ctz').shl(ALIGNMENT_SHIFT)));
        starts.set(starts.and(starts.sub(1)));
        f.br(nextObject);
      });
    });
    f.store('u8', rememberedFlag(card), 0, namesYoung);
    scannedEnd.set(card.add(CARD_BYTES));
    scannedBytes.increment(CARD_BYTES);
  });
  return scannedBytes;
}

function emitIsYoung(f: FunctionBuilder, object: Expr): Local {
  const isYoung = f.let(0);
  f.if(object, () => isYoung.set(generationOf(object).eq(Generation.YOUNG)));
  return isYoung;
}

const SCAN_PARAMETERS = ['i32', 'i32', 'i32', 'i32'] as const;

/**
 * `(context, start, end, humongousObject) → bytes`: marks the young objects that cards name. So a `Reference` in an old
 * region holds a young referent strongly.
 */
export const markFromCards = routine('markFromCards', SCAN_PARAMETERS, 'i32', (f, context, start, end, object) => {
  const scannedBytes = emitScanCards(f, start, end, object, (slot) => {
    const target = emitLoadCurrent(f, context, slot);
    const isYoung = emitIsYoung(f, target);
    f.if(isYoung, () => emitMark(f, context, target, i32(0)));
    return isYoung;
  });
  f.return(scannedBytes);
});

/** `(context, start, end, humongousObject) → bytes`: updates the slots on cards, once evacuation is over. */
export const updateCards = routine('updateCards', SCAN_PARAMETERS, 'i32', (f, context, start, end, object) => {
  const scannedBytes = f.let(0);
  emitUpdating(f, context, (update) => {
    const visit = (slot: Expr): Expr => {
      const target = update(slot);
      const isYoung = emitIsYoung(f, target);
      f.if(mayHaveMoved(target), () => isYoung.set(word(regionOf(target), Region.destination).ne(OLD_SPACE)));
      return isYoung;
    };
    scannedBytes.set(emitScanCards(f, start, end, object, visit));
  });
  f.return(scannedBytes);
});

/** `(start, end)`: makes the marked objects of a range its old objects. */
export const recordMarkedObjects = routine('recordMarkedObjects', ['i32', 'i32'], undefined, (f, start, end) => {
  f.forRange(start, end, CARD_BYTES, (card) => f.setWord(markWord(Gc.oldObjects, card), 0, allMarks(card)));
});

/** `(start, end)`: adds the objects that lie side by side in a range to the old objects. */
export const recordAllObjects = routine('recordAllObjects', ['i32', 'i32'], undefined, (f, at, end) => {
  f.while(at.ltU(end), () => {
    emitRecordOldObject(f, at);
    at.increment(emitSizeOf(f, at, f.let(word(at, ObjectHeader.type))));
  });
});
