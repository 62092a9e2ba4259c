import { lazy } from '../../../../lib/host/lazy.ts';
import type { NativeTable } from '../../../../lib/runtime/native-interface.ts';
import { hostOf } from '../../../host/chosen-host.ts';

const os = lazy<typeof import('node:os')>('node:os');

export const NETWORK_CONFIGURATION_NATIVES: NativeTable = {
  'sun/net/PortConfig': {
    'getLower0()I': (vm) => hostOf(vm).machine.ephemeralPorts()?.lowest ?? -1,
    'getUpper0()I': (vm) => hostOf(vm).machine.ephemeralPorts()?.highest ?? -1,
  },

  'sun/net/dns/ResolverConfigurationImpl': {
    'fallbackDomain0()Ljava/lang/String;': () =>
      os()
        .hostname()
        .match(/\.(.*)/)?.[1] ?? null,
  },

  // As on a machine without GNOME's libraries, `java.net.useSystemProxies` finds no settings.
  'sun/net/spi/DefaultProxySelector': {
    'init()Z': () => false,
    'getSystemProxies(Ljava/lang/String;Ljava/lang/String;)[Ljava/net/Proxy;': () => null,
  },
};
