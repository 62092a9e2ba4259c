import type { JavaClass } from '../classes/java-class.ts';
import type { JavaMethod } from '../classes/java-method.ts';

/** `Method.invoke` and what lies between it, or a method handle, and the method called. */
export function isCallMachinery(method: JavaMethod): boolean {
  const { holder } = method;
  if (method.isLambdaForm || (method.name === 'invoke' && holder.name === 'java/lang/reflect/Method')) return true;
  for (let type: JavaClass | undefined = holder; type; type = type.superclass) {
    if (type.name === 'jdk/internal/reflect/MethodAccessorImpl') return type.loader.isBoot;
  }
  return false;
}
