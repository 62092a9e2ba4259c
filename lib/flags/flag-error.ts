/** A -XX option that cannot be accepted. The message is HotSpot's. */
export class FlagError extends Error {
  constructor(lines: readonly string[]) {
    super(lines.join('\n'));
  }
}

/** The only fault that `IgnoreUnrecognizedVMOptions` forgives. */
export class UnknownFlagError extends FlagError {}
