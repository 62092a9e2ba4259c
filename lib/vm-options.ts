import type { FlagSettings } from './flags/flag-settings.ts';
import type { VmFlags } from './flags/vm-flags.ts';
import type { BootClassPath, ClassLibrary } from './image/library.ts';
import type { Log } from './logging/log.ts';

/** All that a VM is made from. The launcher derives it from the command line and the environment. */
export interface VmOptions {
  readonly library: ClassLibrary;
  readonly bootClassPath: BootClassPath;
  /** What `SystemProps.Raw.vmProperties` returns. */
  readonly properties: ReadonlyMap<string, string>;
  /** What `RuntimeMXBean.getInputArguments` returns. */
  readonly inputArguments: readonly string[];
  readonly flags: VmFlags;
  /** The declarations and origins of `flags`, and the flags that are accepted but have no effect. */
  readonly flagSettings: FlagSettings;
  readonly log: Log;
  readonly assertions: Assertions;
  readonly enablePreview: boolean;
  /** False under `--finalization=disabled`. */
  readonly enableFinalization: boolean;
  readonly agents: readonly JavaAgent[];
  /** The signals, such as `SIGHUP`, that the parent process has set to be ignored. */
  readonly ignoredSignals?: readonly string[];
  /** A command that starts another such VM, with this one's arguments. `ProcessHandle` reports it for this process. */
  readonly ownCommand?: readonly string[];
  /** Undefined under `-Xshare:off`. */
  readonly sharing?: Sharing;
}

/** Where snapshots are. */
export interface Sharing {
  /** The user's folder, if there is one. */
  readonly cacheFolder: string | undefined;
  /** The folder of those that came with the build. */
  readonly prebuiltFolder: string;
  /** Set while the build makes them: the kind that this launch is to write there. */
  readonly prebuilds: string | undefined;
}

export interface AssertionDirective {
  /** A binary name, with dots. The unnamed package is the empty string. */
  readonly name: string;
  readonly enabled: boolean;
}

export interface Assertions {
  /** In command-line order, as `ClassLoader.retrieveDirectives` returns them. */
  readonly classes: readonly AssertionDirective[];
  readonly packages: readonly AssertionDirective[];
  /** The default for classes other than the boot loader's. */
  readonly userDefault: boolean;
  readonly systemDefault: boolean;
  /** The name may have dots or slashes. A system class is one of the boot loader. */
  enabledFor(className: string, isSystemClass: boolean): boolean;
}

/** One `-javaagent:JAR=OPTIONS`. */
export interface JavaAgent {
  readonly jar: string;
  readonly options: string | undefined;
}
