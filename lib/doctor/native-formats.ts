/** Tells the system and processor of a native library from its header. */
import type { NativeLibrary } from './report.ts';

type Target = Omit<NativeLibrary, 'path'>;
type Names = Readonly<Record<number, string | undefined>>;

export const NATIVE_LIBRARY_NAME = /\.(so(\.\d+)*|dylib|jnilib|dll)$/i;

const Magic = {
  elf: 0x7f454c46,
  machO64: 0xcffaedfe,
  machO32: 0xcefaedfe,
  universal: 0xcafebabe,
  dos: 0x4d5a,
} as const;

const Elf = { byteOrder: 5, abi: 7, machine: 18, bigEndian: 2 } as const;
/** Processors have the names of `process.arch`. */
const ELF_MACHINES: Names = {
  3: 'ia32',
  8: 'mips',
  21: 'ppc64',
  22: 's390x',
  40: 'arm',
  62: 'x64',
  183: 'arm64',
  243: 'riscv64',
  258: 'loong64',
};
const ELF_ABIS: Names = { 2: 'NetBSD', 6: 'Solaris', 9: 'FreeBSD', 12: 'OpenBSD' };
/** Most systems leave the ABI unstated, and show in the C library that the file asks for. */
const LIBRARY_MARKS = [
  ['libc.musl-', 'Linux (musl)'],
  ['GLIBC_', 'Linux (glibc)'],
  ['FBSD_1', 'FreeBSD'],
  ['SUNW_', 'Solaris'],
  ['\0LIBC\0', 'Android'],
];

const MachO = { processor: 4, sliceCount: 4, slices: 8, sliceBytes: 20, maxSlices: 16 } as const;
const MACH_PROCESSORS: Names = { 7: 'ia32', 18: 'ppc', 16777223: 'x64', 16777228: 'arm64' };

const Pe = { headerOffset: 0x3c, machine: 4 } as const;
const PE_MACHINES: Names = { 332: 'ia32', 452: 'arm', 34404: 'x64', 43620: 'arm64' };

function elfTarget(bytes: Buffer): Target {
  const machine =
    bytes[Elf.byteOrder] === Elf.bigEndian ? bytes.readUInt16BE(Elf.machine) : bytes.readUInt16LE(Elf.machine);
  const system = ELF_ABIS[bytes[Elf.abi]] ?? LIBRARY_MARKS.find(([mark]) => bytes.includes(mark))?.[1] ?? 'Linux';
  return { system, processors: [ELF_MACHINES[machine] ?? 'other'] };
}

function macTarget(numbers: readonly number[]): Target {
  return { system: 'macOS', processors: numbers.map((number) => MACH_PROCESSORS[number] ?? 'other') };
}

function universalTarget(bytes: Buffer): Target {
  const length = Math.min(bytes.readUInt32BE(MachO.sliceCount), MachO.maxSlices);
  return macTarget(Array.from({ length }, (_, slice) => bytes.readUInt32BE(MachO.slices + slice * MachO.sliceBytes)));
}

function windowsTarget(bytes: Buffer): Target {
  const machine = bytes.readUInt16LE(bytes.readUInt32LE(Pe.headerOffset) + Pe.machine);
  return { system: 'Windows', processors: [PE_MACHINES[machine] ?? 'other'] };
}

export function targetOf(bytes: Buffer): Target {
  try {
    const magic = bytes.readUInt32BE();
    if (magic === Magic.elf) return elfTarget(bytes);
    if (magic === Magic.machO64 || magic === Magic.machO32) return macTarget([bytes.readUInt32LE(MachO.processor)]);
    if (magic === Magic.universal) return universalTarget(bytes);
    if (bytes.readUInt16BE() === Magic.dos) return windowsTarget(bytes);
  } catch {
    // The header is cut short.
  }
  return { system: 'unknown', processors: [] };
}
