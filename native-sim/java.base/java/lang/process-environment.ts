import type { NativeTable } from '../../../../lib/runtime/native-interface.ts';
import { hostOf } from '../../../host/chosen-host.ts';
import { environmentEntries } from '../../../host/environment.ts';

export const PROCESS_ENVIRONMENT_NATIVES: NativeTable = {
  'java/lang/ProcessEnvironment': {
    // Names and values alternate.
    'environ()[[B': (vm) => {
      const parts = environmentEntries(hostOf(vm).machine).flatMap((entry) => {
        const equals = entry.indexOf('=');
        return [entry.subarray(0, equals), entry.subarray(equals + 1)];
      });
      return vm.newArray(
        '[B',
        parts.map((part) => vm.newBytes(part)),
      );
    },
  },
};
