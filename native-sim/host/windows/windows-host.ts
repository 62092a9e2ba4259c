/**
 * Windows, through Win32. Sockets, selectors and mappings are those of the portable host.
 *
 * Every handle of a file or pipe is given one of the C library's descriptors, so that Node's `fs` can read and write it.
 */
import type { NativeInterface } from '../../../lib/runtime/native-interface.ts';
import type { DescriptorFacts, Host, Machine } from '../host.ts';
import { PortableChannels } from '../portable/channels.ts';
import { CopyingMapper } from '../portable/copying-mapper.ts';
import { Emulation } from '../portable/emulated-descriptor.ts';
import { PORTABLE_MACHINE } from '../portable/machine.ts';
import { PortableNetwork } from '../portable/network.ts';
import { PORTABLE_DESCRIPTORS } from '../portable/portable-host.ts';
import { WINDOWS_FILES } from './files.ts';
import { WINDOWS_PROCESS_TABLE, WindowsChildren } from './processes.ts';
import { wrapDescriptor } from './streams.ts';

export class WindowsHost implements Host {
  readonly name = 'windows';
  /** Names reach Win32 as UTF-16, and so are never spoilt by a code page. */
  readonly machine: Machine = { ...PORTABLE_MACHINE, encodingOfLocale: () => 'UTF-8' };
  readonly processes = WINDOWS_PROCESS_TABLE;
  readonly files = WINDOWS_FILES;
  readonly descriptors: DescriptorFacts;
  readonly mapper: Host['mapper'];
  readonly channels: Host['channels'];
  readonly network: Host['network'];
  readonly children: Host['children'];

  constructor(vm: NativeInterface) {
    const emulation = new Emulation(vm);
    const wrap: NonNullable<DescriptorFacts['wrap']> = (fd) => wrapDescriptor(vm, this, emulation, fd);
    this.descriptors = {
      ...PORTABLE_DESCRIPTORS,
      offsetOf: (fd) => WINDOWS_FILES.seek(fd, 0, 'current'),
      openCount: () => undefined,
      limit: () => undefined,
      wrap,
    };
    this.mapper = new CopyingMapper(vm);
    this.channels = new PortableChannels(emulation);
    this.network = new PortableNetwork(emulation);
    this.children = new WindowsChildren(wrap);
  }
}
