/** The natives that the class libraries of Unix and Windows have in common. */
import type { NativeTable } from '../lib/runtime/native-interface.ts';
import { CONSOLE_NATIVES } from './java.base/java/io/console.ts';
import { FILE_DESCRIPTOR_NATIVES } from './java.base/java/io/file-descriptor.ts';
import { FILE_STREAM_NATIVES } from './java.base/java/io/file-streams.ts';
import { PROCESS_HANDLE_NATIVES } from './java.base/java/lang/process-handle.ts';
import { INET_ADDRESS_NATIVES } from './java.base/java/net/inet-address.ts';
import { NETWORK_INTERFACE_NATIVES } from './java.base/java/net/network-interface.ts';
import { MAPPED_MEMORY_NATIVES } from './java.base/java/nio/mapped-memory-utils.ts';
import { TIME_ZONE_NATIVES } from './java.base/java/util/time-zone.ts';
import { CHECKSUM_NATIVES } from './java.base/java/util/zip/checksums.ts';
import { DEFLATER_NATIVES } from './java.base/java/util/zip/deflater.ts';
import { INFLATER_NATIVES } from './java.base/java/util/zip/inflater.ts';
import { NATIVE_IMAGE_BUFFER_NATIVES } from './java.base/jdk/internal/jimage/native-image-buffer.ts';
import { SIGNAL_NATIVES } from './java.base/jdk/internal/misc/signal.ts';
import { SYSTEM_PROPS_NATIVES } from './java.base/jdk/internal/util/system-props.ts';
import { NETWORK_CONFIGURATION_NATIVES } from './java.base/sun/net/network-configuration.ts';
import { DATAGRAM_NATIVES } from './java.base/sun/nio/ch/datagrams.ts';
import { FILE_DISPATCHER_NATIVES } from './java.base/sun/nio/ch/file-dispatcher.ts';
import { IO_UTIL_NATIVES } from './java.base/sun/nio/ch/io-util.ts';
import { NET_NATIVES } from './java.base/sun/nio/ch/net.ts';
import { SOCKET_OPTION_NATIVES } from './java.base/sun/nio/ch/socket-options.ts';
import { DESKTOP_NATIVES_ON_DEMAND } from './java.desktop/on-demand.ts';
import { OPERATING_SYSTEM_NATIVES } from './jdk.management/com/sun/management/internal/operating-system.ts';

export const SHARED_NATIVES: readonly NativeTable[] = [
  CONSOLE_NATIVES,
  FILE_DESCRIPTOR_NATIVES,
  FILE_STREAM_NATIVES,
  PROCESS_HANDLE_NATIVES,
  INET_ADDRESS_NATIVES,
  NETWORK_INTERFACE_NATIVES,
  MAPPED_MEMORY_NATIVES,
  TIME_ZONE_NATIVES,
  CHECKSUM_NATIVES,
  DEFLATER_NATIVES,
  INFLATER_NATIVES,
  NATIVE_IMAGE_BUFFER_NATIVES,
  SIGNAL_NATIVES,
  SYSTEM_PROPS_NATIVES,
  NETWORK_CONFIGURATION_NATIVES,
  DATAGRAM_NATIVES,
  FILE_DISPATCHER_NATIVES,
  IO_UTIL_NATIVES,
  NET_NATIVES,
  SOCKET_OPTION_NATIVES,
  DESKTOP_NATIVES_ON_DEMAND,
  OPERATING_SYSTEM_NATIVES,
];
