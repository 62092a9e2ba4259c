import type { NativeInterface, NativeTable } from '../../../../../lib/runtime/native-interface.ts';

const RAW = 'jdk/internal/util/SystemProps$Raw';

/** Values by the name of their index in `SystemProps.Raw`. */
export type Properties = Record<string, string | undefined>;

/** The native through which the class library gets the properties that describe the host. */
export function propertyNatives(describeHost: (vm: NativeInterface) => Properties): NativeTable {
  return {
    [RAW]: {
      'platformProperties()[Ljava/lang/String;': (vm) => {
        const indexes = vm.statics(RAW);
        const values = new Array<string | null>(indexes.getInt('FIXED_LENGTH')).fill(null);
        for (const [name, value] of Object.entries(describeHost(vm))) {
          // The VM's own value would win, and a boot snapshot must not hold these even as garbage.
          if (name.startsWith('user_') && vm.options.properties.has(name.replace('_', '.'))) continue;
          values[indexes.getInt(`_${name}_NDX`)] = value ?? null;
        }
        return vm.newArray('java/lang/String', values);
      },
    },
  };
}
