import { join } from 'node:path';
import t from 'tap';
import { ALL_NATIVES } from '../../lib/assemble.ts';
import { Access } from '../../lib/classfile/access-flags.ts';
import { ClassFile } from '../../lib/classfile/class-file.ts';
import { JImage } from '../../lib/image/jimage.ts';
import { INTRINSICS } from '../../lib/intrinsics/index.ts';
import { DESKTOP_NATIVES } from '../../native-sim/java.desktop/desktop-natives.ts';
import { jdkTool, onEachJdk } from '../support/jdks.ts';

const REQUIRED_MODULES = ['java.base', 'java.management', 'jdk.management', 'jdk.net', 'java.prefs', 'java.desktop'];

/** The natives of those modules that may lack an implementation, each with the reason. */
const EXCUSED = [
  [/^java\/lang\/invoke\/(MethodHandle|VarHandle)\./, 'signature-polymorphic: the linker binds each call site'],
  [
    /^java\/net\/(AbstractPlain|Plain|Socket(Cleanable|InputStream|OutputStream))/,
    "17's legacy sockets, used only on request",
  ],
  [/^sun\/net\/sdp\//, 'the Sockets Direct Protocol, which Linux no longer has'],
  [/\/(CDS|LambdaProxyClassArchive)\./, 'called only when classes are shared through an archive'],
  [/\/Unsafe\.(writeback|getUncompressedObject)/, 'called only for persistent memory, and by JVMCI'],
  [
    /\/MethodHandleNatives\.(getMembers|copyOutBootstrapArguments)/,
    'the VM resolves members singly and pushes all arguments',
  ],
  [/\/ConstantPool\.get(Method|Field)At/, 'the class library never calls them'],
  [/\/ProgrammableUpcallHandler\.allocateOptimized/, 'called only if the VM says that it has such upcalls'],
  [/\/LibFallback\./, 'the linker for VMs that have none of their own'],
  [/\/ThreadSnapshot\./, 'used only by HotSpotDiagnosticMXBean.dumpThreads'],
  [
    /^sun\/(awt\/X11|font\/X11|java2d\/(x11|xr|opengl)\/)/,
    'windows and screens, which a headless program never reaches',
  ],
  [
    /^sun\/(awt\/(UNIXToolkit|screencast)|java2d\/pipe\/Buffered)|\/plaf\/gtk\//,
    'GTK, screen capture and graphics cards',
  ],
  [
    /^java\/awt\/(AWTEvent|Cursor)\.|\/DataBufferNative\.|\/TransformBlit\./,
    'only for the peers and surfaces of windows',
  ],
  [/\/SplashScreen\.|\/SunToolkit\.closeSplashScreen/, 'a splash screen is a window'],
  [/^sun\/font\/Native(Font|Strike)/, 'the fonts of an X server'],
  [
    /\/ColorGlyphSurfaceData\.|_getGlyphImageFromWindows|\/FileFontStrike\.initNative/,
    "only for macOS's or Windows' own glyphs",
  ],
  [/\/StrikeCache\.freeInt/, 'only where pointers have 32 bits'],
  [/\/DebugSettings\./, 'only in debug builds of the JDK'],
  [/\/CUPSPrinter\./, 'called only once libcups is found, and it never is'],
  [/^com\/sun\/media\/sound\//, 'sound devices, whose library fails by name'],
];

const PREPARATIONS = /\.(registerNatives|initIDs|initNative)\(\)V$/;

/** Every native method of the JDK, as `class.name(descriptor)`, by module. */
function nativesByModule(jdk) {
  const path = join(jdk.home, 'lib/modules');
  const image = JImage.open(path);
  const modules = new Map();
  for (const section of jdkTool(jdk, 'jimage', ['list', path], { maxBuffer: 2 ** 26 })
    .split('Module: ')
    .slice(1)) {
    const [module, ...resources] = section.split(/\s+/);
    const natives = resources
      .filter((name) => name.endsWith('.class') && name !== 'module-info.class')
      .flatMap((name) => {
        const file = new ClassFile(image.read(`/${module}/${name}`), {
          name,
          release: jdk.feature,
          enablePreview: true,
        });
        const methods = file.methods.all.filter((method) => method.accessFlags & Access.NATIVE);
        return methods.map((method) => `${file.name}.${method.name}${method.descriptor}`);
      });
    if (natives.length > 0) modules.set(module, natives);
  }
  image.close();
  return modules;
}

const implemented = new Set(
  [...ALL_NATIVES, INTRINSICS, DESKTOP_NATIVES].flatMap((table) =>
    Object.entries(table).flatMap(([owner, methods]) => Object.keys(methods).map((method) => `${owner}.${method}`)),
  ),
);

onEachJdk(t, 'the natives of the class library are implemented', (t, jdk) => {
  const modules = nativesByModule(jdk);
  t.same(
    REQUIRED_MODULES.filter((module) => !modules.has(module)),
    [],
    'the required modules were read',
  );
  for (const [module, natives] of modules) {
    const missing = natives.filter((native) => !implemented.has(native) && !PREPARATIONS.test(native));
    const owners = [...new Set(missing.map((native) => native.split('.')[0]))];
    t.comment(
      `${module}: ${missing.length} of ${natives.length} missing${owners.map((owner) => `\n  ${owner}`).join('')}`,
    );
    if (!REQUIRED_MODULES.includes(module)) continue;
    t.same(
      missing.filter((native) => !EXCUSED.some(([pattern]) => pattern.test(native))),
      [],
      module,
    );
  }
});
