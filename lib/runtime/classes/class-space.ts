import { type Address, CLASS_SPACE, LINKS } from '../../memory/address-map.ts';

/**
 * The memory that a snapshot copies. It holds the data of all classes while the library boots, and after that of those
 * that are never unloaded.
 *
 *     booting → open → closed
 *
 * It is closed when it is full, or from the start if nothing will be saved. Class data is then ordinary native memory.
 */
export class ClassSpace {
  end: Address = CLASS_SPACE;
  /** Where the boot's part ends. */
  bootEnd: Address = 0;
  /** The address and length of each stretch of static fields, root slots and the like. */
  variables: [Address, number][] = [];
  private state: 'booting' | 'open' | 'closed' = 'booting';

  get isBooting(): boolean {
    return this.state === 'booting';
  }

  get isClosed(): boolean {
    return this.state === 'closed';
  }

  /** Zeroed memory, or 0 if it has to come from elsewhere. */
  take(bytes: number, isPermanent: boolean): Address {
    if (this.isClosed || !(isPermanent || this.isBooting)) return 0;
    if (this.end + bytes > LINKS) {
      this.close();
      return 0;
    }
    this.end += bytes;
    return this.end - bytes;
  }

  addVariables(address: Address, length: number): void {
    if (address < LINKS) this.variables.push([address, length]);
  }

  endBoot(bootEnd: Address): void {
    this.bootEnd = bootEnd;
    if (this.isBooting) this.state = 'open';
  }

  close(): void {
    this.state = 'closed';
  }
}
