/** The system's words for why a file operation failed, as in "No such file or directory". */
export function describeSystemError(error: unknown): string {
  const { message } = error as Error;
  const reason = /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
  return reason.charAt(0).toUpperCase() + reason.slice(1);
}
