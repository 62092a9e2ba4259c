/** `ExtendedSocketOptions`. */
import type { Native, NativeTable } from '../../../../lib/runtime/native-interface.ts';
import { Errno } from '../../../host/linux/errno.ts';
import { MtuDiscovery, Option, type SocketOption } from '../../../host/linux/socket-abi.ts';
import { getOption, getOptionWords, setOption, socketException } from '../../../host/sockets.ts';
import { reporting, SystemError } from '../../../host/system-error.ts';

function getter(option: SocketOption): Native {
  return (_vm, fd: number) => getOption(fd, option);
}

function setter(option: SocketOption): Native {
  return (_vm, fd: number, value: number | boolean) => setOption(fd, option, Number(value));
}

function mtuDiscovery(isIpv6: boolean): SocketOption {
  return isIpv6 ? Option.discoverMtu6 : Option.discoverMtu;
}

export const LINUX_SOCKET_OPTIONS_NATIVES: NativeTable = {
  'jdk/net/LinuxSocketOptions': reporting(socketException, {
    // Every kernel that Node runs on has these.
    'keepAliveOptionsSupported0()Z': () => true,
    'quickAckSupported0()Z': () => true,
    'incomingNapiIdSupported0()Z': () => true,

    'getTcpKeepAliveProbes0(I)I': getter(Option.keepAliveCount),
    'setTcpKeepAliveProbes0(II)V': setter(Option.keepAliveCount),
    'getTcpKeepAliveTime0(I)I': getter(Option.keepAliveIdle),
    'setTcpKeepAliveTime0(II)V': setter(Option.keepAliveIdle),
    'getTcpKeepAliveIntvl0(I)I': getter(Option.keepAliveInterval),
    'setTcpKeepAliveIntvl0(II)V': setter(Option.keepAliveInterval),
    'getIncomingNapiId0(I)I': getter(Option.incomingNapiId),
    'getQuickAck0(I)Z': (_vm, fd: number) => getOption(fd, Option.quickAck) !== 0,
    'setQuickAck0(IZ)V': setter(Option.quickAck),

    'getIpDontFragment0(IZ)Z': (_vm, fd: number, isIpv6: boolean) =>
      getOption(fd, mtuDiscovery(isIpv6)) === MtuDiscovery.always,
    'setIpDontFragment0(IZZ)V': (_vm, fd: number, forbid: boolean, isIpv6: boolean) => {
      // An IPv6 socket carries IPv4 too, and has a setting for each.
      for (const option of new Set([mtuDiscovery(isIpv6), Option.discoverMtu]))
        setOption(fd, option, forbid ? MtuDiscovery.always : MtuDiscovery.never);
    },

    'getSoPeerCred0(I)J': (_vm, fd: number) => {
      const [, user, group] = getOptionWords(fd, Option.peerCredentials, 3);
      if (user === -1) throw new SystemError(Errno.ENOTCONN);
      return (BigInt(user) << 32n) | BigInt(group >>> 0);
    },
  }),
};
