/** The variables through which the environment adds options to every launch. */
export const OPTION_VARIABLES = ['JAVA_TOOL_OPTIONS', 'JDK_JAVA_OPTIONS', '_JAVA_OPTIONS'];

export const asksForVersion = (word: string): boolean => word === '-version' || word === '--version';

/** With no option but the choice of a library there is nothing that a boot could find fault with, so the answer needs no VM. */
export function asksOnlyForVersion(args: readonly string[], env: NodeJS.ProcessEnv): boolean {
  const rest = args.slice(args[0] === '--java-home' ? 2 : 0);
  return rest.length === 1 && asksForVersion(rest[0]) && OPTION_VARIABLES.every((name) => env[name] === undefined);
}
