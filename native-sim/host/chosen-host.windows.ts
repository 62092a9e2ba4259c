import type { NativeInterface } from '../../lib/runtime/native-interface.ts';
import type { Host } from './host.ts';
import { WindowsHost } from './windows/windows-host.ts';

/** Windows has only one host. */
export function reasonForPortableHost(): string | undefined {
  return undefined;
}

export function hostOf(vm: NativeInterface): Host {
  return vm.state(WindowsHost);
}
