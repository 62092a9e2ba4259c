/** `ExtendedSocketOptions`. */
import { JavaException, type Native, type NativeTable } from '../../../../lib/runtime/native-interface.ts';
import { Errno, errorText } from '../../../host/linux/errno.ts';
import { MtuDiscovery, Option, type SocketOption } from '../../../host/linux/socket-abi.ts';
import { getOption, getOptionWords, setOption } from '../../../host/sockets.ts';
import { reported, SystemError } from '../../../host/system-error.ts';

function accessing(action: 'get' | 'set', name: string, native: Native): Native {
  return reported(
    (errno) => new JavaException('java/net/SocketException', `${errorText(errno)} (${action} option ${name} failed)`),
    native,
  );
}

function getter(name: string, option: SocketOption): Native {
  return accessing('get', name, (_vm, fd: number) => getOption(fd, option));
}

function setter(name: string, option: SocketOption): Native {
  return accessing('set', name, (_vm, fd: number, value: number | boolean) => setOption(fd, option, Number(value)));
}

function mtuDiscovery(isIpv6: boolean): SocketOption {
  return isIpv6 ? Option.discoverMtu6 : Option.discoverMtu;
}

export const LINUX_SOCKET_OPTIONS_NATIVES: NativeTable = {
  'jdk/net/LinuxSocketOptions': {
    // Every kernel that Node runs on has these.
    'keepAliveOptionsSupported0()Z': () => true,
    'quickAckSupported0()Z': () => true,
    'incomingNapiIdSupported0()Z': () => true,

    'getTcpKeepAliveProbes0(I)I': getter('TCP_KEEPCNT', Option.keepAliveCount),
    'setTcpKeepAliveProbes0(II)V': setter('TCP_KEEPCNT', Option.keepAliveCount),
    'getTcpKeepAliveTime0(I)I': getter('TCP_KEEPIDLE', Option.keepAliveIdle),
    'setTcpKeepAliveTime0(II)V': setter('TCP_KEEPIDLE', Option.keepAliveIdle),
    'getTcpKeepAliveIntvl0(I)I': getter('TCP_KEEPINTVL', Option.keepAliveInterval),
    'setTcpKeepAliveIntvl0(II)V': setter('TCP_KEEPINTVL', Option.keepAliveInterval),
    'getIncomingNapiId0(I)I': getter('SO_INCOMING_NAPI_ID', Option.incomingNapiId),
    'getQuickAck0(I)Z': accessing('get', 'TCP_QUICKACK', (_vm, fd: number) => getOption(fd, Option.quickAck) !== 0),
    'setQuickAck0(IZ)V': setter('TCP_QUICKACK', Option.quickAck),

    'getIpDontFragment0(IZ)Z': accessing(
      'get',
      'IP_DONTFRAGMENT',
      (_vm, fd: number, isIpv6: boolean) => getOption(fd, mtuDiscovery(isIpv6)) === MtuDiscovery.always,
    ),
    'setIpDontFragment0(IZZ)V': accessing(
      'set',
      'IP_DONTFRAGMENT',
      (_vm, fd: number, forbid: boolean, isIpv6: boolean) => {
        // An IPv6 socket carries IPv4 too, and has a setting for each.
        for (const option of new Set([mtuDiscovery(isIpv6), Option.discoverMtu]))
          setOption(fd, option, forbid ? MtuDiscovery.always : MtuDiscovery.never);
      },
    ),

    'getSoPeerCred0(I)J': accessing('get', 'SO_PEERCRED', (_vm, fd: number) => {
      const [, user, group] = getOptionWords(fd, Option.peerCredentials, 3);
      if (user === -1) throw new SystemError(Errno.ENOTCONN);
      return (BigInt(user) << 32n) | BigInt(group >>> 0);
    }),
  },
};
