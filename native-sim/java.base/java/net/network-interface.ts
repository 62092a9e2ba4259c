import {
  JavaException,
  type JavaObject,
  type Native,
  type NativeInterface,
  type NativeTable,
  type Task,
} from '../../../../lib/runtime/native-interface.ts';
import { nonNull } from '../../../host/arguments.ts';
import { IPV4_BYTES } from '../../../host/ip-address.ts';
import {
  type HostInterface,
  hostInterfaces,
  type InterfaceAddress,
  interfaceAttribute,
  parentName,
} from '../../../host/linux/interfaces.ts';
import { InterfaceFlag } from '../../../host/linux/socket-abi.ts';
import { addressOf, newInetAddress, usesIpv6 } from './inet-address.ts';

const NETWORK_INTERFACE = 'java/net/NetworkInterface';
const INTERFACE_ADDRESS = 'java/net/InterfaceAddress';

function attributeOf(name: string, attribute: Parameters<typeof interfaceAttribute>[1]): string {
  const value = interfaceAttribute(name, attribute);
  if (value === undefined) throw new JavaException('java/net/SocketException', 'No such device');
  return value;
}

function hasFlag(name: string, flag: number): boolean {
  return (Number(attributeOf(name, 'flags')) & flag) !== 0;
}

function* usableInterfaces(vm: NativeInterface): Task<HostInterface[]> {
  const all = hostInterfaces();
  if (yield* usesIpv6(vm)) return all;
  const ipv4Only = all.map((entry) => ({
    ...entry,
    addresses: entry.addresses.filter(({ bytes }) => bytes.length === IPV4_BYTES),
  }));
  return ipv4Only.filter(({ addresses }) => addresses.length > 0);
}

function isAlias({ name }: HostInterface): boolean {
  return name !== parentName(name);
}

function* newBinding(
  vm: NativeInterface,
  owner: JavaObject,
  host: HostInterface,
  { bytes, prefixLength }: InterfaceAddress,
): Task<JavaObject> {
  const binding = yield* vm.construct(INTERFACE_ADDRESS, '()V');
  const address = yield* newInetAddress(vm, { bytes, scopeId: host.index });
  binding.set('address', address);
  binding.set('maskLength', prefixLength);
  if (bytes.length !== IPV4_BYTES) {
    const holder = address.requireObject('holder6');
    holder.set('scope_ifname', owner);
    holder.set('scope_ifname_set', true);
  } else if (Number(interfaceAttribute(host.name, 'flags')) & InterfaceFlag.broadcast) {
    const broadcast = Buffer.alloc(IPV4_BYTES);
    broadcast.writeInt32BE(bytes.readInt32BE() | (2 ** (32 - prefixLength) - 1));
    binding.set('broadcast', yield* newInetAddress(vm, { bytes: broadcast, scopeId: 0 }));
  }
  return binding;
}

function* newInterface(vm: NativeInterface, host: HostInterface, all: readonly HostInterface[]): Task<JavaObject> {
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

function* find(vm: NativeInterface, matches: (host: HostInterface) => boolean): Task<JavaObject | null> {
  const all = yield* usableInterfaces(vm);
  const host = all.find(matches);
  return host ? yield* newInterface(vm, host, all) : null;
}

function having(address: JavaObject | null): (host: HostInterface) => boolean {
  const wanted = addressOf(address).bytes;
  return (host) => !isAlias(host) && host.addresses.some(({ bytes }) => bytes.equals(wanted));
}

function flagged(flag: number): Native {
  return (_vm, name: JavaObject | null) => hasFlag(nonNull(name).text, flag);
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

    'isUp0(Ljava/lang/String;I)Z': (_vm, name: JavaObject) =>
      hasFlag(name.text, InterfaceFlag.up) && interfaceAttribute(name.text, 'carrier') === '1',
    'isLoopback0(Ljava/lang/String;I)Z': flagged(InterfaceFlag.loopback),
    'isP2P0(Ljava/lang/String;I)Z': flagged(InterfaceFlag.pointToPoint),
    'supportsMulticast0(Ljava/lang/String;I)Z': flagged(InterfaceFlag.multicast),
    'getMTU0(Ljava/lang/String;I)I': (_vm, name: JavaObject) => Number(attributeOf(name.text, 'mtu')),
    'getMacAddr0([BLjava/lang/String;I)[B': (vm, _address: JavaObject | null, name: JavaObject) => {
      const hardwareAddress = Buffer.from(attributeOf(name.text, 'address').replaceAll(':', ''), 'hex');
      return hardwareAddress.some((byte) => byte !== 0) ? vm.newBytes(hardwareAddress) : null;
    },
  },
};
