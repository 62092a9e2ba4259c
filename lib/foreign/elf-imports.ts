/** Reads the symbols that a loaded 64-bit ELF object imports. Its file may be gone by now, so this reads the memory. */
import type { NativeMemory } from '../runtime/native-interface.ts';

const Header = { programHeaders: 32, programHeaderCount: 56, SIZE: 64 };
const ProgramHeader = { type: 0, address: 16, memoryBytes: 40, SIZE: 56 };
const DynamicEntry = { tag: 0, value: 8, SIZE: 16 };
const Relocation = { symbol: 12, SIZE: 24 };
const SymbolEntry = { name: 0, section: 6, SIZE: 24 };

const PT_DYNAMIC = 2;
const Tag = { PLTRELSZ: 2, STRTAB: 5, SYMTAB: 6, RELA: 7, RELASZ: 8, JMPREL: 23 };
const UNDEFINED_SECTION = 0;

function* records(table: Buffer, bytes: number): Generator<Buffer> {
  for (let start = 0; start + bytes <= table.length; start += bytes) yield table.subarray(start, start + bytes);
}

function dynamicEntries(memory: NativeMemory, base: bigint): Map<number, bigint> {
  const header = memory.view(base, Header.SIZE);
  const start = base + header.readBigInt64LE(Header.programHeaders);
  const segments = memory.view(start, header.readUInt16LE(Header.programHeaderCount) * ProgramHeader.SIZE);
  const entries = new Map<number, bigint>();
  for (const segment of records(segments, ProgramHeader.SIZE)) {
    if (segment.readUInt32LE(ProgramHeader.type) !== PT_DYNAMIC) continue;
    const bytes = Number(segment.readBigInt64LE(ProgramHeader.memoryBytes));
    const table = memory.view(base + segment.readBigInt64LE(ProgramHeader.address), bytes);
    for (const entry of records(table, DynamicEntry.SIZE)) {
      entries.set(Number(entry.readBigInt64LE(DynamicEntry.tag)), entry.readBigInt64LE(DynamicEntry.value));
    }
  }
  return entries;
}

/** Gives the names one by one, since the first few often settle the question. The object must be a shared library. */
export function* importsOf(memory: NativeMemory, base: bigint): Generator<string> {
  const entries = dynamicEntries(memory, base);
  const addressOf = (tag: number): bigint => {
    const value = entries.get(tag) ?? 0n;
    // glibc adds the base to these entries when it loads the library, and musl does not.
    return value < base ? base + value : value;
  };
  for (const [start, size] of [
    [Tag.JMPREL, Tag.PLTRELSZ],
    [Tag.RELA, Tag.RELASZ],
  ]) {
    for (const relocation of records(memory.view(addressOf(start), Number(entries.get(size) ?? 0)), Relocation.SIZE)) {
      const index = relocation.readUInt32LE(Relocation.symbol);
      if (index === 0) continue;
      const symbol = memory.view(addressOf(Tag.SYMTAB) + BigInt(index * SymbolEntry.SIZE), SymbolEntry.SIZE);
      if (symbol.readUInt16LE(SymbolEntry.section) !== UNDEFINED_SECTION) continue;
      yield memory.cString(addressOf(Tag.STRTAB) + BigInt(symbol.readUInt32LE(SymbolEntry.name))).toString();
    }
  }
}
