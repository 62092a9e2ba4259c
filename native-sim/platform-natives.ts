/** The natives that the JDK's C libraries supply: files, processes, the network and compression. */
import type { NativeTable } from '../lib/runtime/native-interface.ts';
import { CONSOLE_NATIVES } from './java.base/java/io/console.ts';
import { FILE_DESCRIPTOR_NATIVES } from './java.base/java/io/file-descriptor.ts';
import { FILE_STREAM_NATIVES } from './java.base/java/io/file-streams.ts';
import { UNIX_FILE_SYSTEM_NATIVES } from './java.base/java/io/unix-file-system.ts';
import { PROCESS_ENVIRONMENT_NATIVES } from './java.base/java/lang/process-environment.ts';
import { PROCESS_HANDLE_NATIVES } from './java.base/java/lang/process-handle.ts';
import { PROCESS_IMPL_NATIVES } from './java.base/java/lang/process-impl.ts';
import { INET_ADDRESS_NATIVES } from './java.base/java/net/inet-address.ts';
import { NETWORK_INTERFACE_NATIVES } from './java.base/java/net/network-interface.ts';
import { MAPPED_MEMORY_NATIVES } from './java.base/java/nio/mapped-memory-utils.ts';
import { TIME_ZONE_NATIVES } from './java.base/java/util/time-zone.ts';
import { CHECKSUM_NATIVES } from './java.base/java/util/zip/checksums.ts';
import { DEFLATER_NATIVES } from './java.base/java/util/zip/deflater.ts';
import { INFLATER_NATIVES } from './java.base/java/util/zip/inflater.ts';
import { NATIVE_IMAGE_BUFFER_NATIVES } from './java.base/jdk/internal/jimage/native-image-buffer.ts';
import { SIGNAL_NATIVES } from './java.base/jdk/internal/misc/signal.ts';
import { CGROUP_METRICS_NATIVES } from './java.base/jdk/internal/platform/cgroup-metrics.ts';
import { SYSTEM_PROPS_NATIVES } from './java.base/jdk/internal/util/system-props.ts';
import { NETWORK_CONFIGURATION_NATIVES } from './java.base/sun/net/network-configuration.ts';
import { DATAGRAM_NATIVES } from './java.base/sun/nio/ch/datagrams.ts';
import { FILE_DISPATCHER_NATIVES } from './java.base/sun/nio/ch/file-dispatcher.ts';
import { INHERITED_CHANNEL_NATIVES } from './java.base/sun/nio/ch/inherited-channel.ts';
import { IO_UTIL_NATIVES } from './java.base/sun/nio/ch/io-util.ts';
import { NET_NATIVES } from './java.base/sun/nio/ch/net.ts';
import { SELECTOR_NATIVES } from './java.base/sun/nio/ch/selectors.ts';
import { SOCKET_OPTION_NATIVES } from './java.base/sun/nio/ch/socket-options.ts';
import { UNIX_DOMAIN_SOCKET_NATIVES } from './java.base/sun/nio/ch/unix-domain-sockets.ts';
import { FILE_COPY_NATIVES } from './java.base/sun/nio/fs/file-copy.ts';
import { WATCH_SERVICE_NATIVES } from './java.base/sun/nio/fs/linux-watch-service.ts';
import { MOUNT_TABLE_NATIVES } from './java.base/sun/nio/fs/mount-table.ts';
import { UNIX_NATIVE_DISPATCHER_NATIVES } from './java.base/sun/nio/fs/unix-native-dispatcher.ts';
import { DESKTOP_NATIVES_ON_DEMAND } from './java.desktop/on-demand.ts';
import { PREFERENCES_NATIVES } from './java.prefs/java/util/prefs/file-system-preferences.ts';
import { OPERATING_SYSTEM_NATIVES } from './jdk.management/com/sun/management/internal/operating-system.ts';
import { AGENT_FILE_SYSTEM_NATIVES } from './jdk.management.agent/jdk/internal/agent/file-system-impl.ts';
import { LINUX_SOCKET_OPTIONS_NATIVES } from './jdk.net/jdk/net/linux-socket-options.ts';
import { UNIX_SYSTEM_NATIVES } from './jdk.security.auth/com/sun/security/auth/module/unix-system.ts';

export const PLATFORM_NATIVES: readonly NativeTable[] = [
  CONSOLE_NATIVES,
  FILE_DESCRIPTOR_NATIVES,
  FILE_STREAM_NATIVES,
  UNIX_FILE_SYSTEM_NATIVES,
  PROCESS_ENVIRONMENT_NATIVES,
  PROCESS_HANDLE_NATIVES,
  PROCESS_IMPL_NATIVES,
  INET_ADDRESS_NATIVES,
  NETWORK_INTERFACE_NATIVES,
  MAPPED_MEMORY_NATIVES,
  TIME_ZONE_NATIVES,
  CHECKSUM_NATIVES,
  DEFLATER_NATIVES,
  INFLATER_NATIVES,
  NATIVE_IMAGE_BUFFER_NATIVES,
  SIGNAL_NATIVES,
  CGROUP_METRICS_NATIVES,
  SYSTEM_PROPS_NATIVES,
  NETWORK_CONFIGURATION_NATIVES,
  DATAGRAM_NATIVES,
  FILE_DISPATCHER_NATIVES,
  INHERITED_CHANNEL_NATIVES,
  IO_UTIL_NATIVES,
  NET_NATIVES,
  SELECTOR_NATIVES,
  SOCKET_OPTION_NATIVES,
  UNIX_DOMAIN_SOCKET_NATIVES,
  FILE_COPY_NATIVES,
  WATCH_SERVICE_NATIVES,
  MOUNT_TABLE_NATIVES,
  UNIX_NATIVE_DISPATCHER_NATIVES,
  DESKTOP_NATIVES_ON_DEMAND,
  PREFERENCES_NATIVES,
  AGENT_FILE_SYSTEM_NATIVES,
  LINUX_SOCKET_OPTIONS_NATIVES,
  UNIX_SYSTEM_NATIVES,
  OPERATING_SYSTEM_NATIVES,
];
