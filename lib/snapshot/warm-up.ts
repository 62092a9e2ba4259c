import { PRIMITIVE_NAMES } from '../classfile/descriptors.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';

const FUNCTION = 'Ljava/util/function/Function;';
const INVOKE = 'java/lang/invoke';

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
  'java/io': ['FileCleanable'],
  'java/lang': ['Shutdown', 'RuntimePermission', 'CharacterData00'],
  'java/lang/invoke': ['MethodHandleImpl$ArrayAccessor'],
  'java/lang/runtime': ['ObjectMethods'],
  'java/nio': ['HeapCharBuffer'],
  'java/nio/charset': ['CoderResult'],
  'java/nio/file': ['StandardOpenOption'],
  'java/security': ['Permissions', 'BasicPermissionCollection'],
  'java/util': [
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
    'ReferencePipeline$Head',
    'IntPipeline$Head',
    'FindOps$FindSink$OfRef',
    'FindOps$FindSink$OfInt',
  ],
  'java/util/zip': ['ZipCoder', 'ZipUtils'],
  'jdk/internal/math': ['FloatingDecimal'],
  'jdk/internal/ref': ['CleanerFactory', 'Cleaner'],
  'sun/launcher': ['LauncherHelper'],
  'sun/security/util': ['Debug'],
  'sun/util/cldr': ['CLDRBaseLocaleDataMetaInfo'],
};

/** The same, for one release. */
const COMMON_IN_17 = ['jdk/internal/math/FDBigInteger'];
const COMMON_IN_25 = [
  'jdk/internal/util/OperatingSystem',
  'jdk/internal/misc/MethodFinder',
  'jdk/internal/misc/Blocker',
];

/** Links lambdas and string concatenation once, so that a snapshot has the machinery of method handles set up. */
export function* warmUp(vm: Vm): Task<void> {
  const identity = yield* vm.callStatic<JavaObject>('java/util/function/Function', `identity()${FUNCTION}`);
  const composed = yield* vm.callVirtual<JavaObject>(identity, `andThen(${FUNCTION})${FUNCTION}`, identity);
  yield* vm.callStatic('java/util/Comparator', `comparing(${FUNCTION})Ljava/util/Comparator;`, composed);
  yield* vm.callStatic('java/util/stream/Collectors', 'toList()Ljava/util/stream/Collector;');

  const lookup = vm.statics(`${INVOKE}/MethodHandles$Lookup`).requireObject('IMPL_LOOKUP');
  const factory = `makeConcatWithConstants(L${INVOKE}/MethodHandles$Lookup;Ljava/lang/String;L${INVOKE}/MethodType;Ljava/lang/String;[Ljava/lang/Object;)L${INVOKE}/CallSite;`;
  for (const parameters of CONCATENATIONS) {
    const type = yield* vm.callStatic<JavaObject>(
      `${INVOKE}/MethodType`,
      `fromMethodDescriptorString(Ljava/lang/String;Ljava/lang/ClassLoader;)L${INVOKE}/MethodType;`,
      `${parameters}Ljava/lang/String;`,
      null,
    );
    // In a recipe, this character stands for an operand.
    const recipe = 'text \u0001'.repeat(type.requireObject('ptypes').length);
    yield* vm.callStatic(
      `${INVOKE}/StringConcatFactory`,
      factory,
      lookup,
      'concatenate',
      type,
      recipe,
      vm.newArray('java/lang/Object', 0),
    );
  }
  const pattern = '(Ljava/lang/String;)Ljava/util/regex/Pattern;';
  yield* vm.callStatic('java/util/regex/Pattern', `compile${pattern}`, '^(\\s*[a-z]+|\\d{2}).*?x$');
  // Only the loaders and primitive classes that the boot has made can be in a program's snapshot.
  const loaders = vm.statics('jdk/internal/loader/ClassLoaders');
  for (const name of ['PLATFORM_LOADER', 'APP_LOADER']) vm.classes.loaderOf(loaders.requireObject(name));
  for (const descriptor of Object.keys(PRIMITIVE_NAMES)) vm.classes.primitive(descriptor);
  for (const [folder, names] of Object.entries(COMMON_CLASSES)) {
    for (const name of names) yield* vm.initialize(`${folder}/${name}`);
  }
  for (const name of vm.release === 17 ? COMMON_IN_17 : COMMON_IN_25) yield* vm.initialize(name);
}
