/** Java agents, whose transformers see each class that a class loader defines. The boot loader's are not shown to them. */
import { dirname, resolve } from 'node:path';
import { packageOf } from '../classfile/descriptors.ts';
import { JavaException } from '../errors/java-exception.ts';
import { readManifest } from '../image/manifest.ts';
import type { DefineRequest } from './classes/definition.ts';
import type { JavaObject } from './java-object.ts';
import type { Task } from './task.ts';
import type { ThreadStack } from './threads/thread-stack.ts';
import type { Vm } from './vm.ts';

const INSTRUMENTATION = 'sun/instrument/InstrumentationImpl';
const STRING = 'Ljava/lang/String;';
const TRANSFORM = `transform(Ljava/lang/Module;Ljava/lang/ClassLoader;${STRING}Ljava/lang/Class;Ljava/security/ProtectionDomain;[BZ)[B`;

/** The manifest attribute that names the class, and the method that calls it. */
const ENTRY_POINTS = {
  'command line': ['premain-class', 'loadClassAndCallPremain'],
  launcher: ['launcher-agent-class', 'loadClassAndCallAgentmain'],
} as const;

export class Agents {
  /** Java code knows an agent by its position here. */
  readonly all: { instrumentation?: JavaObject; readonly asksToRetransform: boolean }[] = [];
  /** A transformer is not shown the classes that are loaded for it to run. */
  private readonly transforming = new Set<ThreadStack>();

  constructor(private readonly vm: Vm) {}

  *start(jar: string, options: string | undefined, origin: keyof typeof ENTRY_POINTS): Task<void> {
    const { vm } = this;
    const manifest = readManifest(jar);
    const [attribute, method] = ENTRY_POINTS[origin];
    const className = manifest.get(attribute)?.trim();
    if (!className) throw new JavaException('java/lang/InternalError', `${jar} names no agent class`);
    for (const path of manifest.get('boot-class-path')?.split(' ').filter(Boolean) ?? []) {
      vm.options.bootClassPath.append(resolve(dirname(jar), decodeURI(path)));
    }
    if (origin === 'command line') yield* appendToClassPath(vm, jar);
    const agent: Agents['all'][number] = {
      asksToRetransform: manifest.get('can-retransform-classes')?.trim().toLowerCase() === 'true',
    };
    const id = BigInt(this.all.push(agent) - 1);
    const features = vm.release > 17 ? [false, false, false] : [false, false];
    agent.instrumentation = vm.retain(
      yield* vm.construct(INSTRUMENTATION, `(J${'Z'.repeat(features.length)})V`, id, ...features),
    );
    yield* vm.callVirtual(
      agent.instrumentation,
      `${method}(${STRING}${STRING})V`,
      className,
      options ?? (origin === 'launcher' ? '' : null),
    );
  }

  /** Transformers that can retransform come after all that cannot. */
  *transform({ loader, name, bytes, protectionDomain, hidden }: DefineRequest): Task<Uint8Array> {
    const { vm, transforming } = this;
    const { stack, heap } = vm;
    if (this.all.length === 0 || hidden || transforming.has(stack)) return bytes;
    transforming.add(stack);
    try {
      const module = loader.moduleOf(packageOf(name ?? ''));
      const context = [heap.objectIn(module.slot), heap.objectIn(loader.slot), name ?? null, null, protectionDomain];
      const original = vm.newBytes(bytes);
      let current = original;
      for (const retransforms of [false, true]) {
        for (const { instrumentation } of this.all) {
          if (instrumentation)
            current =
              (yield* vm.callVirtual<JavaObject | null>(
                instrumentation,
                TRANSFORM,
                ...context,
                current,
                retransforms,
              )) ?? current;
        }
      }
      if (current === original) return bytes;
      if (module.name !== undefined)
        yield* vm.callStatic('jdk/internal/module/Modules', 'transformedByAgent(Ljava/lang/Module;)V', context[0]);
      return Buffer.from(current.bytes());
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
