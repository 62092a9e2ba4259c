/** The library's classes that many launches go on to use, and that a boot snapshot therefore has ready. */

/** Their initializers must read nothing outside the VM. One that reads a system property is run again in each launch. */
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
export const TEXT_TABLES = ['sun/text/resources/cldr/FormatData', 'sun/text/resources/cldr/FormatData_en'];

export function commonClasses(release: number): string[] {
  const inBoth = Object.entries(COMMON_CLASSES).flatMap(([folder, names]) => names.map((name) => `${folder}/${name}`));
  return [...inBoth, ...(release === 17 ? COMMON_IN_17 : COMMON_IN_25)];
}
