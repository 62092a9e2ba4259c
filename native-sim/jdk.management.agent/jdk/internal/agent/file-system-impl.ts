import { statSync } from 'node:fs';
import type { JavaObject, NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { HostLocale } from '../../../../host/locale.ts';
import { ioException, reporting } from '../../../../host/reporting.ts';

const READ_WRITE_FOR_OTHERS = 0o066;

export const AGENT_FILE_SYSTEM_NATIVES: NativeTable = {
  'jdk/internal/agent/FileSystemImpl': reporting(ioException, {
    'isAccessUserOnly0(Ljava/lang/String;)Z': (vm, path: JavaObject) =>
      (statSync(vm.state(HostLocale).encode(path.text)).mode & READ_WRITE_FOR_OTHERS) === 0,
  }),
};
