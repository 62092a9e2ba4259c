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
import { withTimeout } from '../../../host/blocking-io.ts';
import { DescriptorTable } from '../../../host/descriptor-table.ts';
import {
  type Endpoint,
  encodeEndpoint,
  formatIpAddress,
  IPV4_BYTES,
  IPV6_BYTES,
  type IpAddress,
  parseIpAddress,
} from '../../../host/ip-address.ts';
import { Poll } from '../../../host/linux/abi.ts';
import { Errno } from '../../../host/linux/errno.ts';
import { hasIpv6 } from '../../../host/linux/interfaces.ts';
import { systemCall } from '../../../host/linux/libc.ts';
import { Family, Option, SocketType } from '../../../host/linux/socket-abi.ts';
import { pollNow } from '../../../host/readiness.ts';
import { connectionFailure, getOption, openSocket, setOption } from '../../../host/sockets.ts';
import { awaited, errnoFrom, reporting } from '../../../host/system-error.ts';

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
  stack.usesIpv6 ??=
    hasIpv6() &&
    !(yield* vm.callStatic<boolean>(
      'java/lang/Boolean',
      'getBoolean(Ljava/lang/String;)Z',
      'java.net.preferIPv4Stack',
    ));
  return stack.usesIpv6;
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

async function resolve(host: string, policy: number): Promise<Buffer[]> {
  const family = policy & Policy.ipv4 ? (policy & Policy.ipv6 ? 0 : 4) : 6;
  try {
    const found = await dns().lookup(host, { family, all: true, verbatim: true });
    return [...new Set(found.map(({ address }) => address))].map(parseIpAddress);
  } catch (error) {
    const reason = LOOKUP_ERRORS[-((error as NodeJS.ErrnoException).errno ?? 0)] ?? 'Name or service not known';
    throw unknownHost(`${host}: ${reason}`);
  }
}

function* lookUp(vm: NativeInterface, hostName: JavaObject | null, policy: number): Task<JavaObject> {
  const found = yield* vm.await(resolve(nonNull(hostName, 'host argument is null').text, policy));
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
  const fd = openSocket(vm, isIpv6 ? Family.inet6 : Family.inet, SocketType.stream);
  try {
    if (timeToLive > 0) setOption(fd, isIpv6 ? Option.unicastHops6 : Option.timeToLive, timeToLive);
    if (source) {
      const local = encodeEndpoint({ bytes: source.bytes(), scopeId: Math.max(sourceScope, 0), port: 0 }, isIpv6);
      systemCall('bind', fd, local, local.length);
    }
    const remote = encodeEndpoint({ ...target, port: ECHO_PORT }, isIpv6);
    let errno = errnoFrom(() => systemCall('connect', fd, remote, remote.length));
    if (errno === Errno.EINPROGRESS) {
      const answered = yield* awaited(
        withTimeout(vm, [{ fd, events: Poll.out }], timeoutMillis, () => pollNow(fd, Poll.out)),
      );
      if (answered > 0) errno = getOption(fd, Option.error);
    }
    return errno === 0 || errno === Errno.ECONNREFUSED;
  } finally {
    vm.state(DescriptorTable).close(fd);
  }
}

const BOTH_FAMILIES: Record<string, Native> = {
  'getLocalHostName()Ljava/lang/String;': () => os().hostname(),
  'getHostByAddr([B)Ljava/lang/String;': (vm, _self: JavaObject, address: JavaObject) => {
    const lookup = dns().lookupService(formatIpAddress(address.bytes()), 0);
    return vm.await(
      lookup.then(
        ({ hostname }) => hostname,
        () => Promise.reject(unknownHost()),
      ),
    );
  },
};

/** These classes' C code only looks up field IDs when they are initialized. */
const NO_PREPARATION = { 'init()V': (): void => {} };

export const INET_ADDRESS_NATIVES: NativeTable = {
  'java/net/InetAddress': {
    *'init()V'(vm): Task<void> {
      yield* usesIpv6(vm);
    },
    // Linux cannot be built for networking without IPv4.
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
