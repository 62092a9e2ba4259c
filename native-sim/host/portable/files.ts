import type { Files } from '../host.ts';
import { HostError, lacks } from '../host-error.ts';
import { setRecordLock } from '../record-locks.ts';
import { outputOf } from './commands.ts';

/** The class library takes this as the answer of a file system that has no extended attributes. */
function noAttributes(): never {
  throw new HostError('ENOTSUP');
}

function stty(argument: string): string {
  const output = outputOf('stty', [argument], { onTerminal: true });
  if (output === undefined) throw new HostError('ENOTTY');
  return output;
}

export const PORTABLE_FILES: Files = {
  seek: () => undefined,
  setExactTimes: () => false,
  lock: setRecordLock,
  makeSpecialFile: () => {
    throw lacks('copying special files');
  },
  readAttribute: noAttributes,
  writeAttribute: noAttributes,
  removeAttribute: noAttributes,
  listAttributes: noAttributes,
  setEcho(on) {
    const wasOn = !/(^|\s)-echo(\s|$)/.test(stty('-a'));
    stty(on ? 'echo' : '-echo');
    return wasOn;
  },
};
