import { Agents, appendToClassPath } from '../runtime/agents.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { type Nullable, nonNull, unsupported, type VmNatives } from '../runtime/native-arguments.ts';
import type { Vm } from '../runtime/vm.ts';

const redefinition = unsupported('class redefinition');

/** Handles keep every class alive before any allocation could unload one. */
function mirrors(vm: Vm, types: Iterable<JavaClass>): JavaObject {
  const listed = [...types].filter((type) => !type.primitive && !type.owner.isDoomed);
  for (const type of listed) vm.heap.objectIn(type.element.mirrorSlot);
  return vm.newArray(
    'java/lang/Class',
    listed.map((type) => vm.mirrorOf(type)),
  );
}

export const INSTRUMENTATION_NATIVES: VmNatives = {
  'sun/instrument/InstrumentationImpl': {
    'loadAgent0(Ljava/lang/String;)V': (vm, jar: JavaObject) => vm.state(Agents).start(jar.text, undefined, 'launcher'),
    // Every agent is asked about every class, so it does not matter which have transformers.
    'setHasTransformers(JZ)V': () => {},
    'setHasRetransformableTransformers(JZ)V': () => {},
    // Such an agent may add its transformers, which work at load time, but no class is modifiable.
    'isRetransformClassesSupported0(J)Z': (vm, _: JavaObject, agent: bigint) =>
      vm.state(Agents).all[Number(agent)].asksToRetransform,
    'isModifiableClass0(JLjava/lang/Class;)Z': () => false,
    'retransformClasses0(J[Ljava/lang/Class;)V': redefinition,
    'redefineClasses0(J[Ljava/lang/instrument/ClassDefinition;)V': redefinition,
    'setNativeMethodPrefixes(J[Ljava/lang/String;Z)V': unsupported('native method prefixes'),
    'getAllLoadedClasses0(J)[Ljava/lang/Class;': (vm) => mirrors(vm, vm.classes.loadedClasses()),
    'getInitiatedClasses0(JLjava/lang/ClassLoader;)[Ljava/lang/Class;': (
      vm,
      _: JavaObject,
      _agent: bigint,
      loader: Nullable,
    ) => mirrors(vm, vm.classes.loaderOf(loader).classes.values()),
    'getObjectSize0(JLjava/lang/Object;)J': (vm, _: JavaObject, _agent: bigint, object: Nullable) =>
      BigInt(vm.heap.sizeOf(nonNull(object))),
    'appendToClassLoaderSearch0(JLjava/lang/String;Z)V': (
      vm,
      _: JavaObject,
      _agent: bigint,
      jar: JavaObject,
      isBoot: boolean,
    ) => (isBoot ? vm.options.bootClassPath.append(jar.text) : appendToClassPath(vm, jar.text)),
  },
};
