/** Converts a `JavaException`, which only describes a throwable, to the Java object, and back. */

import { JavaException } from '../../errors/java-exception.ts';
import type { JavaObject } from '../java-object.ts';
import type { Argument } from '../native-interface.ts';
import type { Task } from '../task.ts';
import type { Vm } from '../vm.ts';

/** Whether something that was caught is a Java exception of a boot class or one of its subclasses. */
export function isInstance(vm: Vm, error: unknown, className: string): error is JavaException {
  if (!(error instanceof JavaException)) return false;
  return (thrownObject(error)?.type ?? vm.bootClass(error.className)).isSubclassOf(vm.bootClass(className));
}

/** A description with the same class, message and cause that holds no handle, so that it can be kept. */
export function detach(error: JavaException): JavaException {
  const object = thrownObject(error);
  const { cause } = error.details;
  if (!object) return new JavaException(error.className, error.message, { cause: cause && detach(cause) });
  let { type } = object;
  while (!type.loader.isBoot && type.superclass) type = type.superclass;
  const causeObject = object.getObject('cause');
  const hasCause = causeObject && !causeObject.is(object) && causeObject.type.loader.isBoot;
  const summary = hasCause ? new JavaException(causeObject.type.name, causeObject.getText('detailMessage')) : undefined;
  return new JavaException(type.name, object.getText('detailMessage'), { cause: summary });
}

/** The constructor that makes the throwable, and its arguments. */
export function constructionOf({ message, details }: JavaException): { descriptor: string; args: readonly Argument[] } {
  if (details.construct)
    return { descriptor: details.construct.descriptor, args: details.construct.args as Argument[] };
  return message === undefined
    ? { descriptor: '()V', args: [] }
    : { descriptor: '(Ljava/lang/String;)V', args: [message] };
}

export function* throwableOf(vm: Vm, error: JavaException): Task<JavaObject> {
  const { className, message, details } = error;
  const existing = thrownObject(error);
  if (existing) return existing;
  if (!vm.canThrow) throw new Error(`${className} was thrown before exceptions could be made: ${message}`);
  const { descriptor, args } = constructionOf(error);
  const throwable = yield* vm.construct(className, descriptor, ...args);
  // Some constructors fix the cause as null, and `initCause` would then refuse.
  if (details.cause) throwable.set('cause', yield* throwableOf(vm, details.cause));
  return throwable;
}

/** The throwable, if Java code has made it already. */
export function thrownObject(error: JavaException): JavaObject | undefined {
  return error.details.object as JavaObject | undefined;
}
