/** Methods of the library that become simpler nodes, or constants, when enough is known of their arguments. */

import { INJECTED_FIELD } from '../../memory/layout.ts';
import type { JavaClass } from '../../runtime/classes/java-class.ts';
import type { JavaMethod } from '../../runtime/classes/java-method.ts';
import { isCallMachinery } from '../../runtime/invoke/call-machinery.ts';
import type { Node } from '../ir/graph.ts';
import * as ops from '../ir/operations.ts';
import { isHot } from '../policy.ts';
import type { GraphBuilder } from './graph-builder.ts';
import { allocate, checkCast } from './instructions.ts';
import type { MethodParser } from './method-parser.ts';

/** Gives the result, or undefined to make the call after all. For a void method, any node will do. */
type Substitution = (builder: GraphBuilder, args: readonly Node[], parser: MethodParser) => Node | undefined;

function classOf(builder: GraphBuilder, { object }: Node): JavaClass | undefined {
  const type = object && builder.vm.classes.classAt(builder.wordOf(object, INJECTED_FIELD));
  if (type) builder.observations.sawClass(type);
  return type;
}

/** Undefined if the class has no mirror yet. */
function mirrorOf(builder: GraphBuilder, type: JavaClass | undefined): Node | undefined {
  if (!type) return undefined;
  builder.compilation.uses(type);
  const mirror = builder.objectInRoot(type.mirrorSlot, type.owner);
  return mirror.object && mirror;
}

/** A method of `Class`, or one whose first argument is a class, for a class that is known. */
function ofKnownClass(body: (builder: GraphBuilder, type: JavaClass, other: Node) => Node | undefined): Substitution {
  return (builder, [mirror, other]) => {
    const type = classOf(builder, mirror);
    return type && body(builder, type, other);
  };
}

const nothing: Substitution = (builder) => builder.null;

/** The constructor of `Object` has work to do only for an object with a finalizer. */
const objectConstructor: Substitution = (builder, [self]) => {
  const { type, isExact } = builder.infoOf(self);
  if (isExact) return type?.hasFinalizer ? undefined : self;
  if (!builder.compilation.inlinesIntrinsics) return undefined;
  return builder.add(ops.EXPECT_NO_FINALIZER, undefined, [builder.typeOf(self)], builder.anchor());
};

/** Most copies are of a few bytes of a string, and cost less than finding out what the arrays are. */
const arraycopy: Substitution = (builder, args, parser) => {
  const [source, , target] = args;
  const { compilation } = builder;
  const types = [source, target].map((array) => builder.infoOf(array).type);
  const type = types.find((each) => each?.component?.primitive);
  const isUnclear = !type || types.some((each) => each?.component && each !== type);
  if (isUnclear || !compilation.inlinesIntrinsics || !isHot(compilation, parser.count)) return undefined;
  for (const array of [source, target]) builder.expect(builder.equal(builder.typeOf(array), builder.record(type)));
  const copy = builder.add(ops.copyElements(type), undefined, [...args], builder.anchor());
  builder.noteEffect();
  return copy;
};

function newArrayOf(builder: GraphBuilder, component: JavaClass, length: Node): Node | undefined {
  const type = builder.vm.classes.existingArrayOf(component);
  return type && allocate(builder, type, [length]);
}

const SUBSTITUTIONS: Readonly<Record<string, Readonly<Record<string, Substitution>>>> = {
  'java/lang/Object': {
    '<init>': objectConstructor,
    getClass: (builder, [self]) => {
      const { type, isExact } = builder.infoOf(self);
      return isExact ? mirrorOf(builder, type) : undefined;
    },
  },
  'java/lang/Class': {
    isInstance: ofKnownClass((builder, type, object) => builder.instanceOf(object, type)),
    cast: ofKnownClass((builder, type, object) => {
      if (type.primitive) return undefined;
      checkCast(builder, object, type);
      return object;
    }),
    isAssignableFrom: ofKnownClass((builder, type, mirror) => {
      const other = classOf(builder, mirror);
      return other && builder.int(Number(other.isSubtypeOf(type)));
    }),
    isArray: ofKnownClass((builder, type) => builder.int(Number(type.component !== undefined))),
    isInterface: ofKnownClass((builder, type) => builder.int(Number(type.isInterface))),
    isPrimitive: ofKnownClass((builder, type) => builder.int(Number(type.primitive !== undefined))),
    getComponentType: ofKnownClass((builder, type) => mirrorOf(builder, type.component)),
  },
  'java/lang/System': { arraycopy },
  'java/lang/reflect/Array': { newArray: ofKnownClass(newArrayOf) },
  'jdk/internal/misc/Unsafe': {
    allocateInstance: (builder, [, mirror]) => {
      const type = classOf(builder, mirror);
      if (!type || type.isAbstract || !builder.observations.isInitialized(type)) return undefined;
      return allocate(builder, type, []);
    },
    allocateUninitializedArray: (builder, [, mirror, length]) => {
      const component = classOf(builder, mirror);
      return component?.primitive ? newArrayOf(builder, component, length) : undefined;
    },
    // Only one thread runs at a time.
    fullFence: nothing,
    loadFence: nothing,
    storeFence: nothing,
    storeStoreFence: nothing,
  },
  'jdk/internal/reflect/Reflection': {
    getCallerClass: (builder, _, parser) => {
      let caller = parser.site?.parser;
      while (caller && isCallMachinery(caller.method)) caller = caller.site?.parser;
      return mirrorOf(builder, caller?.method.holder);
    },
  },
  // With this the library skips the counting that it does for handles that are not constants.
  'java/lang/invoke/MethodHandleImpl': {
    isCompileConstant: (builder, [value]) => builder.int(Number(value.isConstant)),
    profileBoolean: (_, [result]) => result,
  },
  'java/security/AccessController': { ensureMaterializedForStackWalk: nothing },
  'java/lang/Thread': { ensureMaterializedForStackWalk: nothing },
};

export function substitute(
  parser: MethodParser,
  { holder, name }: JavaMethod,
  args: readonly Node[],
): Node | undefined {
  const methods = holder.isTrusted ? SUBSTITUTIONS[holder.name] : undefined;
  return methods && Object.hasOwn(methods, name) ? methods[name](parser.builder, args, parser) : undefined;
}
