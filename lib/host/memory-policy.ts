/**
 * Whether the VM's memory is made at its full size. That is best where only touched pages cost anything, since V8 then
 * knows that no call changes it. Windows charges for all of it, so there it starts small and grows.
 */
import { IS_WINDOWS } from './system.ts';

/** `TSJAVA_MEMORY=growing` lets other systems test it. */
export const MEMORY_GROWS = IS_WINDOWS || process.env.TSJAVA_MEMORY === 'growing';

/** How our modules import the memory: its name, its kind, "shared, with a maximum", and a minimum of 65,536 pages. */
const FULL_SIZE_IMPORT = [...Buffer.from('memory'), 0x02, 0x03, 0x80, 0x80, 0x04];

/** The module, changed if need be to accept a memory of any size. LEB128 allows a 0 to be padded to three bytes. */
export function fittedToMemory(module: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
  if (!MEMORY_GROWS) return module;
  const copy = Buffer.from(module);
  const start = copy.indexOf(Buffer.from(FULL_SIZE_IMPORT));
  if (start >= 0) copy[start + FULL_SIZE_IMPORT.length - 1] = 0;
  return copy;
}
