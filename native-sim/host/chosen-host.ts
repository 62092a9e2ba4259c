/**
 * Chooses the host: Linux where it works, and otherwise the portable one. `TSJAVA_HOST=portable` forces the latter.
 *
 * Whether koffi works shows only when it is loaded, which takes milliseconds that most runs can spare. So the choice is
 * made in two steps: the facts come from /proc if it is there, and the services are chosen when one is first used.
 */
import type { NativeInterface } from '../../lib/runtime/native-interface.ts';
import type { Channels, Children, Files, Host, HostFacts, HostServices, Mapper } from './host.ts';
import { linuxFacts, linuxServices, obstacleToLinuxFacts, obstacleToLinuxServices } from './linux/linux-host.ts';
import type { Network } from './network.ts';
import { portableFacts, portableServices } from './portable/portable-host.ts';

function obstacleToFacts(): string | undefined {
  return process.env.TSJAVA_HOST === 'portable' ? 'TSJAVA_HOST asks for it' : obstacleToLinuxFacts();
}

/** Why the portable host is chosen, or undefined if Linux is. */
export function reasonForPortableHost(): string | undefined {
  return obstacleToFacts() ?? obstacleToLinuxServices();
}

class ChosenHost implements Host {
  readonly machine: HostFacts['machine'];
  readonly descriptors: HostFacts['descriptors'];
  readonly processes: HostFacts['processes'];
  private chosenServices: HostServices | undefined;

  constructor(private readonly vm: NativeInterface) {
    const facts = obstacleToFacts() ? portableFacts(vm) : linuxFacts();
    this.machine = facts.machine;
    this.descriptors = facts.descriptors;
    this.processes = facts.processes;
  }

  get name(): Host['name'] {
    return this.services.name;
  }

  get files(): Files {
    return this.services.files;
  }

  get mapper(): Mapper {
    return this.services.mapper;
  }

  get channels(): Channels {
    return this.services.channels;
  }

  get network(): Network {
    return this.services.network;
  }

  get children(): Children {
    return this.services.children;
  }

  private get services(): HostServices {
    this.chosenServices ??= reasonForPortableHost() ? portableServices(this.vm) : linuxServices(this.vm);
    return this.chosenServices;
  }
}

export function hostOf(vm: NativeInterface): Host {
  return vm.state(ChosenHost);
}
