import type { CommandLine } from './command-line.ts';
import type { VmSettings } from './vm-settings.ts';

/**
 * One row of the option table. As in `java`, a command line is read in two stages. The launcher takes its own options
 * and passes the rest on. The VM reads those, along with `JAVA_TOOL_OPTIONS` and `_JAVA_OPTIONS`.
 */
export interface JavaOption {
  /** Every spelling. */
  readonly names: readonly string[];
  /**
   * The placeholder of the value. The value follows the name directly (`-Xmx<size>`), unless `needs` is set. In square
   * brackets it may be left out, and starts with a colon if it is not.
   */
  readonly value?: string;
  /**
   * Set if the value is the next word, or follows `=` after a name with two dashes. It completes the message
   * "Error: NAME requires ...".
   */
  readonly needs?: string;
  /** An option with no help is accepted for the sake of old scripts, and not listed. */
  readonly help?: string;
  /** Listed by `-X`, and not by `--help`. */
  readonly extra?: boolean;
  /** The one release that has the option, if not all do. */
  readonly release?: number;
  /** It decides what the launch does, so `JDK_JAVA_OPTIONS` may not hold it. */
  readonly choosesAction?: boolean;
  /** The word that follows is the program, and all after that are the program's arguments. */
  readonly namesProgram?: boolean;

  /** What it does in the launcher's stage. Without this, the word is passed on. */
  readonly launch?: (line: CommandLine, value: string, word: string) => void;
  /** What it does in the VM's stage. Without this, the VM does not know it. */
  readonly configure?: (vm: VmSettings, value: string, word: string) => void;
}
