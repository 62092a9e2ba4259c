/** Java agents: how they start, and how their transformers are shown class files. */

import { dirname, resolve } from 'node:path';
import { packageOf } from '../../classfile/descriptors.ts';
import { JavaException } from '../../errors/java-exception.ts';
import { type Manifest, readManifest } from '../../image/manifest.ts';
import type { Loader } from '../classes/loader.ts';
import type { JavaObject } from '../java-object.ts';
import type { Task } from '../task.ts';
import type { ThreadStack } from '../threads/thread-stack.ts';
import type { Vm } from '../vm.ts';

const INSTRUMENTATION = 'sun/instrument/InstrumentationImpl';
const STRING = 'Ljava/lang/String;';
const TRANSFORM = `transform(Ljava/lang/Module;Ljava/lang/ClassLoader;${STRING}Ljava/lang/Class;Ljava/security/ProtectionDomain;[BZ)[B`;

/** The manifest attribute that names the class, and the method that calls it. */
const ENTRY_POINTS = {
  'command line': ['premain-class', 'loadClassAndCallPremain'],
  launcher: ['launcher-agent-class', 'loadClassAndCallAgentmain'],
  attach: ['agent-class', 'loadClassAndCallAgentmain'],
} as const;

/** An agent has two of these: for the transformers that cannot retransform, and for those that can. */
interface Transformers {
  isEmpty: boolean;
  /** What they put before the names of the native methods that they wrap. */
  nativePrefixes: readonly string[];
}

export class Agent {
  instrumentation: JavaObject | undefined;
  private readonly plain: Transformers = { isEmpty: true, nativePrefixes: [] };
  private readonly retransforming: Transformers = { isEmpty: true, nativePrefixes: [] };

  constructor(
    readonly jar: string,
    private readonly manifest: Manifest,
  ) {}

  can(capability: 'redefine-classes' | 'retransform-classes' | 'set-native-method-prefix'): boolean {
    return this.manifest.get(`can-${capability}`)?.trim().toLowerCase() === 'true';
  }

  transformers(canRetransform: boolean): Transformers {
    return canRetransform ? this.retransforming : this.plain;
  }
}

/** What transformers are told of a class. */
export interface TransformedClass {
  readonly loader: Loader;
  readonly name: string | undefined;
  readonly protectionDomain: JavaObject | null;
  /** The mirror, if the class is loaded already. */
  readonly redefined?: JavaObject;
}

const BOTH_KINDS = [false, true];

export class Agents {
  /** Java code knows an agent by its position here. */
  readonly all: Agent[] = [];
  /** A transformer is not shown the classes that are loaded for it to run. */
  private readonly transforming = new Set<ThreadStack>();
  /** By the memory of a class file that retransforming transformers made, the bytes that they started from. */
  private readonly origins = new WeakMap<ArrayBufferLike, Uint8Array>();

  constructor(private readonly vm: Vm) {}

  /** Whether the running thread's next class would be shown to a transformer. */
  get areWatching(): boolean {
    const hasAny = this.all.some((agent) => BOTH_KINDS.some((kind) => !agent.transformers(kind).isEmpty));
    return hasAny && !this.transforming.has(this.vm.stack);
  }

  /** The names that a native method may have had before agents wrapped it, the latest wrapping undone first. */
  unwrappedNames(name: string): string[] {
    const prefixes = BOTH_KINDS.flatMap((kind) => this.all.flatMap((agent) => agent.transformers(kind).nativePrefixes));
    const names = [name];
    for (const prefix of prefixes.reverse())
      if (names[0].startsWith(prefix)) names.unshift(names[0].slice(prefix.length));
    return names.reverse();
  }

  *start(jar: string, options: string | undefined, origin: keyof typeof ENTRY_POINTS): Task<void> {
    const { vm } = this;
    const manifest = readManifest(jar);
    const [attribute, method] = ENTRY_POINTS[origin];
    const className = manifest.get(attribute)?.trim();
    if (!className) throw new JavaException('java/lang/InternalError', `${jar} names no agent class`);
    for (const path of manifest.get('boot-class-path')?.split(' ').filter(Boolean) ?? []) {
      vm.options.bootClassPath.append(resolve(dirname(jar), decodeURI(path)));
    }
    if (origin !== 'launcher') yield* appendToClassPath(vm, jar);
    const agent = new Agent(jar, manifest);
    const id = BigInt(this.all.push(agent) - 1);
    const features = [agent.can('redefine-classes'), agent.can('set-native-method-prefix')];
    // From 21 on, the library warns of an agent that was loaded into a running VM, unless the user has allowed that.
    if (vm.release > 17)
      features.push(origin === 'attach' && !vm.options.flagSettings.wasSet('EnableDynamicAgentLoading'));
    const instrumentation = yield* vm.construct(INSTRUMENTATION, `(J${'Z'.repeat(features.length)})V`, id, ...features);
    agent.instrumentation = vm.retain(instrumentation);
    const argument = options ?? (origin === 'launcher' ? '' : null);
    yield* vm.callVirtual(instrumentation, `${method}(${STRING}${STRING})V`, className, argument);
  }

  /** For a class that is being loaded or redefined. Transformers that can retransform come after all that cannot. */
  *transform(subject: TransformedClass, bytes: Uint8Array): Task<Uint8Array> {
    if (!this.areWatching) return bytes;
    return yield* this.finish(subject, yield* this.show(subject, bytes, false));
  }

  /** Undoes what the retransforming transformers did to a class file, and lets them do it again. */
  retransform(subject: TransformedClass, current: Uint8Array): Task<Uint8Array> {
    return this.finish(subject, this.origins.get(current.buffer) ?? current);
  }

  private *finish(subject: TransformedClass, origin: Uint8Array): Task<Uint8Array> {
    const result = yield* this.show(subject, origin, true);
    if (result !== origin) this.origins.set(result.buffer, origin);
    return result;
  }

  /** Gives the same array if no transformer of the kind changes it, and otherwise one with memory of its own. */
  private *show(
    { loader, name, protectionDomain, redefined }: TransformedClass,
    bytes: Uint8Array,
    kind: boolean,
  ): Task<Uint8Array> {
    const { vm, transforming } = this;
    const { stack, heap } = vm;
    const agents = this.all.filter((agent) => !agent.transformers(kind).isEmpty);
    if (agents.length === 0 || transforming.has(stack)) return bytes;
    transforming.add(stack);
    try {
      const module = loader.moduleOf(packageOf(name ?? ''));
      const moduleObject = heap.objectIn(module.slot);
      const context = [moduleObject, heap.objectIn(loader.slot), name ?? null, redefined ?? null, protectionDomain];
      const original = vm.newBytes(bytes);
      let current = original;
      for (const { instrumentation } of agents) {
        const answer = vm.callVirtual<JavaObject | null>(
          instrumentation as JavaObject,
          TRANSFORM,
          ...context,
          current,
          kind,
        );
        current = (yield* answer) ?? current;
      }
      if (current === original) return bytes;
      if (module.name !== undefined) {
        yield* vm.callStatic('jdk/internal/module/Modules', 'transformedByAgent(Ljava/lang/Module;)V', moduleObject);
      }
      return new Uint8Array(current.bytes());
    } finally {
      transforming.delete(stack);
    }
  }
}

export function* appendToClassPath(vm: Vm, jar: string): Task<void> {
  const loader = yield* vm.callStatic<JavaObject>(
    'java/lang/ClassLoader',
    'getSystemClassLoader()Ljava/lang/ClassLoader;',
  );
  yield* vm.callVirtual(loader, `appendToClassPathForInstrumentation(${STRING})V`, jar);
}
