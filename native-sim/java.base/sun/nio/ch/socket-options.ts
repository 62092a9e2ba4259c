/** The standard socket options, and membership of multicast groups. */

import type { JavaObject, Native, NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { HostError } from '../../../../host/host-error.ts';
import { IPV4_BYTES } from '../../../../host/ip-address.ts';
import type { Membership, SocketOption } from '../../../../host/network.ts';
import { connectionFailure, reporting, socketException } from '../../../../host/reporting.ts';
import { datagramSocketOf, socketOf } from '../../../../host/sockets.ts';

/** The options by the level and number that the class library has compiled in. */
export type OptionNumbers = Readonly<Record<number, Readonly<Record<number, SocketOption | undefined>> | undefined>>;

const OPTIONS: OptionNumbers = {
  0: { 1: 'typeOfService', 33: 'multicastHops', 34: 'multicastLoop' },
  1: {
    2: 'reuseAddress',
    6: 'broadcast',
    7: 'sendBuffer',
    8: 'receiveBuffer',
    9: 'keepAlive',
    10: 'urgentInline',
    13: 'linger',
    15: 'reusePort',
  },
  6: { 1: 'noDelay' },
  41: { 18: 'multicastHops6', 19: 'multicastLoop6', 67: 'trafficClass6' },
};

/** The lowest bit of the type of service is reserved. */
const TYPE_OF_SERVICE_BITS = 0xfe;

function optionNamed(numbers: OptionNumbers, level: number, number: number): SocketOption {
  const option = numbers[level]?.[number];
  if (!option) throw new HostError('ENOPROTOOPT');
  return option;
}

function address4(address: number): Buffer {
  const bytes = Buffer.alloc(IPV4_BYTES);
  bytes.writeInt32BE(address);
  return bytes;
}

/** A native that makes one change or its opposite. A source of 0 or null stands for all. */
function changing4(change: Membership['change'], opposite: Membership['change']): Native {
  return (vm, isChange: boolean, socket: JavaObject, group: number, local: number, source: number) => {
    datagramSocketOf(vm, socket).changeMembership({
      change: isChange ? change : opposite,
      group: address4(group),
      through: address4(local),
      source: source === 0 ? undefined : address4(source),
    });
    return 0;
  };
}

function changing6(change: Membership['change'], opposite: Membership['change']): Native {
  return (vm, isChange: boolean, socket: JavaObject, group: JavaObject, index: number, source: JavaObject | null) => {
    datagramSocketOf(vm, socket).changeMembership({
      change: isChange ? change : opposite,
      group: Buffer.from(group.bytes()),
      through: index,
      source: source ? Buffer.from(source.bytes()) : undefined,
    });
    return 0;
  };
}

function getter(option: SocketOption): Native {
  return (vm, socket: JavaObject) => socketOf(vm, socket).getOption(option);
}

function setter(option: SocketOption): Native {
  return (vm, socket: JavaObject, value: number) => socketOf(vm, socket).setOption(option, value);
}

export function socketOptionNatives(numbers: OptionNumbers): Record<string, Native> {
  return reporting(socketException, {
    'getIntOption0(Ljava/io/FileDescriptor;ZII)I': (
      vm,
      socket: JavaObject,
      _converts: boolean,
      level: number,
      number: number,
    ) => socketOf(vm, socket).getOption(optionNamed(numbers, level, number)),
    'setIntOption0(Ljava/io/FileDescriptor;ZIIIZ)V': (
      vm,
      socket: JavaObject,
      converts: boolean,
      level: number,
      number: number,
      value: number,
    ) => {
      const option = optionNamed(numbers, level, number);
      const isMasked = converts && option === 'typeOfService';
      socketOf(vm, socket).setOption(option, isMasked ? value & TYPE_OF_SERVICE_BITS : value);
    },
  });
}

export const SOCKET_OPTION_NATIVES: NativeTable = {
  'sun/nio/ch/Net': {
    ...socketOptionNatives(OPTIONS),

    ...reporting(connectionFailure, {
      'joinOrDrop4(ZLjava/io/FileDescriptor;III)I': changing4('join', 'leave'),
      'blockOrUnblock4(ZLjava/io/FileDescriptor;III)I': changing4('block', 'unblock'),
      'joinOrDrop6(ZLjava/io/FileDescriptor;[BI[B)I': changing6('join', 'leave'),
      'blockOrUnblock6(ZLjava/io/FileDescriptor;[BI[B)I': changing6('block', 'unblock'),
      'setInterface4(Ljava/io/FileDescriptor;I)V': setter('multicastInterface'),
      'getInterface4(Ljava/io/FileDescriptor;)I': getter('multicastInterface'),
      'setInterface6(Ljava/io/FileDescriptor;I)V': setter('multicastInterface6'),
      'getInterface6(Ljava/io/FileDescriptor;)I': getter('multicastInterface6'),
    }),
  },
};
