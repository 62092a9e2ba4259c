/** `InetAddress` objects, name lookup and the choice between the IP families. */

import { lazy } from '../../../../lib/host/lazy.ts';
import {
  JavaException,
  type JavaObject,
  type Native,
  type NativeInterface,
  type NativeTable,
  type Task,
} from '../../../../lib/runtime/native-interface.ts';
import { nonNull } from '../../../host/arguments.ts';
import { pollFor } from '../../../host/blocking-io.ts';
import { hostOf } from '../../../host/chosen-host.ts';
import { Poll } from '../../../host/descriptor.ts';
import { codeOf } from '../../../host/host-error.ts';
import {
  type Endpoint,
  formatIpAddress,
  IPV4_BYTES,
  IPV6_BYTES,
  type IpAddress,
  parseIpAddress,
} from '../../../host/ip-address.ts';
import type { Socket } from '../../../host/network.ts';
import { connectionFailure, reporting } from '../../../host/reporting.ts';
import { awaited, eventually } from '../../../host/results.ts';
import { preparePool } from '../../../host/thread-pool.ts';

const os = lazy<typeof import('node:os')>('node:os');
const dns = lazy<typeof import('node:dns/promises')>('node:dns/promises');

/** The bits of `InetAddressResolver.LookupPolicy`. */
const Policy = { ipv4: 1, ipv6: 2, ipv4First: 4, ipv6First: 8 } as const;
/** The order for each value of 17's `InetAddress.preferIPv6Address`. */
const ORDERS_17 = [Policy.ipv4First, Policy.ipv6First, 0];

/** What `gai_strerror` says, by libuv's number for the error. */
const LOOKUP_ERRORS: Readonly<Record<number, string | undefined>> = {
  3000: 'Address family for hostname not supported',
  3001: 'Temporary failure in name resolution',
  3004: 'Non-recoverable failure in name resolution',
  3007: 'No address associated with hostname',
};

const ECHO_PORT = 7;

class IpStack {
  usesIpv6: boolean | undefined;
}

/** Decided once, when the networking classes are first used, so a program may set the property until then. */
export function* usesIpv6(vm: NativeInterface): Task<boolean> {
  const stack = vm.state(IpStack);
  stack.usesIpv6 ??= hostOf(vm).machine.hasIpv6() && !(yield* prefersIpv4(vm));
  return stack.usesIpv6;
}

/** Asks the properties themselves, since a security manager may not let the running code ask `System`. */
function* prefersIpv4(vm: NativeInterface): Task<boolean> {
  const properties = vm.statics('java/lang/System').requireObject('props');
  const lookUp = 'getProperty(Ljava/lang/String;)Ljava/lang/String;';
  const value = yield* vm.callVirtual<JavaObject | null>(properties, lookUp, 'java.net.preferIPv4Stack');
  return value?.text.toLowerCase() === 'true';
}

export function addressOf(inetAddress: JavaObject | null): IpAddress {
  const address = nonNull(inetAddress);
  if (address.type.name === 'java/net/Inet6Address') {
    const holder = address.requireObject('holder6');
    return { bytes: Buffer.from(holder.requireObject('ipaddress').bytes()), scopeId: holder.getInt('scope_id') };
  }
  const bytes = Buffer.alloc(IPV4_BYTES);
  bytes.writeInt32BE(address.requireObject('holder').getInt('address'));
  return { bytes, scopeId: 0 };
}

export function newInetAddress(
  vm: NativeInterface,
  { bytes, scopeId }: IpAddress,
  hostName: JavaObject | null = null,
): Task<JavaObject> {
  if (bytes.length === IPV4_BYTES)
    return vm.construct('java/net/Inet4Address', '(Ljava/lang/String;I)V', hostName, bytes.readInt32BE());
  return newInet6Address(vm, bytes, scopeId, hostName);
}

function* newInet6Address(
  vm: NativeInterface,
  bytes: Buffer,
  scopeId: number,
  hostName: JavaObject | null,
): Task<JavaObject> {
  const noScope = -1;
  return yield* vm.construct(
    'java/net/Inet6Address',
    '(Ljava/lang/String;[BI)V',
    hostName,
    vm.newBytes(bytes),
    scopeId || noScope,
  );
}

export function* newSocketAddress(vm: NativeInterface, endpoint: Endpoint): Task<JavaObject> {
  const address = yield* newInetAddress(vm, endpoint);
  return yield* vm.construct('java/net/InetSocketAddress', '(Ljava/net/InetAddress;I)V', address, endpoint.port);
}

function unknownHost(message?: string): JavaException {
  return new JavaException('java/net/UnknownHostException', message);
}

/** Lookups wait on threads of Node's pool, for as long as a name server takes. The process is not to wait with them. */
class PendingLookups {
  private count = 0;

  constructor(private readonly vm: NativeInterface) {
    preparePool();
    vm.atExit(() => {
      if (this.count > 0) hostOf(vm).network.abandonPoolAtExit();
    });
  }

  *await<T>(lookup: () => Promise<T>): Task<T> {
    this.count++;
    return yield* this.vm.await(lookup().finally(() => this.count--));
  }
}

async function resolve(host: string, policy: number): Promise<Buffer[]> {
  const family = policy & Policy.ipv4 ? (policy & Policy.ipv6 ? 0 : 4) : 6;
  try {
    // Node answers an empty name with no addresses, and C reads a name only up to a NUL.
    const found = await dns().lookup(host.split('\0')[0] || '.', { family, all: true, verbatim: true });
    return [...new Set(found.map(({ address }) => address))].map(parseIpAddress);
  } catch (error) {
    const reason = LOOKUP_ERRORS[-((error as NodeJS.ErrnoException).errno ?? 0)] ?? 'Name or service not known';
    throw unknownHost(`${host}: ${reason}`);
  }
}

function* lookUp(vm: NativeInterface, hostName: JavaObject | null, policy: number): Task<JavaObject> {
  const { text } = nonNull(hostName, 'host argument is null');
  const found = yield* vm.state(PendingLookups).await(() => resolve(text, policy));
  if (policy & Policy.ipv4First) found.sort((first, second) => first.length - second.length);
  if (policy & Policy.ipv6First) found.sort((first, second) => second.length - first.length);
  const addresses: JavaObject[] = [];
  for (const bytes of found) addresses.push(yield* newInetAddress(vm, { bytes, scopeId: 0 }, hostName));
  return vm.newArray('java/net/InetAddress', addresses);
}

/** Tries the echo port over TCP, as `java` does when it may not send ICMP. A refusal is an answer too. */
function* isReachable(
  vm: NativeInterface,
  target: IpAddress,
  timeoutMillis: number,
  source: JavaObject | null,
  sourceScope: number,
  timeToLive: number,
): Task<boolean> {
  const isIpv6 = target.bytes.length === IPV6_BYTES;
  const socket = hostOf(vm).network.streamSocket(isIpv6 ? 'ipv6' : 'ipv4');
  try {
    if (timeToLive > 0) socket.setOption(isIpv6 ? 'unicastHops6' : 'timeToLive', timeToLive);
    const local = source && { bytes: Buffer.from(source.bytes()), scopeId: Math.max(sourceScope, 0), port: 0 };
    if (local) yield* eventually(vm, socket.bind(local));
    return yield* answers(vm, socket, { ...target, port: ECHO_PORT }, timeoutMillis);
  } finally {
    socket.close();
  }
}

function* answers(vm: NativeInterface, socket: Socket, peer: Endpoint, timeoutMillis: number): Task<boolean> {
  try {
    yield* eventually(vm, socket.connect(peer));
    if ((yield* awaited(pollFor(vm, socket, Poll.out, timeoutMillis))) === 0) return false;
    socket.checkConnected();
    return true;
  } catch (error) {
    return codeOf(error) === 'ECONNREFUSED';
  }
}

async function nameOf(address: string): Promise<string> {
  try {
    return (await dns().lookupService(address, 0)).hostname;
  } catch {
    throw unknownHost();
  }
}

const BOTH_FAMILIES: Record<string, Native> = {
  'getLocalHostName()Ljava/lang/String;': () => os().hostname(),
  'getHostByAddr([B)Ljava/lang/String;': (vm, _self: JavaObject, address: JavaObject) => {
    const text = formatIpAddress(address.bytes());
    return vm.state(PendingLookups).await(() => nameOf(text));
  },
};

/** These classes' C code only looks up field IDs when they are initialized. */
const NO_PREPARATION = { 'init()V': (): void => {} };

export const INET_ADDRESS_NATIVES: NativeTable = {
  'java/net/InetAddress': {
    *'init()V'(vm): Task<void> {
      yield* usesIpv6(vm);
    },
    // No system that Node runs on has networking without IPv4.
    'isIPv4Available()Z': () => true,
    'isIPv6Supported()Z': usesIpv6,
  },
  'java/net/InetAddressImplFactory': { 'isIPv6Supported()Z': usesIpv6 },
  'java/net/Inet4Address': NO_PREPARATION,
  'java/net/Inet6Address': NO_PREPARATION,
  'java/net/DatagramPacket': NO_PREPARATION,

  'java/net/Inet4AddressImpl': reporting(connectionFailure, {
    ...BOTH_FAMILIES,
    'lookupAllHostAddr(Ljava/lang/String;)[Ljava/net/InetAddress;': (vm, _self: JavaObject, host: JavaObject | null) =>
      lookUp(vm, host, Policy.ipv4),
    'isReachable0([BI[BI)Z': (
      vm,
      _self: JavaObject,
      address: JavaObject,
      timeout: number,
      source: JavaObject | null,
      timeToLive: number,
    ) => isReachable(vm, { bytes: Buffer.from(address.bytes()), scopeId: 0 }, timeout, source, 0, timeToLive),
  }),

  'java/net/Inet6AddressImpl': reporting(connectionFailure, {
    ...BOTH_FAMILIES,
    'lookupAllHostAddr(Ljava/lang/String;)[Ljava/net/InetAddress;': (
      vm,
      _self: JavaObject,
      host: JavaObject | null,
    ) => {
      const order = ORDERS_17[vm.statics('java/net/InetAddress').getInt('preferIPv6Address')];
      return lookUp(vm, host, Policy.ipv4 | Policy.ipv6 | order);
    },
    'lookupAllHostAddr(Ljava/lang/String;I)[Ljava/net/InetAddress;': (
      vm,
      _self: JavaObject,
      host: JavaObject | null,
      policy: number,
    ) => lookUp(vm, host, policy),
    'isReachable0([BII[BII)Z': (
      vm,
      _self: JavaObject,
      address: JavaObject,
      scope: number,
      timeout: number,
      source: JavaObject | null,
      timeToLive: number,
      sourceScope: number,
    ) =>
      isReachable(
        vm,
        { bytes: Buffer.from(address.bytes()), scopeId: Math.max(scope, 0) },
        timeout,
        source,
        sourceScope,
        timeToLive,
      ),
  }),
};
