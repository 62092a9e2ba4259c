/** Exit sites as flat words. They are most of what is saved of compiled code, and few of them are ever taken. */
import type { FrameShape, SlotSource, UnwindSite, VirtualObject } from '../../runtime/threads/unwinding.ts';
import type { Vm } from '../../runtime/vm.ts';
import type { CompiledCode, Site } from '../compiled-code.ts';

const PARTS: readonly SlotSource['part'][] = ['constant', 'low', 'high', 'reference', 'virtual'];
const NO_LENGTH = -1;

/** Each site starts with these words. `length` counts them too. */
const SiteHeader = { length: 0, id: 1, isSurprise: 2, SIZE: 3 } as const;

export function encodeSites(sites: ReadonlyMap<number, Site>): Int32Array {
  const words: number[] = [];
  const putSource = ({ part, index }: SlotSource): unknown => words.push(PARTS.indexOf(part), index);
  for (const [id, { isSurprise, valueCount, frames, virtuals }] of sites) {
    const start = words.length;
    words.push(0, id, Number(isSurprise), valueCount, frames.length);
    for (const { method, pc, slots } of frames) {
      words.push(method.id, pc, slots.length);
      slots.forEach(putSource);
    }
    words.push(virtuals.length);
    for (const { type, length, fields } of virtuals) {
      words.push(type.id, length ?? NO_LENGTH, fields.length);
      for (const { offset, bytes, source } of fields) {
        words.push(offset, bytes);
        putSource(source);
      }
    }
    words[start + SiteHeader.length] = words.length - start;
  }
  return Int32Array.from(words);
}

export function restoreSites(vm: Vm, code: CompiledCode, words: Int32Array): void {
  for (let start = 0; start < words.length; start += words[start + SiteHeader.length]) {
    code.restoreSite(words[start + SiteHeader.id], new SavedSite(vm, code, words, start));
  }
}

class SavedSite implements Site {
  private decoded: UnwindSite | undefined;

  constructor(
    private readonly vm: Vm,
    readonly code: CompiledCode,
    private readonly words: Int32Array,
    private readonly start: number,
  ) {}

  get isSurprise(): boolean {
    return this.words[this.start + SiteHeader.isSurprise] !== 0;
  }

  get valueCount(): number {
    return this.shape.valueCount;
  }

  get frames(): readonly FrameShape[] {
    return this.shape.frames;
  }

  get virtuals(): readonly VirtualObject[] {
    return this.shape.virtuals;
  }

  private get shape(): UnwindSite {
    this.decoded ??= decode(this.vm, this.words, this.start + SiteHeader.SIZE);
    return this.decoded;
  }
}

function decode({ classes }: Vm, words: Int32Array, start: number): UnwindSite {
  let at = start;
  const next = (): number => words[at++];
  const list = <T>(element: () => T): T[] => Array.from({ length: next() }, element);
  const source = (): SlotSource => ({ part: PARTS[next()], index: next() });
  const frame = (): FrameShape => ({ method: classes.methods.get(next()), pc: next(), slots: list(source) });
  const virtual = (): VirtualObject => {
    const type = classes.all.get(next());
    const length = next();
    const fields = list(() => ({ offset: next(), bytes: next(), source: source() }));
    return { type, length: length === NO_LENGTH ? undefined : length, fields };
  };
  return { valueCount: next(), frames: list(frame), virtuals: list(virtual) };
}
