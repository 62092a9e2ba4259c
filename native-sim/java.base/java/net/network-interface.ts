import type { JavaObject, NativeInterface, NativeTable, Task } from '../../../../lib/runtime/native-interface.ts';
import { nonNull } from '../../../host/arguments.ts';
import { hostOf } from '../../../host/chosen-host.ts';
import type { NetworkInterface, NetworkLink } from '../../../host/host.ts';
import { IPV4_BYTES } from '../../../host/ip-address.ts';
import { socketException } from '../../../host/reporting.ts';
import { addressOf, newInetAddress, usesIpv6 } from './inet-address.ts';

const NETWORK_INTERFACE = 'java/net/NetworkInterface';
const INTERFACE_ADDRESS = 'java/net/InterfaceAddress';

function linkOf(vm: NativeInterface, name: JavaObject | null): NetworkLink {
  const link = hostOf(vm).machine.linkOf(nonNull(name).text);
  if (!link) throw socketException('ENODEV');
  return link;
}

function parentName(name: string): string {
  return name.split(':')[0];
}

function* usableInterfaces(vm: NativeInterface): Task<NetworkInterface[]> {
  const all = hostOf(vm).machine.networkInterfaces();
  if (yield* usesIpv6(vm)) return all;
  const ipv4Only = all.map((entry) => ({
    ...entry,
    addresses: entry.addresses.filter(({ bytes }) => bytes.length === IPV4_BYTES),
  }));
  return ipv4Only.filter(({ addresses }) => addresses.length > 0);
}

function isAlias({ name }: NetworkInterface): boolean {
  return name !== parentName(name);
}

function* newBinding(
  vm: NativeInterface,
  owner: JavaObject,
  host: NetworkInterface,
  { bytes, prefixLength }: NetworkInterface['addresses'][number],
): Task<JavaObject> {
  const binding = yield* vm.construct(INTERFACE_ADDRESS, '()V');
  const address = yield* newInetAddress(vm, { bytes, scopeId: host.index });
  binding.set('address', address);
  binding.set('maskLength', prefixLength);
  if (bytes.length !== IPV4_BYTES) {
    const holder = address.requireObject('holder6');
    holder.set('scope_ifname', owner);
    holder.set('scope_ifname_set', true);
  } else if (hostOf(vm).machine.linkOf(host.name)?.hasBroadcast) {
    const broadcast = Buffer.alloc(IPV4_BYTES);
    broadcast.writeInt32BE(bytes.readInt32BE() | (2 ** (32 - prefixLength) - 1));
    binding.set('broadcast', yield* newInetAddress(vm, { bytes: broadcast, scopeId: 0 }));
  }
  return binding;
}

function* newInterface(
  vm: NativeInterface,
  host: NetworkInterface,
  all: readonly NetworkInterface[],
): Task<JavaObject> {
  const object = yield* vm.construct(NETWORK_INTERFACE, '()V');
  object.set('name', host.name);
  object.set('displayName', host.name);
  object.set('index', host.index);
  object.set('virtual', isAlias(host));

  const bindings: JavaObject[] = [];
  for (const address of host.addresses) bindings.push(yield* newBinding(vm, object, host, address));
  object.set('bindings', vm.newArray(INTERFACE_ADDRESS, bindings));
  object.set(
    'addrs',
    vm.newArray(
      'java/net/InetAddress',
      bindings.map((binding) => binding.getObject('address')),
    ),
  );

  const children: JavaObject[] = [];
  for (const alias of all.filter((other) => isAlias(other) && parentName(other.name) === host.name)) {
    const child = yield* newInterface(vm, alias, all);
    child.set('parent', object);
    children.push(child);
  }
  object.set('childs', vm.newArray(NETWORK_INTERFACE, children));
  return object;
}

function* find(vm: NativeInterface, matches: (host: NetworkInterface) => boolean): Task<JavaObject | null> {
  const all = yield* usableInterfaces(vm);
  const host = all.find(matches);
  return host ? yield* newInterface(vm, host, all) : null;
}

function having(address: JavaObject | null): (host: NetworkInterface) => boolean {
  const wanted = addressOf(address).bytes;
  return (host) => !isAlias(host) && host.addresses.some(({ bytes }) => bytes.equals(wanted));
}

export const NETWORK_INTERFACE_NATIVES: NativeTable = {
  [NETWORK_INTERFACE]: {
    *'init()V'(vm): Task<void> {
      yield* usesIpv6(vm);
    },

    *'getAll()[Ljava/net/NetworkInterface;'(vm): Task<JavaObject | null> {
      const all = yield* usableInterfaces(vm);
      const objects: JavaObject[] = [];
      for (const host of all.filter((entry) => !isAlias(entry))) objects.push(yield* newInterface(vm, host, all));
      return objects.length > 0 ? vm.newArray(NETWORK_INTERFACE, objects) : null;
    },
    'getByName0(Ljava/lang/String;)Ljava/net/NetworkInterface;': (vm, name: JavaObject | null) =>
      find(vm, (host) => host.name === nonNull(name).text),
    'getByIndex0(I)Ljava/net/NetworkInterface;': (vm, index: number) =>
      find(vm, (host) => host.index === index && !isAlias(host)),
    'getByInetAddress0(Ljava/net/InetAddress;)Ljava/net/NetworkInterface;': (vm, address: JavaObject | null) =>
      find(vm, having(address)),
    *'boundInetAddress0(Ljava/net/InetAddress;)Z'(vm, address: JavaObject | null): Task<boolean> {
      return (yield* usableInterfaces(vm)).some(having(address));
    },

    'isUp0(Ljava/lang/String;I)Z': (vm, name: JavaObject | null) => linkOf(vm, name).isUp,
    'isLoopback0(Ljava/lang/String;I)Z': (vm, name: JavaObject | null) => linkOf(vm, name).isLoopback,
    'isP2P0(Ljava/lang/String;I)Z': (vm, name: JavaObject | null) => linkOf(vm, name).isPointToPoint,
    'supportsMulticast0(Ljava/lang/String;I)Z': (vm, name: JavaObject | null) => linkOf(vm, name).hasMulticast,
    'getMTU0(Ljava/lang/String;I)I': (vm, name: JavaObject | null) => linkOf(vm, name).mtu ?? -1,
    'getMacAddr0([BLjava/lang/String;I)[B': (vm, _address: JavaObject | null, name: JavaObject | null) => {
      const { hardwareAddress } = linkOf(vm, name);
      return hardwareAddress.some((byte) => byte !== 0) ? vm.newBytes(hardwareAddress) : null;
    },
  },
};
