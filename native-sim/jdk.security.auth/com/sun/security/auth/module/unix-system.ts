import type { JavaObject, NativeTable } from '../../../../../../../lib/runtime/native-interface.ts';
import { accountName } from '../../../../../../host/accounts.ts';
import { hostOf } from '../../../../../../host/chosen-host.ts';
import { HostLocale } from '../../../../../../host/locale.ts';

export const UNIX_SYSTEM_NATIVES: NativeTable = {
  'com/sun/security/auth/module/UnixSystem': {
    'getUnixInfo()V': (vm, system: JavaObject) => {
      const { getuid, getgid, getgroups } = process as Required<NodeJS.Process>;
      const groupIds = getgroups();
      const groups = vm.newPrimitiveArray('J', groupIds.length);
      groups.longs().set(groupIds.map(BigInt));
      system.set('groups', groups);
      system.set('uid', BigInt(getuid()));
      system.set('gid', BigInt(getgid()));
      const name = accountName(hostOf(vm).machine, 'user', getuid());
      if (name) system.set('username', vm.state(HostLocale).decode(name));
    },
  },
};
