/** The Node API, for packages that wrap a jar. Each call starts tsjava in a process of its own. */
import { constants as bufferLimits } from 'node:buffer';
import { type ChildProcessWithoutNullStreams, spawn as spawnProcess } from 'node:child_process';
import { constants } from 'node:os';
import { artifactPath } from './host/artifacts.ts';
import { hideFromNode } from './host/hand-over.ts';

export { Version, type VersionParts } from './version.ts';

export interface SpawnOptions {
  /** The working folder; this process's by default. */
  readonly cwd?: string | URL;
  /** The whole environment; this process's by default. */
  readonly env?: NodeJS.ProcessEnv;
  /** Aborting sends SIGTERM, so the program's shutdown hooks run. */
  readonly signal?: AbortSignal;
}

export interface RunOptions extends SpawnOptions {
  /** All of standard input, which is otherwise empty. */
  readonly input?: string | Uint8Array;
}

export interface RunResult {
  /** 128 plus the signal's number if a signal ended the process, as in a shell. */
  readonly exitCode: number;
  /** Decoded as UTF-8. For other output, use `spawn`. */
  readonly stdout: string;
  readonly stderr: string;
}

const SIGNAL_STATUS_BASE = 128;
/** No byte decodes to more than one character. */
const MAX_OUTPUT_BYTES = bufferLimits.MAX_STRING_LENGTH;

/** Starts `tsjava ARGS`, with a pipe for each standard stream. */
export function spawn(
  args: readonly string[],
  { cwd, env, signal }: SpawnOptions = {},
): ChildProcessWithoutNullStreams {
  if (!Array.isArray(args)) throw new TypeError("args must be an array of strings, such as ['-jar', 'app.jar']");
  // Node looks for `--env-file` in all its arguments, the program's too, up to a `--`.
  return spawnProcess(process.execPath, ['--', artifactPath('tsjava.cjs'), ...args], {
    cwd,
    env: hideFromNode(env ?? process.env),
    signal,
  });
}

/**
 * Runs `tsjava ARGS` to its end. A program that fails is no error: see `exitCode`. The promise is rejected if the
 * process cannot be started, or, once the process has gone, if `signal` was aborted or the output is too long for a string.
 */
export function run(args: readonly string[], options: RunOptions = {}): Promise<RunResult> {
  return new Promise((resolve, reject) => {
    const child = spawn(args, options);
    let failure: Error | undefined;
    const [stdout, stderr] = [child.stdout, child.stderr].map((stream) => {
      const chunks: Buffer[] = [];
      let bytes = 0;
      stream.on('data', (chunk: Buffer) => {
        bytes += chunk.length;
        if (bytes <= MAX_OUTPUT_BYTES) chunks.push(chunk);
        else
          failure ??= new RangeError(
            'the program wrote more than a string can hold; use spawn() to read it as a stream',
          );
      });
      return chunks;
    });

    child.on('error', (error) => {
      failure = error;
    });
    child.on('close', (status, signal) => {
      if (failure) return reject(failure);
      const exitCode = signal ? SIGNAL_STATUS_BASE + constants.signals[signal] : Number(status);
      resolve({ exitCode, stdout: Buffer.concat(stdout).toString(), stderr: Buffer.concat(stderr).toString() });
    });

    // A program need not read its input, so a broken pipe is no fault.
    child.stdin.on('error', () => {});
    child.stdin.end(options.input);
  });
}
