/**
 * What a start script or the Node API hands to the process that it starts. Node acts on some of its environment, and
 * resets ignored signals, before any code of ours runs. So the starter moves those facts into variables of our own.
 */

/** These are meant for the caller's own Node programs. The Java program still sees them, and so do its children. */
export const NODE_VARIABLES = [
  'NODE_OPTIONS',
  'NODE_EXTRA_CA_CERTS',
  'NODE_DEBUG',
  'NODE_DEBUG_NATIVE',
  'NODE_V8_COVERAGE',
  'NODE_COMPILE_CACHE',
  'NODE_CHANNEL_FD',
  'NODE_UNIQUE_ID',
  'NODE_ICU_DATA',
  'NODE_PRESERVE_SYMLINKS',
  'OPENSSL_CONF',
];
export const HIDDEN_PREFIX = 'TSJAVA_HIDDEN_';

/** It lists those of these signals that the parent has set to be ignored, as `nohup` and a shell's `&` do. */
export const IGNORED_SIGNALS_VARIABLE = 'TSJAVA_IGNORED_SIGNALS';
export const SHUTDOWN_SIGNALS = ['HUP', 'INT', 'TERM'];

/** The environment with which to start Node, so that the program gets this one. */
export function hideFromNode(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const rename = (name: string): string => (NODE_VARIABLES.includes(name) ? HIDDEN_PREFIX + name : name);
  return Object.fromEntries(Object.entries(env).map(([name, value]) => [rename(name), value]));
}

/** Undoes the starter's changes to the environment, and gives the names of the ignored signals, such as `SIGHUP`. */
export function takeOver(env: NodeJS.ProcessEnv): string[] {
  for (const name of NODE_VARIABLES) {
    const value = env[HIDDEN_PREFIX + name];
    if (value === undefined) continue;
    env[name] = value;
    delete env[HIDDEN_PREFIX + name];
  }
  const ignored = env[IGNORED_SIGNALS_VARIABLE]?.split(' ') ?? [];
  delete env[IGNORED_SIGNALS_VARIABLE];
  // Without a start script, the only trace of `nohup` is that bash and zsh record the command that they ran.
  if (/(^|\/)nohup$/.test(env._ ?? '')) ignored.push('HUP');
  return SHUTDOWN_SIGNALS.filter((name) => ignored.includes(name)).map((name) => `SIG${name}`);
}
