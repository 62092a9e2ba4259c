/** What the VM knows of modules: enough to enforce readability and exports when it links (JVMS 5.3.6). */
import type { Address } from '../../memory/address-map.ts';
import type { Loader } from './loader.ts';

export class JavaModule {
  /** The root slot of the `Module`, or 0 until it is known. */
  slot: Address = 0;
  id = 0;
  version: string | undefined;
  location: string | undefined;
  /** An open or automatic module, which exports everything as far as linking goes. */
  isOpen = false;
  readsAllUnnamed = false;
  /** Weak, since reading a module does not keep it loaded. */
  readonly reads = new WeakSet<JavaModule>();

  constructor(
    readonly loader: Loader,
    readonly name?: string,
  ) {}

  canRead(other: JavaModule): boolean {
    if (this === other || this.name === undefined || other.name === 'java.base') return true;
    return this.reads.has(other) || (this.readsAllUnnamed && other.name === undefined);
  }

  exportsTo(packageName: string, other: JavaModule): boolean {
    const entry = this.loader.packages.get(packageName);
    if (this === other || this.isOpen || !entry || entry.isExportedToAll) return true;
    return entry.targets.has(other) || (entry.isExportedToUnnamed && other.name === undefined);
  }
}

export class JavaPackage {
  isExportedToAll = false;
  /** It was exported to all after the boot, so in another run it may not be. */
  isExportedLate = false;
  isExportedToUnnamed = false;
  private qualifiedTargets: WeakSet<JavaModule> | undefined;

  constructor(readonly module: JavaModule) {}

  get hasTargets(): boolean {
    return this.qualifiedTargets !== undefined;
  }

  get targets(): WeakSet<JavaModule> {
    this.qualifiedTargets ??= new WeakSet();
    return this.qualifiedTargets;
  }
}
