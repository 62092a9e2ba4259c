/** Where the sockets of Windows' class library differ from those of Unix. */

import { lazy } from '../../../lib/host/lazy.ts';
import {
  JavaException,
  type Native,
  type NativeInterface,
  type NativeTable,
} from '../../../lib/runtime/native-interface.ts';
import { DescriptorTable } from '../../host/descriptor-table.ts';
import { lacks } from '../../host/host-error.ts';
import { connectionFailure, type Failure, ioException, reported, reporting } from '../../host/reporting.ts';
import { CONNECTING } from '../../java.base/sun/nio/ch/net.ts';
import { type OptionNumbers, socketOptionNatives } from '../../java.base/sun/nio/ch/socket-options.ts';
import { writeBuffer, writeGathered } from '../../java.base/sun/nio/ch/transfers.ts';
import { CompletionPorts } from './completion-ports.ts';

const dns = lazy<typeof import('node:dns')>('node:dns');

const OPTIONS: OptionNumbers = {
  0: { 3: 'typeOfService', 10: 'multicastHops', 11: 'multicastLoop' },
  6: { 1: 'noDelay' },
  41: { 10: 'multicastHops6', 11: 'multicastLoop6', 39: 'trafficClass6' },
  65535: {
    4: 'reuseAddress',
    8: 'keepAlive',
    32: 'broadcast',
    128: 'linger',
    256: 'urgentInline',
    4097: 'sendBuffer',
    4098: 'receiveBuffer',
  },
};

const EXCLUSIVE_BIND = 1;
const RESOLVER = 'sun/net/dns/ResolverConfigurationImpl';

/** Windows' library has no signal to wake a thread. It closes the socket under it. */
export function closeAtOnce(vm: NativeInterface, fd: number): void {
  const table = vm.state(DescriptorTable);
  vm.state(CompletionPorts).forget(fd);
  table.get(fd).preClose();
  table.close(fd);
}

/** `java.exe` ends a message with the name of the function of Winsock that has failed. */
function failingIn(call: string, method: string): Record<string, Native> {
  const failure: Failure = (code) => {
    const { className, message } = connectionFailure(code);
    return new JavaException(className, `${message}: ${call}`);
  };
  return { [method]: reported(failure, CONNECTING[method]) };
}

/** Winsock has no broken pipes. */
const writeFailure: Failure = (code) => ioException(code === 'EPIPE' ? 'ECONNRESET' : code);

const dontFragment: Native = () => {
  throw lacks('IP_DONTFRAGMENT');
};

export const SOCKET_NATIVES: NativeTable = {
  'sun/nio/ch/Net': {
    ...socketOptionNatives(OPTIONS),
    ...failingIn('bind', 'bind0(Ljava/io/FileDescriptor;ZZLjava/net/InetAddress;I)V'),
    ...failingIn('listen', 'listen(Ljava/io/FileDescriptor;I)V'),
    ...failingIn('connect', 'connect0(ZLjava/io/FileDescriptor;Ljava/net/InetAddress;I)I'),
    ...failingIn('getsockopt', 'pollConnect(Ljava/io/FileDescriptor;J)Z'),
    'isExclusiveBindAvailable()I': () => EXCLUSIVE_BIND,
  },

  'sun/nio/ch/SocketDispatcher': reporting(writeFailure, {
    'write0(Ljava/io/FileDescriptor;JI)I': writeBuffer,
    'writev0(Ljava/io/FileDescriptor;JI)J': writeGathered,
    'close0(I)V': closeAtOnce,
  }),

  // Where Node speaks of such sockets on Windows, it means named pipes.
  'sun/nio/ch/UnixDomainSockets': { 'init()Z': () => false },

  'jdk/net/WindowsSocketOptions': {
    'keepAliveOptionsSupported0()Z': () => false,
    'getIpDontFragment0(IZ)Z': dontFragment,
    'setIpDontFragment0(IZZ)V': dontFragment,
  },

  [RESOLVER]: {
    'init0()V': () => {},
    'loadDNSconfig0()V': (vm) => {
      const separator = vm.release === 17 ? ' ' : ',';
      vm.statics(RESOLVER).set('os_nameservers', dns().getServers().join(separator));
      vm.statics(RESOLVER).set('os_searchlist', process.env.USERDNSDOMAIN?.toLowerCase() ?? '');
    },
    // No changes are announced, so the library reads the configuration again every two minutes.
    'notifyAddrChange0()I': () => -1,
  },

  // No site is trusted with the user's own credentials.
  'sun/net/www/protocol/http/ntlm/NTLMAuthentication': { 'isTrustedSiteAvailable()Z': () => false },
};
