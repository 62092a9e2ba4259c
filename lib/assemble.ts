import type { NativeInterface, Task } from './runtime/native-interface.ts';
import type { VmOptions } from './vm-options.ts';

export function runVm(_options: VmOptions, _main: (vm: NativeInterface) => Task<number>): Promise<number> {
  throw new Error('the VM is not assembled yet');
}
