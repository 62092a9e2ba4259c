import type { Address } from '../../memory/address-map.ts';
import type { ThreadStack } from '../threads/thread-stack.ts';
import { Dictionary } from './dictionary.ts';
import type { JavaClass } from './java-class.ts';
import { JavaModule, type JavaPackage } from './modules.ts';
import type { Owner } from './owner.ts';

/** The three built-in loaders live as long as the VM. */
export type LoaderKind = 'boot' | 'platform' | 'application' | 'custom';

/** The VM's side of a class loader. */
export class Loader {
  /** Every class of which this is an initiating loader, by name. */
  readonly classes = new Dictionary<JavaClass>();
  /** The packages of this loader's named modules. */
  readonly packages = new Dictionary<JavaPackage>();
  /** The classes that it is being asked for, if it is not parallel capable. */
  readonly requests = new Map<string, { readonly stack: ThreadStack; isAwaited: boolean }>();
  readonly modules: JavaModule[] = [];
  readonly unnamedModule: JavaModule = new JavaModule(this);
  /** For the boot loader, until the library has defined java.base: the module that every class is taken to be in. */
  provisionalModule: JavaModule | undefined;
  /** Set only for a custom loader. */
  parentDescription: string | undefined;
  id = 0;
  /** What stands for the loader in `ClassRecord.initiators`. Only the three built-in loaders have one. */
  bit = 0;

  constructor(
    readonly kind: LoaderKind,
    readonly owner: Owner,
    /** As HotSpot's messages write it: `'app'`, or a class name and an identity hash. */
    readonly description: string,
    /** The root slot of the `ClassLoader`, or 0 for the boot loader. */
    readonly slot: Address,
  ) {}

  get isBoot(): boolean {
    return this.kind === 'boot';
  }

  /** Only these two may define classes in `java.` packages. */
  get isPlatformOrBoot(): boolean {
    return this.kind === 'boot' || this.kind === 'platform';
  }

  moduleOf(packageName: string): JavaModule {
    return this.packages.get(packageName)?.module ?? this.provisionalModule ?? this.unnamedModule;
  }
}
