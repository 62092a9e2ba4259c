/** A handle on a Java object. It is opaque in this layer; the runtime knows it as a `JavaObject`. */
export interface ObjectHandle {
  readonly type: { readonly name: string };
}

type ConstructorArgument = ObjectHandle | string | number | bigint | boolean | null;

interface Details {
  /** Set with `initCause`. */
  readonly cause?: JavaException;
  /** A constructor to use in place of the one that takes the message. */
  readonly construct?: { readonly descriptor: string; readonly args: readonly ConstructorArgument[] };
  /** The throwable, if Java code has made it already. */
  readonly object?: ObjectHandle;
}

/**
 * A Java exception on its way through TypeScript. One that TypeScript throws is only a description, which the runtime
 * turns into an object when it reaches Java code. It is no `Error`, so that throwing it captures no JavaScript stack.
 */
export class JavaException {
  constructor(
    /** The internal name, such as `java/io/IOException`. */
    readonly className: string,
    readonly message?: string,
    readonly details: Details = {},
  ) {}

  /** Throws an existing throwable. */
  static of(object: ObjectHandle): JavaException {
    return new JavaException(object.type.name, undefined, { object });
  }

  /** An exception of the boot loader, made with a constructor of the caller's choice. */
  static constructed(className: string, descriptor: string, ...args: ConstructorArgument[]): JavaException {
    return new JavaException(className, undefined, { construct: { descriptor, args } });
  }
}
