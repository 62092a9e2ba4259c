/** The socket constants and structures of Linux. Offsets and sizes are in bytes. */

import { FamilyNumber } from '../ip-address.ts';

/** The structures for IP addresses are those of ip-address.ts. */
export const AddressFamily = { ...FamilyNumber, unix: 1 } as const;
export const Shutdown = { read: 0, write: 1, both: 2 } as const;
export const SocketType = { stream: 1, datagram: 2 } as const;

export const UnixAddress = { family: 0, path: 2, bytes: 110 } as const;
export const ADDRESS_STORAGE_BYTES = 128;

export type OptionNumbers = readonly [level: number, name: number];

const IP = 0;
const SOCKET = 1;
const TCP = 6;
const IPV6 = 41;

export const Option = {
  reuseAddress: [SOCKET, 2],
  type: [SOCKET, 3],
  error: [SOCKET, 4],
  broadcast: [SOCKET, 6],
  sendBuffer: [SOCKET, 7],
  receiveBuffer: [SOCKET, 8],
  keepAlive: [SOCKET, 9],
  urgentInline: [SOCKET, 10],
  linger: [SOCKET, 13],
  reusePort: [SOCKET, 15],
  peerCredentials: [SOCKET, 17],
  incomingNapiId: [SOCKET, 56],
  noDelay: [TCP, 1],
  keepAliveIdle: [TCP, 4],
  keepAliveInterval: [TCP, 5],
  keepAliveCount: [TCP, 6],
  quickAck: [TCP, 12],
  typeOfService: [IP, 1],
  timeToLive: [IP, 2],
  discoverMtu: [IP, 10],
  multicastInterface: [IP, 32],
  multicastHops: [IP, 33],
  multicastLoop: [IP, 34],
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
  multicastLoop6: [IPV6, 19],
  join6: [IPV6, 20],
  leave6: [IPV6, 21],
  discoverMtu6: [IPV6, 23],
  only6: [IPV6, 26],
  multicastAll6: [IPV6, 29],
  blockSource6: [IPV6, 43],
  unblockSource6: [IPV6, 44],
  joinSource6: [IPV6, 46],
  leaveSource6: [IPV6, 47],
  trafficClass6: [IPV6, 67],
} as const satisfies Record<string, OptionNumbers>;

export const MtuDiscovery = { never: 0, always: 2 } as const;

export const Membership6 = { group: 0, interfaceIndex: 16, bytes: 20 } as const;
export const SourceMembership6 = { interfaceIndex: 0, group: 8, source: 136, bytes: 264 } as const;
