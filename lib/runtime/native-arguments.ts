import { JavaException } from '../errors/java-exception.ts';
import type { JavaObject } from './java-object.ts';
import type { NativeTable } from './native-interface.ts';
import type { Vm } from './vm.ts';

/** The natives that HotSpot itself supplies. They are part of the VM and see all of it, unlike those in `native-sim`. */
export type VmNatives = NativeTable<Vm>;

/** An argument that may be null. */
export type Nullable = JavaObject | null;

export function nonNull(object: Nullable, message?: string): JavaObject {
  if (!object) throw new JavaException('java/lang/NullPointerException', message);
  return object;
}

export function illegalArgument(message?: string): JavaException {
  return new JavaException('java/lang/IllegalArgumentException', message);
}

/** For a feature of HotSpot that tsjava does not have. */
export function unsupported(feature: string): () => never {
  return () => {
    throw new JavaException('java/lang/UnsupportedOperationException', `tsjava does not support ${feature}`);
  };
}
