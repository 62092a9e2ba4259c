/** `-Xlog[:[SELECTIONS][:[OUTPUT][:[DECORATORS][:OUTPUT-OPTIONS]]]]`, with HotSpot's messages for what is wrong. */
import { parseSize } from '../flags/numbers.ts';
import { lazy } from '../host/lazy.ts';
import { describeSystemError } from '../host/system-error.ts';
import { MB } from '../memory/address-map.ts';
import { DECORATORS, DEFAULT_DECORATORS } from './decorators.ts';
import type { Log } from './log.ts';
import { LogFile, type Rotation } from './log-file.ts';
import { LEVELS, type Selection, selectAll } from './selection.ts';
import { logTags } from './tags.ts';

const os = lazy<typeof import('node:os')>('node:os');

const DEFAULT_ROTATION: Rotation = { fileCount: 5, fileBytes: 20 * MB };
const MAX_FILE_COUNT = 1000;

/** Its message is one or more lines for the log. */
export class LogOptionError extends Error {}

/** Applies the text after `-Xlog:`. */
export function configureLog(log: Log, text: string): void {
  if (text === 'disable') {
    log.disable();
    return;
  }
  // Writes are cheap and never lost, so there is nothing for an asynchronous mode to do.
  if (/^async(:(drop|stall))?$/.test(text)) return;

  const [what = '', output = '', decoratorList = '', outputOptions = ''] =
    text.match(/(?<=^|:)(?:"[^"]*"|[^:])*/g) ?? [];
  const selections = (what || 'all').split(',').map(parseSelection);
  const decorators = parseDecorators(decoratorList);
  const name = outputName(output);
  if (!log.hasOutput(name)) log.addOutput(name, openFile(name, outputOptions));
  log.configure(name, selections, decorators);
}

function parseSelection(text: string): Selection {
  const [expression, levelName = 'info'] = text.split(/=(.*)/s);
  const threshold = LEVELS.find((level) => level === levelName.toLowerCase());
  if (!threshold) throw new LogOptionError(`Invalid level '${levelName}' in log selection.`);
  if (expression.toLowerCase() === 'all') return selectAll(threshold);

  const wildcard = expression.endsWith('*');
  const tags = (wildcard ? expression.slice(0, -1) : expression).split('+');
  const known = logTags();
  const unknown = tags.find((tag) => !known.includes(tag.toLowerCase()));
  if (unknown !== undefined) throw new LogOptionError(`Invalid tag '${unknown}' in log selection.`);
  return { tags: tags.map((tag) => tag.toLowerCase()), wildcard, threshold };
}

function parseDecorators(text: string): readonly string[] {
  if (text === '') return DEFAULT_DECORATORS;
  if (text.toLowerCase() === 'none') return [];
  return text.split(',').map((word) => {
    const decorator = DECORATORS.find(({ name, abbreviation }) => [name, abbreviation].includes(word.toLowerCase()));
    if (!decorator) throw new LogOptionError(`Invalid decorator '${word}'.`);
    return decorator.name;
  });
}

/** `stdout`, `stderr` or `file=PATH`. */
function outputName(text: string): string {
  if (text === '' || text === 'stdout' || text === '#0') return 'stdout';
  if (text === 'stderr' || text === '#1') return 'stderr';
  if (/^[^"]*=/.test(text) && !text.startsWith('file='))
    throw new LogOptionError(`Unsupported log output type: ${text}`);
  return `file=${text.replace(/^file=/, '').replace(/^"(.*)"$/s, '$1')}`;
}

function openFile(name: string, options: string): LogFile {
  const path = expandFileName(name.slice('file='.length));
  try {
    return new LogFile(path, parseRotation(name, options));
  } catch (error) {
    const reason =
      error instanceof LogOptionError
        ? error.message
        : `Error opening log file '${path}': ${describeSystemError(error)}`;
    throw new LogOptionError(
      `${reason}\nInitialization of output '${name}' using options '${options || '(null)'}' failed.`,
    );
  }
}

function expandFileName(pattern: string): string {
  const now = new Date();
  const localTime = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString();
  return pattern
    .replace('%p', String(process.pid))
    .replace('%t', localTime.slice(0, localTime.indexOf('.')).replace('T', '_').replaceAll(':', '-'))
    .replace('%hn', () => os().hostname());
}

function parseRotation(name: string, options: string): Rotation {
  let { fileCount, fileBytes } = DEFAULT_ROTATION;
  for (const option of options.split(',').filter(Boolean)) {
    const [key, value = ''] = option.split('=');
    if (key === 'filecount') {
      fileCount = /^\d+$/.test(value) ? Number(value) : Number.POSITIVE_INFINITY;
      if (fileCount > MAX_FILE_COUNT) {
        throw new LogOptionError(`Invalid option: filecount must be in range [0, ${MAX_FILE_COUNT}]`);
      }
    } else if (key === 'filesize') {
      const size = parseSize(value);
      if (size === undefined)
        throw new LogOptionError(`Invalid option: filesize must be in range [0, ${2n ** 64n - 1n}]`);
      fileBytes = Number(size);
    } else if (key !== 'foldmultilines') {
      throw new LogOptionError(`Invalid option '${key}' for log output (${name}).`);
    }
  }
  return { fileCount, fileBytes };
}

export function logHelp(): string {
  return `Usage: -Xlog[:[SELECTIONS][:[OUTPUT][:[DECORATORS][:OUTPUT-OPTIONS]]]]
       -Xlog:disable

SELECTIONS      TAG[+TAG...][*][=LEVEL], or "all", separated by commas. Without the star, a message must have
                exactly these tags. The level is info unless one is given.
OUTPUT          stdout, stderr or file=PATH. In a path, %p is the process id, %t the time and %hn the host.
DECORATORS      "none", or a list from those below. The default is ${DEFAULT_DECORATORS.join(',')}.
OUTPUT-OPTIONS  filecount=N,filesize=SIZE: keep N older files, and start a new one at SIZE.

Levels: ${LEVELS.join(', ')}
Decorators: ${DECORATORS.map(({ name, abbreviation }) => `${name} (${abbreviation})`).join(', ')}
Tags: ${logTags().join(', ')}

Example: -Xlog:gc*=debug:file=gc.log:time,tags:filecount=3,filesize=10m
`;
}
