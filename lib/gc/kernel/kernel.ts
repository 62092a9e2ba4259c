import { readFileSync } from 'node:fs';
import { artifactPath } from '../../host/artifacts.ts';
import { compileWasm } from '../../host/v8-settings.ts';
import type { Address } from '../../memory/address-map.ts';
import type { Memory } from '../../memory/memory.ts';
import { IMPORT_NAMESPACE } from '../../wasm/module-builder.ts';
import type { CopySpace } from '../copy-space.ts';

/** The exports of gc-kernel.wasm, each described where it is generated. Results are signed. */
export interface Kernel {
  zeroMemory(address: Address, bytes: number): void;

  visitRoots(context: Address, start: Address, end: Address, step: number): void;
  markFrames(context: Address, start: Address, end: Address): void;
  markSlots(context: Address, start: Address, end: Address, weak: number): void;
  markOwner(context: Address, owner: Address, weak: number): void;
  pushBlocks(context: Address, owner: Address, weak: number): void;
  drain(context: Address, budget: number): number;
  publishGrey(context: Address): void;
  publishDiscovered(context: Address): void;
  rescanRange(context: Address, start: Address, end: Address): void;

  takeDirtyCards(start: Address, end: Address): void;
  markFromCards(context: Address, start: Address, end: Address, humongousObject: Address): number;
  updateCards(context: Address, start: Address, end: Address, humongousObject: Address): number;
  recordMarkedObjects(start: Address, end: Address): void;
  recordAllObjects(start: Address, end: Address): void;

  processDiscovered(context: Address): void;
  clearWeakRoots(start: Address, end: Address): void;

  evacuateRange(context: Address, start: Address, end: Address): void;
  updateSlots(context: Address, start: Address, end: Address): void;
  updateMarked(context: Address, start: Address, end: Address): void;
  updateAll(context: Address, start: Address, end: Address): void;

  planSlide(buffer: Address, start: Address, end: Address): number;
  relocateRoots(start: Address, end: Address, step: number): void;
  slide(start: Address, end: Address): void;
}

export function compileKernel(): WebAssembly.Module {
  return compileWasm(readFileSync(artifactPath('gc-kernel.wasm')));
}

export function instantiateKernel(module: WebAssembly.Module, memory: Memory, copySpace: CopySpace): Kernel {
  const imports = {
    memory: memory.wasm,
    renewCopyBuffer: (destination: number, bytes: number): boolean => copySpace.renew(destination, bytes),
    stopCopying: (): void => copySpace.stopCopying(),
  };
  return new WebAssembly.Instance(module, { [IMPORT_NAMESPACE]: imports }).exports as unknown as Kernel;
}
