/** The socket constants and structures of Linux. Offsets and sizes are in bytes. */

export const Family = { unspecified: 0, unix: 1, inet: 2, inet6: 10 } as const;
export const SocketType = { stream: 1, datagram: 2 } as const;

/** The port is at the same place, and big-endian, in both. */
export const SocketAddress4 = { family: 0, port: 2, address: 4, bytes: 16 } as const;
export const SocketAddress6 = { family: 0, port: 2, flowInfo: 4, address: 8, scopeId: 24, bytes: 28 } as const;
export const UnixAddress = { family: 0, path: 2, bytes: 110 } as const;
export const FAMILY_BYTES = 2;
export const ADDRESS_STORAGE_BYTES = 128;

export type SocketOption = readonly [level: number, name: number];

const IP = 0;
const SOCKET = 1;
const TCP = 6;
const IPV6 = 41;

export const Option = {
  reuseAddress: [SOCKET, 2],
  type: [SOCKET, 3],
  error: [SOCKET, 4],
  sendBuffer: [SOCKET, 7],
  receiveBuffer: [SOCKET, 8],
  linger: [SOCKET, 13],
  peerCredentials: [SOCKET, 17],
  incomingNapiId: [SOCKET, 56],
  keepAliveIdle: [TCP, 4],
  keepAliveInterval: [TCP, 5],
  keepAliveCount: [TCP, 6],
  quickAck: [TCP, 12],
  typeOfService: [IP, 1],
  timeToLive: [IP, 2],
  discoverMtu: [IP, 10],
  multicastInterface: [IP, 32],
  join: [IP, 35],
  leave: [IP, 36],
  unblockSource: [IP, 37],
  blockSource: [IP, 38],
  joinSource: [IP, 39],
  leaveSource: [IP, 40],
  multicastAll: [IP, 49],
  unicastHops6: [IPV6, 16],
  multicastInterface6: [IPV6, 17],
  multicastHops6: [IPV6, 18],
  join6: [IPV6, 20],
  leave6: [IPV6, 21],
  discoverMtu6: [IPV6, 23],
  only6: [IPV6, 26],
  multicastAll6: [IPV6, 29],
  blockSource6: [IPV6, 43],
  unblockSource6: [IPV6, 44],
  joinSource6: [IPV6, 46],
  leaveSource6: [IPV6, 47],
} as const satisfies Record<string, SocketOption>;

export const MtuDiscovery = { never: 0, always: 2 } as const;

export const Membership6 = { group: 0, interfaceIndex: 16, bytes: 20 } as const;
export const SourceMembership6 = { interfaceIndex: 0, group: 8, source: 136, bytes: 264 } as const;

export const InterfaceFlag = { up: 1, broadcast: 2, loopback: 8, pointToPoint: 0x10, multicast: 0x1000 } as const;
