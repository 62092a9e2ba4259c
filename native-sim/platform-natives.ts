/** The natives that the JDK's C libraries supply: files, processes, the network and compression. */

import type { NativeTable } from '../lib/runtime/native-interface.ts';
import { UNIX_FILE_SYSTEM_NATIVES } from './java.base/java/io/unix-file-system.ts';
import { PROCESS_ENVIRONMENT_NATIVES } from './java.base/java/lang/process-environment.ts';
import { PROCESS_IMPL_NATIVES } from './java.base/java/lang/process-impl.ts';
import { CGROUP_METRICS_NATIVES } from './java.base/jdk/internal/platform/cgroup-metrics.ts';
import { INHERITED_CHANNEL_NATIVES } from './java.base/sun/nio/ch/inherited-channel.ts';
import { SELECTOR_NATIVES } from './java.base/sun/nio/ch/selectors.ts';
import { UNIX_DOMAIN_SOCKET_NATIVES } from './java.base/sun/nio/ch/unix-domain-sockets.ts';
import { FILE_COPY_NATIVES } from './java.base/sun/nio/fs/file-copy.ts';
import { WATCH_SERVICE_NATIVES } from './java.base/sun/nio/fs/linux-watch-service.ts';
import { MOUNT_TABLE_NATIVES } from './java.base/sun/nio/fs/mount-table.ts';
import { UNIX_NATIVE_DISPATCHER_NATIVES } from './java.base/sun/nio/fs/unix-native-dispatcher.ts';
import { PREFERENCES_NATIVES } from './java.prefs/java/util/prefs/file-system-preferences.ts';
import { AGENT_FILE_SYSTEM_NATIVES } from './jdk.management.agent/jdk/internal/agent/file-system-impl.ts';
import { LINUX_SOCKET_OPTIONS_NATIVES } from './jdk.net/jdk/net/linux-socket-options.ts';
import { UNIX_SYSTEM_NATIVES } from './jdk.security.auth/com/sun/security/auth/module/unix-system.ts';
import { SHARED_NATIVES } from './shared-natives.ts';

export const PLATFORM_NATIVES: readonly NativeTable[] = [
  ...SHARED_NATIVES,
  UNIX_FILE_SYSTEM_NATIVES,
  PROCESS_ENVIRONMENT_NATIVES,
  PROCESS_IMPL_NATIVES,
  CGROUP_METRICS_NATIVES,
  INHERITED_CHANNEL_NATIVES,
  SELECTOR_NATIVES,
  UNIX_DOMAIN_SOCKET_NATIVES,
  FILE_COPY_NATIVES,
  WATCH_SERVICE_NATIVES,
  MOUNT_TABLE_NATIVES,
  UNIX_NATIVE_DISPATCHER_NATIVES,
  PREFERENCES_NATIVES,
  AGENT_FILE_SYSTEM_NATIVES,
  LINUX_SOCKET_OPTIONS_NATIVES,
  UNIX_SYSTEM_NATIVES,
];
