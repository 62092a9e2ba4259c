/** Makes a class whose methods are all native, so that Java code can call back into natives here. */
import type { JavaClass, JavaObject, NativeInterface, Task } from '../../../lib/runtime/native-interface.ts';

const MAGIC_AND_JAVA_8 = [0xca, 0xfe, 0xba, 0xbe, 0, 0, 0, 52];
const Constant = { utf8: 1, class: 7 } as const;
const Access = { public: 0x1, final: 0x10, super: 0x20, native: 0x100 } as const;
const NO_ATTRIBUTES = 0;

export interface Subclass {
  readonly name: string;
  readonly superclass: string;
  /** The name of its one field, a `long`. */
  readonly field: string;
  /** By name and descriptor, as in a table of natives. */
  readonly methods: readonly string[];
}

const shorts = (...values: number[]): number[] => values.flatMap((value) => [value >> 8, value & 0xff]);

/** The class has no constructor, so its instances come from `vm.allocate`. Its names must be ASCII. */
function classFileOf({ name, superclass, field, methods }: Subclass): Uint8Array {
  const constants: number[][] = [];
  const text = (value: string): number =>
    constants.push([Constant.utf8, ...shorts(value.length), ...Buffer.from(value)]);
  const type = (value: string): number => constants.push([Constant.class, ...shorts(text(value))]);
  const member = (access: number, ...names: string[]): number[] => [access, ...names.map(text), NO_ATTRIBUTES];
  const interfaces = [0];
  const fields = [1, ...member(0, field, 'J')];
  const natives = methods.flatMap((method) => member(Access.public | Access.native, ...method.split(/(?=\()/)));
  const header = [Access.final | Access.super, type(name), type(superclass)];
  const body = shorts(...header, ...interfaces, ...fields, methods.length, ...natives, NO_ATTRIBUTES);
  return Uint8Array.from([...MAGIC_AND_JAVA_8, ...shorts(constants.length + 1), ...constants.flat(), ...body]);
}

const DEFINE_CLASS =
  'defineClass1(Ljava/lang/ClassLoader;Ljava/lang/String;[BIILjava/security/ProtectionDomain;Ljava/lang/String;)Ljava/lang/Class;';

/** Defines the class in the boot loader, which can be done only once. */
export function* defineSubclass(vm: NativeInterface, subclass: Subclass): Task<JavaClass> {
  const bytes = vm.newBytes(classFileOf(subclass));
  const args = [null, null, bytes, 0, bytes.length, null, null];
  return yield* vm.initialize(
    vm.classOf(yield* vm.callStatic<JavaObject>('java/lang/ClassLoader', DEFINE_CLASS, ...args)),
  );
}
