/** Ties native methods to the functions of JNI libraries, and calls them. */

import { JavaException } from '../errors/java-exception.ts';
import { Agents } from '../runtime/agents/agents.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { Value } from '../runtime/native-interface.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { Environment } from './environment.ts';

const ESCAPES: Readonly<Record<string, string | undefined>> = { '/': '_', _: '_1', ';': '_2', '[': '_3' };

function mangle(name: string): string {
  return name.replace(
    /[^A-Za-z0-9]/g,
    (unit) => ESCAPES[unit] ?? `_0${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export class Bindings {
  private readonly functions = new WeakMap<JavaMethod, number>();

  constructor(private readonly vm: Vm) {}

  /** An address of 0 undoes the binding. */
  bind(method: JavaMethod, address: bigint): void {
    if (address === 0n) this.functions.delete(method);
    else this.functions.set(method, Number(address));
  }

  *call(method: JavaMethod, args: readonly Value[]): Task<Value> {
    const { vm } = this;
    const { holder, isStatic, type } = method;
    if (!this.functions.has(method)) this.bind(method, yield* this.lookUp(method));
    const env = vm.state(Environment);
    const values = isStatic ? [env.address, vm.mirrorOf(holder), ...args] : [env.address, ...args];
    const target = this.functions.get(method) as number;
    return yield* env.call(holder.loader, target, ['J', 'L', ...type.parameterKinds], values, type.resultKind);
  }

  private *lookUp(method: JavaMethod): Task<bigint> {
    const { vm } = this;
    const { holder, name, type } = method;
    const mirror = vm.mirrorOf(holder);
    const loader = mirror.getObject('classLoader');
    const symbols = vm
      .state(Agents)
      .unwrappedNames(name)
      .flatMap((each) => {
        const shortName = `Java_${mangle(holder.name)}_${mangle(each)}`;
        return [shortName, `${shortName}__${mangle(type.parameters.join(''))}`];
      });
    for (const symbol of symbols) {
      const [parameters, args] =
        vm.release > 17
          ? ['Ljava/lang/Class;Ljava/lang/String;Ljava/lang/String;', [mirror, symbol, name]]
          : ['Ljava/lang/String;', [symbol]];
      const findNative = `findNative(Ljava/lang/ClassLoader;${parameters})J`;
      const address = yield* vm.callStatic<bigint>('java/lang/ClassLoader', findNative, loader, ...args);
      if (address !== 0n) return address;
    }
    throw new JavaException('java/lang/UnsatisfiedLinkError', `'${method}'`);
  }
}
