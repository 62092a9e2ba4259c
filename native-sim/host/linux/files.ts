import { splitTime } from '../file-times.ts';
import type { Files } from '../host.ts';
import { setRecordLock } from '../record-locks.ts';
import { STDIN } from '../terminal.ts';
import { At, Seek, Termios } from './abi.ts';
import { lastError, libc, nulTerminated, systemCall } from './libc.ts';

function pointerTo(buffer: Buffer): Buffer | null {
  return buffer.length === 0 ? null : buffer;
}

export const LINUX_FILES: Files = {
  seek: (fd, offset, from) => systemCall('lseek', fd, offset, Seek[from]),

  accessFailure: (path, mode) => (libc('access', nulTerminated(path), mode) === 0 ? undefined : lastError()),

  setExactTimes(file, { accessed, modified }, followLinks) {
    const times = BigInt64Array.of(...splitTime(accessed), ...splitTime(modified));
    if (typeof file === 'number') systemCall('futimens', file, times);
    else systemCall('utimensat', At.currentDirectory, nulTerminated(file), times, followLinks ? 0 : At.noFollow);
    return true;
  },

  lock: setRecordLock,
  makeSpecialFile: (path, mode, device) => systemCall('mknod', nulTerminated(path), mode, device),

  readAttribute: (fd, name, value) => systemCall('fgetxattr', fd, nulTerminated(name), pointerTo(value), value.length),
  writeAttribute: (fd, name, value) =>
    systemCall('fsetxattr', fd, nulTerminated(name), pointerTo(value), value.length, 0),
  removeAttribute: (fd, name) => systemCall('fremovexattr', fd, nulTerminated(name)),
  listAttributes: (fd, names) => systemCall('flistxattr', fd, pointerTo(names), names.length),

  setEcho(on) {
    const settings = Buffer.alloc(Termios.bytes);
    systemCall('tcgetattr', STDIN, settings);
    const flags = settings.readInt32LE(Termios.localFlags);
    settings.writeInt32LE(on ? flags | Termios.echo : flags & ~Termios.echo, Termios.localFlags);
    systemCall('tcsetattr', STDIN, 0, settings);
    return (flags & Termios.echo) !== 0;
  },
};
