/** `ExtendedSocketOptions`. */

import type { Native, NativeTable } from '../../../../lib/runtime/native-interface.ts';
import { hostOf } from '../../../host/chosen-host.ts';
import type { OptionalOption } from '../../../host/network.ts';
import { reporting, socketException } from '../../../host/reporting.ts';
import { socketOf, streamSocketOf } from '../../../host/sockets.ts';

function supporting(option: OptionalOption): Native {
  return (vm) => hostOf(vm).network.hasOption(option);
}

function getter(option: OptionalOption): Native {
  return (vm, fd: number) => socketOf(vm, fd).getOption(option);
}

function flagGetter(option: OptionalOption): Native {
  return (vm, fd: number) => socketOf(vm, fd).getOption(option) !== 0;
}

function setter(option: OptionalOption): Native {
  return (vm, fd: number, value: number | boolean) => socketOf(vm, fd).setOption(option, Number(value));
}

export const LINUX_SOCKET_OPTIONS_NATIVES: NativeTable = {
  'jdk/net/LinuxSocketOptions': reporting(socketException, {
    'keepAliveOptionsSupported0()Z': supporting('keepAliveIdle'),
    'quickAckSupported0()Z': supporting('quickAck'),
    'incomingNapiIdSupported0()Z': supporting('incomingNapiId'),

    'getTcpKeepAliveProbes0(I)I': getter('keepAliveCount'),
    'setTcpKeepAliveProbes0(II)V': setter('keepAliveCount'),
    'getTcpKeepAliveTime0(I)I': getter('keepAliveIdle'),
    'setTcpKeepAliveTime0(II)V': setter('keepAliveIdle'),
    'getTcpKeepAliveIntvl0(I)I': getter('keepAliveInterval'),
    'setTcpKeepAliveIntvl0(II)V': setter('keepAliveInterval'),
    'getIncomingNapiId0(I)I': getter('incomingNapiId'),
    'getQuickAck0(I)Z': flagGetter('quickAck'),
    'setQuickAck0(IZ)V': setter('quickAck'),
    'getIpDontFragment0(IZ)Z': flagGetter('dontFragment'),
    'setIpDontFragment0(IZZ)V': setter('dontFragment'),

    'getSoPeerCred0(I)J': (vm, fd: number) => {
      const { user, group } = streamSocketOf(vm, fd).peerCredentials();
      return (BigInt(user) << 32n) | BigInt(group >>> 0);
    },
  }),
};
