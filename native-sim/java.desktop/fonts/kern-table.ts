/** Kerning from the `kern` table, which older fonts have in place of `GPOS`. The package's HarfBuzz is built without it. */
import type { ShapedGlyph } from '../libraries/harfbuzz.ts';
import { tablesOfFont } from './font-file.ts';

const KernTable = { version: 0, count: 2, subtables: 4 } as const;
const Subtable = { length: 2, coverage: 4, pairCount: 6, pairs: 14 } as const;
const Pair = { glyphs: 0, value: 4, SIZE: 6 } as const;
/** The coverage of a plain list of pairs for horizontal text. */
const HORIZONTAL_PAIRS = 1;
const Gpos = { featureList: 6, FEATURE_BYTES: 6 } as const;
const UNITS_PER_EM = 18;

function hasKerningFeature(gpos: Buffer): boolean {
  const list = gpos.subarray(gpos.readUInt16BE(Gpos.featureList));
  const tagAt = (index: number): string => list.subarray(2 + index * Gpos.FEATURE_BYTES).toString('latin1', 0, 4);
  return Array.from({ length: list.readUInt16BE() }, (_, index) => tagAt(index)).includes('kern');
}

/** Parts of the em, by the left glyph's code above the right one's. It is empty if HarfBuzz does the kerning. */
export function kerningPairsOf(file: Uint8Array, index: number): Map<number, number> {
  const pairs = new Map<number, number>();
  try {
    const tables = tablesOfFont(file, index);
    const [kern, gpos, head] = ['kern', 'GPOS', 'head'].map((tag) => tables.get(tag)?.());
    if (!kern || !head || kern.readUInt16BE(KernTable.version) !== 0 || (gpos && hasKerningFeature(gpos))) return pairs;
    let subtable = kern.subarray(KernTable.subtables);
    for (let left = kern.readUInt16BE(KernTable.count); left > 0; left--) {
      const count =
        subtable.readUInt16BE(Subtable.coverage) === HORIZONTAL_PAIRS ? subtable.readUInt16BE(Subtable.pairCount) : 0;
      for (let at = Subtable.pairs; at < Subtable.pairs + count * Pair.SIZE; at += Pair.SIZE) {
        const key = subtable.readInt32BE(at + Pair.glyphs);
        pairs.set(key, (pairs.get(key) ?? 0) + subtable.readInt16BE(at + Pair.value) / head.readUInt16BE(UNITS_PER_EM));
      }
      subtable = subtable.subarray(Math.max(subtable.readUInt16BE(Subtable.length), Subtable.pairs));
    }
  } catch (error) {
    // A table that is cut short gives the pairs before the cut.
    if (!(error instanceof RangeError)) throw error;
  }
  return pairs;
}

/** The two glyphs of a pair share the correction, so that a caret falls between them. Accents are passed over. */
export function kern(glyphs: readonly ShapedGlyph[], pairs: ReadonlyMap<number, number>, em: number): void {
  const spacing = glyphs.filter(({ xAdvance }) => xAdvance !== 0);
  spacing.slice(1).forEach((right, index) => {
    const left = spacing[index];
    const correction = Math.round((pairs.get((left.glyph << 16) | right.glyph) ?? 0) * em);
    const half = correction >> 1;
    left.xAdvance += half;
    right.xAdvance += correction - half;
    right.xOffset += correction - half;
  });
}
