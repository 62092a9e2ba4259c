import type { ClassFile } from '../classfile/class-file.ts';
import { JavaException } from '../errors/java-exception.ts';
import { type Agent, Agents, appendToClassPath, type TransformedClass } from '../runtime/agents/agents.ts';
import { isModifiable, type Redefinition, redefine } from '../runtime/agents/redefinition.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import { protectionDomainField } from '../runtime/classes/mirrors.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { type Nullable, nonNull, type VmNatives } from '../runtime/native-arguments.ts';
import type { Native } from '../runtime/native-interface.ts';
import type { Task } from '../runtime/task.ts';
import { dispatchUncaught } from '../runtime/threads/lifecycle.ts';
import type { Vm } from '../runtime/vm.ts';

const agentOf = (vm: Vm, id: bigint): Agent => vm.state(Agents).all[Number(id)];

function modifiable(vm: Vm, mirror: Nullable): { type: JavaClass; subject: TransformedClass } {
  const redefined = nonNull(mirror);
  const type = vm.classOf(redefined);
  if (!isModifiable(type)) throw new JavaException('java/lang/instrument/UnmodifiableClassException');
  const protectionDomain = redefined.getObject(protectionDomainField(vm));
  return { type, subject: { loader: type.loader, name: type.name, protectionDomain, redefined } };
}

function* retransformClasses(vm: Vm, _: JavaObject, _agent: bigint, mirrors: Nullable): Task<void> {
  const requests: Redefinition[] = [];
  for (const { type, subject } of nonNull(mirrors)
    .elements()
    .map((mirror) => modifiable(vm, mirror))) {
    requests.push({ type, bytes: yield* vm.state(Agents).retransform(subject, (type.file as ClassFile).bytes) });
  }
  yield* redefine(vm, requests);
}

function* redefineClasses(vm: Vm, _: JavaObject, _agent: bigint, definitions: JavaObject): Task<void> {
  const requests: Redefinition[] = [];
  for (const definition of definitions.elements() as JavaObject[]) {
    const { type, subject } = modifiable(vm, definition.getObject('mClass'));
    const given = new Uint8Array(definition.requireObject('mClassFile').bytes());
    requests.push({ type, bytes: yield* vm.state(Agents).transform(subject, given) });
  }
  yield* redefine(vm, requests);
}

/** The launcher says only that the agent failed, so the cause is printed here. */
function* loadLauncherAgent(vm: Vm, jar: JavaObject): Task<void> {
  try {
    yield* vm.state(Agents).start(jar.text, undefined, 'launcher');
  } catch (error) {
    if (error instanceof JavaException) yield* dispatchUncaught(vm, vm.thread.object as JavaObject, error);
    throw error;
  }
}

function setHasTransformers(canRetransform: boolean): Native<Vm> {
  return (vm, _: JavaObject, agent: bigint, hasAny: boolean) => {
    agentOf(vm, agent).transformers(canRetransform).isEmpty = !hasAny;
  };
}

function setPrefixes(vm: Vm, _: JavaObject, agent: bigint, prefixes: JavaObject, canRetransform: boolean): void {
  const texts = prefixes.elements().flatMap((prefix) => prefix?.text || []);
  agentOf(vm, agent).transformers(canRetransform).nativePrefixes = texts;
}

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
    'loadAgent0(Ljava/lang/String;)V': loadLauncherAgent,
    'jarFile(J)Ljava/lang/String;': (vm, _: JavaObject, agent: bigint) => agentOf(vm, agent).jar,
    'setHasTransformers(JZ)V': setHasTransformers(false),
    'setHasRetransformableTransformers(JZ)V': setHasTransformers(true),
    'isRetransformClassesSupported0(J)Z': (vm, _: JavaObject, agent: bigint) =>
      agentOf(vm, agent).can('retransform-classes'),
    'isModifiableClass0(JLjava/lang/Class;)Z': (vm, _: JavaObject, _agent: bigint, mirror: JavaObject) =>
      isModifiable(vm.classOf(mirror)),
    'retransformClasses0(J[Ljava/lang/Class;)V': retransformClasses,
    'redefineClasses0(J[Ljava/lang/instrument/ClassDefinition;)V': redefineClasses,
    'setNativeMethodPrefixes(J[Ljava/lang/String;Z)V': setPrefixes,
    'getAllLoadedClasses0(J)[Ljava/lang/Class;': (vm) => {
      // The library's classes in a snapshot will not be seen loading, so an agent has to find them here.
      vm.classes.boot.classes.values();
      return mirrors(vm, vm.classes.loadedClasses());
    },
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
