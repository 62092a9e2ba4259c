import { Tag } from '../classfile/constant-pool.ts';
import { PRIMITIVE_NAMES } from '../classfile/descriptors.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import { resolveConstant } from '../runtime/invoke/constants.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';

const FUNCTION = 'Ljava/util/function/Function;';
const INVOKE = 'java/lang/invoke';
const FIELD = 'Ljava/lang/reflect/Field;';
const HANDLE = `L${INVOKE}/MethodHandle;`;
const LOOKUP = `L${INVOKE}/MethodHandles$Lookup;`;
const STREAM = 'Ljava/util/stream/Stream;';
const STRING = 'Ljava/lang/String;';

/** A reference and an `int` are the commonest components of a record. */
const RECORD_STAND_IN = { name: 'java/lang/StackTraceElement', components: ['methodName', 'lineNumber'] };

/** The commonest operands of string concatenation. */
const CONCATENATIONS = [
  '(Ljava/lang/String;)',
  '(Ljava/lang/String;Ljava/lang/String;)',
  '(I)',
  '(Ljava/lang/String;I)',
  '(J)',
];

/** Classes that many launches go on to initialize, and whose initializers read no property and nothing outside the VM. */
const COMMON_CLASSES: Readonly<Record<string, readonly string[]>> = {
  'java/io': ['ByteArrayInputStream', 'FileCleanable', 'RandomAccessFile'],
  'java/lang': ['Shutdown', 'RuntimePermission', 'CharacterData00', 'Package$VersionInfo'],
  'java/lang/invoke': ['MethodHandleImpl$ArrayAccessor'],
  'java/net': ['JarURLConnection'],
  'java/nio': ['HeapCharBuffer', 'DirectByteBufferR', 'DirectIntBufferRU', 'ByteBufferAsLongBufferL'],
  'java/nio/channels': ['FileChannel'],
  'java/nio/charset': ['CoderResult'],
  'java/nio/file': ['Files'],
  'java/security': ['AccessController', 'Permissions', 'BasicPermissionCollection'],
  'java/util': [
    'Collections$EmptyIterator',
    'ServiceLoader',
    'Locale',
    'Locale$Category',
    'Spliterators',
    'Formatter',
    'Formatter$FormatSpecifier',
    'IdentityHashMap',
  ],
  'java/util/concurrent': ['TimeUnit'],
  'java/util/concurrent/atomic': ['AtomicLong'],
  'java/util/concurrent/locks': ['ReentrantLock$NonfairSync'],
  'java/util/jar': ['JarFile', 'Attributes$Name', 'Manifest'],
  'java/util/stream': [
    'StreamOpFlag',
    'Nodes',
    'Nodes$SpinedNodeBuilder',
    'ReferencePipeline$StatelessOp',
    'IntPipeline$StatelessOp',
    'ReferencePipeline$Head',
    'IntPipeline$Head',
    'FindOps$FindSink$OfRef',
    'FindOps$FindSink$OfInt',
  ],
  'java/util/zip': ['CRC32', 'Inflater', 'ZipCoder', 'ZipFile$CleanableResource', 'ZipUtils'],
  'jdk/internal/loader': ['URLClassPath$JarLoader'],
  'jdk/internal/math': ['FloatingDecimal'],
  'jdk/internal/ref': ['CleanerFactory', 'Cleaner'],
  'sun/launcher': ['LauncherHelper'],
  'sun/net/www': ['URLConnection'],
  'sun/nio/fs': ['LinuxFileSystemProvider', 'NativeBuffer', 'NativeBuffers', 'UnixChannelFactory', 'UnixPath'],
  'sun/security/util': ['Debug'],
  'sun/util/cldr': ['CLDRBaseLocaleDataMetaInfo'],
  'sun/util/locale/provider': ['LocaleProviderAdapter$Type'],
};

/** The same, for one release. */
const COMMON_IN_17 = [
  'java/util/Formatter$Flags',
  'jdk/internal/math/FDBigInteger',
  'jdk/internal/math/FormattedFloatingDecimal',
];
const COMMON_IN_25 = [
  'jdk/internal/util/OperatingSystem',
  'jdk/internal/misc/MethodFinder',
  'jdk/internal/misc/Blocker',
  'jdk/internal/math/DoubleToDecimal',
  'jdk/internal/math/MathUtils',
  'sun/nio/fs/AbstractBasicFileAttributeView',
];

/** Formatting a number interns the thousand strings of these. They stay uninitialized, as their superclass reads a property. */
const TEXT_TABLES = ['sun/text/resources/cldr/FormatData', 'sun/text/resources/cldr/FormatData_en'];

/** Does once what most programs go on to do, so that a snapshot has the library's machinery for it set up. */
export function* warmUp(vm: Vm): Task<void> {
  yield* linkLibraryLambdas(vm);
  yield* linkConcatenations(vm);
  yield* linkRecordMethods(vm);
  // Only the loaders and primitive classes that the boot has made can be in a program's snapshot.
  const loaders = vm.statics('jdk/internal/loader/ClassLoaders');
  for (const name of ['PLATFORM_LOADER', 'APP_LOADER']) vm.classes.loaderOf(loaders.requireObject(name));
  for (const descriptor of Object.keys(PRIMITIVE_NAMES)) vm.classes.primitive(descriptor);
  for (const [folder, names] of Object.entries(COMMON_CLASSES)) {
    for (const name of names) yield* vm.initialize(`${folder}/${name}`);
  }
  for (const name of vm.release === 17 ? COMMON_IN_17 : COMMON_IN_25) yield* vm.initialize(name);
  for (const name of TEXT_TABLES) yield* resolveStrings(vm, vm.bootClass(name));
}

function* linkLibraryLambdas(vm: Vm): Task<void> {
  const identity = yield* vm.callStatic<JavaObject>('java/util/function/Function', `identity()${FUNCTION}`);
  const composed = yield* vm.callVirtual<JavaObject>(identity, `andThen(${FUNCTION})${FUNCTION}`, identity);
  yield* vm.callStatic('java/util/Comparator', `comparing(${FUNCTION})Ljava/util/Comparator;`, composed);
  yield* vm.callStatic('java/util/stream/Collectors', 'toList()Ljava/util/stream/Collector;');

  const stream = yield* vm.callStatic<JavaObject>('java/util/stream/Stream', `empty()${STREAM}`);
  const mapped = yield* vm.callVirtual<JavaObject>(stream, `map(${FUNCTION})${STREAM}`, identity);
  yield* vm.callVirtual(mapped, 'toList()Ljava/util/List;');

  const pattern = '(Ljava/lang/String;)Ljava/util/regex/Pattern;';
  yield* vm.callStatic('java/util/regex/Pattern', `compile${pattern}`, '^(\\s*[a-z]+|\\d{2}|\\w).*?x$');
}

function* linkConcatenations(vm: Vm): Task<void> {
  const factory = `makeConcatWithConstants(${LOOKUP}${STRING}L${INVOKE}/MethodType;${STRING}[Ljava/lang/Object;)L${INVOKE}/CallSite;`;
  for (const parameters of CONCATENATIONS) {
    const type = yield* methodType(vm, `${parameters}${STRING}`);
    // In a recipe, this character stands for an operand.
    const recipe = 'text \u0001'.repeat(type.requireObject('ptypes').length);
    const constants = vm.newArray('java/lang/Object', 0);
    yield* vm.callStatic(
      `${INVOKE}/StringConcatFactory`,
      factory,
      trustedLookup(vm),
      'concatenate',
      type,
      recipe,
      constants,
    );
  }
}

/** The library shares what it generates among all records with such components, and does not ask for a true record. */
function* linkRecordMethods(vm: Vm): Task<void> {
  const { name, components } = RECORD_STAND_IN;
  const mirror = vm.mirrorOf(vm.bootClass(name));
  const lookup = trustedLookup(vm);
  const getters = vm.newArray(`${INVOKE}/MethodHandle`, components.length);
  for (const [position, component] of components.entries()) {
    const field = yield* vm.callVirtual<JavaObject>(mirror, `getDeclaredField(${STRING})${FIELD}`, component);
    const getter = yield* vm.callVirtual<JavaObject>(lookup, `unreflectGetter(${FIELD})${HANDLE}`, field);
    getters.setElement(position, getter);
  }
  const bootstrap = `bootstrap(${LOOKUP}${STRING}L${INVOKE}/TypeDescriptor;Ljava/lang/Class;${STRING}[${HANDLE})Ljava/lang/Object;`;
  const descriptors = {
    toString: `(L${name};)${STRING}`,
    hashCode: `(L${name};)I`,
    equals: `(L${name};Ljava/lang/Object;)Z`,
  };
  for (const [method, descriptor] of Object.entries(descriptors)) {
    const type = yield* methodType(vm, descriptor);
    yield* vm.callStatic(
      'java/lang/runtime/ObjectMethods',
      bootstrap,
      lookup,
      method,
      type,
      mirror,
      components.join(';'),
      getters,
    );
  }
}

function trustedLookup(vm: Vm): JavaObject {
  return vm.statics(`${INVOKE}/MethodHandles$Lookup`).requireObject('IMPL_LOOKUP');
}

function methodType(vm: Vm, descriptor: string): Task<JavaObject> {
  const parse = `fromMethodDescriptorString(${STRING}Ljava/lang/ClassLoader;)L${INVOKE}/MethodType;`;
  return vm.callStatic<JavaObject>(`${INVOKE}/MethodType`, parse, descriptor, null);
}

function* resolveStrings(vm: Vm, type: JavaClass): Task<void> {
  const { pool } = type;
  for (let index = 1; index < pool.size; index++) {
    if (pool.tag(index) === Tag.String) yield* resolveConstant(vm, type, index);
  }
}
