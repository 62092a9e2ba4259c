/** The natives that the DLLs of Windows' JDK supply. The first table that has a native wins, so the shared ones are last. */
import type { NativeTable } from '../lib/runtime/native-interface.ts';
import { SHARED_NATIVES } from './shared-natives.ts';
import { ASYNCHRONOUS_CHANNEL_NATIVES } from './windows/channels/asynchronous-channels.ts';
import { COMPLETION_PORT_NATIVES } from './windows/channels/completion-ports.ts';
import { FILE_CHANNEL_NATIVES } from './windows/channels/file-channels.ts';
import { SELECTOR_NATIVES } from './windows/channels/selectors.ts';
import { SOCKET_NATIVES } from './windows/channels/sockets.ts';
import { DISPATCHER_NATIVES } from './windows/fs/dispatcher.ts';
import { SECURITY_NATIVES } from './windows/fs/security.ts';
import { WATCH_SERVICE_NATIVES } from './windows/fs/watch-service.ts';
import { FILE_OPENING_NATIVES } from './windows/io/file-streams.ts';
import { WINNT_FILE_SYSTEM_NATIVES } from './windows/io/winnt-file-system.ts';
import { PROCESS_IMPL_NATIVES } from './windows/lang/process-impl.ts';
import { SYSTEM_NATIVES } from './windows/lang/system.ts';
import { REGISTRY_NATIVES } from './windows/registry.ts';

export const PLATFORM_NATIVES: readonly NativeTable[] = [
  FILE_OPENING_NATIVES,
  WINNT_FILE_SYSTEM_NATIVES,
  DISPATCHER_NATIVES,
  SECURITY_NATIVES,
  WATCH_SERVICE_NATIVES,
  FILE_CHANNEL_NATIVES,
  SOCKET_NATIVES,
  SELECTOR_NATIVES,
  COMPLETION_PORT_NATIVES,
  ASYNCHRONOUS_CHANNEL_NATIVES,
  PROCESS_IMPL_NATIVES,
  SYSTEM_NATIVES,
  REGISTRY_NATIVES,
  ...SHARED_NATIVES,
];
