/** The standard socket options, and membership of multicast groups. */
import type { JavaObject, NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { fdOf } from '../../../../host/descriptor-table.ts';
import { encodeEndpoint } from '../../../../host/ip-address.ts';
import { Membership6, Option, type SocketOption, SourceMembership6 } from '../../../../host/linux/socket-abi.ts';
import { connectionFailure, getOption, getOptionWords, setOption, socketException } from '../../../../host/sockets.ts';
import { reporting } from '../../../../host/system-error.ts';

/** The lowest bit of the type of service is reserved. */
const TYPE_OF_SERVICE_BITS = 0xfe;
const SMALLEST_RECEIVE_BUFFER = 1024;
const NO_LINGER = -1;

function isOption([level, name]: SocketOption, other: SocketOption): boolean {
  return level === other[0] && name === other[1];
}

function getIntOption(fd: number, option: SocketOption, converts: boolean): number {
  if (isOption(option, Option.linger)) {
    const [enabled, seconds] = getOptionWords(fd, option, 2);
    return enabled ? seconds : NO_LINGER;
  }
  // Linux doubles a buffer's size to allow for its own bookkeeping, and Java reports what was asked for.
  const isDoubled = converts && (isOption(option, Option.sendBuffer) || isOption(option, Option.receiveBuffer));
  return getOption(fd, option) >> (isDoubled ? 1 : 0);
}

function optionValue(option: SocketOption, value: number, converts: boolean): number | Int32Array {
  if (isOption(option, Option.linger)) return value < 0 ? Int32Array.of(0, 0) : Int32Array.of(1, value);
  if (converts && isOption(option, Option.typeOfService)) return value & TYPE_OF_SERVICE_BITS;
  if (converts && isOption(option, Option.receiveBuffer)) return Math.max(value, SMALLEST_RECEIVE_BUFFER);
  return value;
}

/** IPv4 addresses one after the other, in network order. */
function addresses4(...addresses: number[]): Buffer {
  return Buffer.from(Int32Array.from(addresses).buffer).swap32();
}

function membership6(group: JavaObject, interfaceIndex: number): Buffer {
  const request = Buffer.alloc(Membership6.bytes);
  request.set(group.bytes(), Membership6.group);
  request.writeInt32LE(interfaceIndex, Membership6.interfaceIndex);
  return request;
}

function sourceMembership6(group: JavaObject, interfaceIndex: number, source: JavaObject): Buffer {
  const encode = (address: JavaObject): Buffer => encodeEndpoint({ bytes: address.bytes(), scopeId: 0, port: 0 }, true);
  const request = Buffer.alloc(SourceMembership6.bytes);
  request.writeInt32LE(interfaceIndex, SourceMembership6.interfaceIndex);
  request.set(encode(group), SourceMembership6.group);
  request.set(encode(source), SourceMembership6.source);
  return request;
}

function changeMembership(socket: JavaObject, option: SocketOption, request: Buffer): number {
  setOption(fdOf(socket), option, request);
  return 0;
}

export const SOCKET_OPTION_NATIVES: NativeTable = {
  'sun/nio/ch/Net': {
    ...reporting(socketException, {
      'getIntOption0(Ljava/io/FileDescriptor;ZII)I': (
        _vm,
        socket: JavaObject,
        converts: boolean,
        level: number,
        name: number,
      ) => getIntOption(fdOf(socket), [level, name], converts),
      'setIntOption0(Ljava/io/FileDescriptor;ZIIIZ)V': (
        _vm,
        socket: JavaObject,
        converts: boolean,
        level: number,
        name: number,
        value: number,
      ) => setOption(fdOf(socket), [level, name], optionValue([level, name], value, converts)),
    }),

    ...reporting(connectionFailure, {
      'joinOrDrop4(ZLjava/io/FileDescriptor;III)I': (
        _vm,
        join: boolean,
        socket: JavaObject,
        group: number,
        local: number,
        source: number,
      ) =>
        source === 0
          ? changeMembership(socket, join ? Option.join : Option.leave, addresses4(group, local))
          : changeMembership(socket, join ? Option.joinSource : Option.leaveSource, addresses4(group, local, source)),
      'blockOrUnblock4(ZLjava/io/FileDescriptor;III)I': (
        _vm,
        block: boolean,
        socket: JavaObject,
        group: number,
        local: number,
        source: number,
      ) =>
        changeMembership(socket, block ? Option.blockSource : Option.unblockSource, addresses4(group, local, source)),
      'joinOrDrop6(ZLjava/io/FileDescriptor;[BI[B)I': (
        _vm,
        join: boolean,
        socket: JavaObject,
        group: JavaObject,
        index: number,
        source: JavaObject | null,
      ) =>
        source
          ? changeMembership(
              socket,
              join ? Option.joinSource6 : Option.leaveSource6,
              sourceMembership6(group, index, source),
            )
          : changeMembership(socket, join ? Option.join6 : Option.leave6, membership6(group, index)),
      'blockOrUnblock6(ZLjava/io/FileDescriptor;[BI[B)I': (
        _vm,
        block: boolean,
        socket: JavaObject,
        group: JavaObject,
        index: number,
        source: JavaObject,
      ) =>
        changeMembership(
          socket,
          block ? Option.blockSource6 : Option.unblockSource6,
          sourceMembership6(group, index, source),
        ),

      'setInterface4(Ljava/io/FileDescriptor;I)V': (_vm, socket: JavaObject, local: number) =>
        setOption(fdOf(socket), Option.multicastInterface, addresses4(local)),
      'getInterface4(Ljava/io/FileDescriptor;)I': (_vm, socket: JavaObject) =>
        Buffer.from(getOptionWords(fdOf(socket), Option.multicastInterface, 1).buffer).readInt32BE(),
      'setInterface6(Ljava/io/FileDescriptor;I)V': (_vm, socket: JavaObject, index: number) =>
        setOption(fdOf(socket), Option.multicastInterface6, index),
      'getInterface6(Ljava/io/FileDescriptor;)I': (_vm, socket: JavaObject) =>
        getOption(fdOf(socket), Option.multicastInterface6),
    }),
  },
};
