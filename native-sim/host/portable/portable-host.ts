/**
 * The host that needs only Node's public APIs. Node gives streams and events where the class library expects
 * descriptors and readiness, so pipes and selectors are buffers of ours, and a socket's descriptor is a number of ours.
 */
import type { NativeInterface } from '../../../lib/runtime/native-interface.ts';
import type { DescriptorFacts, HostFacts, HostServices } from '../host.ts';
import { lacks } from '../host-error.ts';
import { PortableChannels } from './channels.ts';
import { PortableChildren } from './children.ts';
import { CopyingMapper } from './copying-mapper.ts';
import { Emulation } from './emulated-descriptor.ts';
import { PORTABLE_FILES } from './files.ts';
import { descriptorLimit, openDescriptorCount, PORTABLE_MACHINE } from './machine.ts';
import { PortableNetwork } from './network.ts';
import { PortableProcessTable } from './process-table.ts';

export const PORTABLE_DESCRIPTORS: DescriptorFacts = {
  havePaths: false,
  pathThrough: () => {
    throw lacks('paths that are relative to an open folder');
  },
  reopen: () => undefined,
  offsetOf: () => undefined,
  isAppending: () => undefined,
  openCount: openDescriptorCount,
  limit: descriptorLimit,
};

export function portableFacts(vm: NativeInterface): HostFacts {
  return { machine: PORTABLE_MACHINE, descriptors: PORTABLE_DESCRIPTORS, processes: vm.state(PortableProcessTable) };
}

export function portableServices(vm: NativeInterface): HostServices {
  const emulation = new Emulation(vm);
  return {
    name: 'portable',
    files: PORTABLE_FILES,
    mapper: new CopyingMapper(vm),
    channels: new PortableChannels(emulation),
    network: new PortableNetwork(emulation),
    children: new PortableChildren(emulation, vm.state(PortableProcessTable)),
  };
}
