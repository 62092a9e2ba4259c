/** The launch ends before any Java code has run. The text is printed as it is. */
export class LaunchError extends Error {
  constructor(
    readonly output: { readonly stdout?: string; readonly stderr?: string },
    readonly status = 1,
  ) {
    super(`${output.stdout ?? ''}${output.stderr ?? ''}`.trimEnd());
  }

  /** A fault in the launcher's own options, told on standard error. */
  static of(...lines: string[]): LaunchError {
    return new LaunchError({ stderr: joinLines(lines) });
  }

  /** An option that the VM refuses: the lines, and then the launcher's two about not creating the VM. */
  static badOption(...lines: string[]): LaunchError {
    // On 17, HotSpot ends its "Did you mean" with a space and no line end.
    const text = joinLines(lines).replace(/(?<=^Did you mean .*\? )\n/m, '');
    return new LaunchError({ stderr: text + joinLines(COULD_NOT_CREATE) });
  }

  /** A refusal that HotSpot prints on standard output, such as that of an option that it no longer supports. */
  static unsupported(...lines: string[]): LaunchError {
    return new LaunchError({ stdout: joinLines(lines), stderr: joinLines(COULD_NOT_CREATE) });
  }

  /** No fault: an option such as `-Xlog:help` has its answer, and the launch has nothing more to do. */
  static answer(text: string): LaunchError {
    return new LaunchError({ stdout: text }, 0);
  }

  /** Options that are well formed but cannot work. HotSpot tells of these on standard output. */
  static duringInitialization(reason: string): LaunchError {
    return new LaunchError({ stdout: joinLines(['Error occurred during initialization of VM', reason]) });
  }
}

const COULD_NOT_CREATE = [
  'Error: Could not create the Java Virtual Machine.',
  'Error: A fatal exception has occurred. Program will exit.',
];

function joinLines(lines: readonly string[]): string {
  return lines.map((line) => `${line}\n`).join('');
}
