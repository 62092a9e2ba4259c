import { lazy } from '../../../lib/host/lazy.ts';
import { STDIN } from '../terminal.ts';

const childProcess = lazy<typeof import('node:child_process')>('node:child_process');

const TIME_LIMIT_MILLIS = 5000;
const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;
/** The user's own `PATH` and locale must not change what these commands are or how they answer. */
const ENVIRONMENT = { PATH: '/usr/bin:/bin:/usr/sbin:/sbin', LC_ALL: 'C', TZ: 'UTC' };

/**
 * The output of a standard command, one character a byte, or undefined if it fails. This is for rare questions that
 * Node has no API for. The commands answer in milliseconds, during which no Java thread runs.
 */
export function outputOf(command: string, args: readonly string[], { onTerminal = false } = {}): string | undefined {
  const { status, stdout } = childProcess().spawnSync(command, args, {
    env: ENVIRONMENT,
    encoding: 'latin1',
    stdio: [onTerminal ? STDIN : 'ignore', 'pipe', 'ignore'],
    timeout: TIME_LIMIT_MILLIS,
    maxBuffer: MAX_OUTPUT_BYTES,
  });
  return status === 0 ? stdout : undefined;
}
