import type { Kind, ReturnKind } from '../classfile/descriptors.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { Vm } from '../runtime/vm.ts';

export interface Kinds {
  readonly parameterKinds: readonly Kind[];
  readonly resultKind: ReturnKind;
}

/** The kinds of a `MethodType`'s parameters and result. */
export function kindsOf(vm: Vm, methodType: JavaObject): Kinds {
  const kindOf = (mirror: JavaObject | null): ReturnKind =>
    (vm.classOf(mirror as JavaObject).primitive ?? 'L') as ReturnKind;
  return {
    parameterKinds: methodType.requireObject('ptypes').elements().map(kindOf) as Kind[],
    resultKind: kindOf(methodType.getObject('rtype')),
  };
}
