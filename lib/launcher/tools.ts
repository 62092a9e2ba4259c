/** The JDK's commands other than `java`. Each is a main class in the class library, behind a launcher like this one. */
import { expandWildcards } from './class-path.ts';

export interface Tool {
  readonly module: string;
  readonly mainClass: string;
  /** The one release that has the tool, if not all do. */
  readonly release?: number;
  /** It reads a class path, and loads plug-ins that may need any module. */
  readonly compiles?: boolean;
}

/** The tools that read HotSpot's own memory or counters, or need a display or native code, are left out. */
export const TOOLS: Readonly<Record<string, Tool>> = {
  jar: { module: 'jdk.jartool', mainClass: 'sun.tools.jar.Main' },
  jarsigner: { module: 'jdk.jartool', mainClass: 'sun.security.tools.jarsigner.Main' },
  javac: { module: 'jdk.compiler', mainClass: 'com.sun.tools.javac.Main', compiles: true },
  javadoc: { module: 'jdk.javadoc', mainClass: 'jdk.javadoc.internal.tool.Main', compiles: true },
  javap: { module: 'jdk.jdeps', mainClass: 'com.sun.tools.javap.Main' },
  jcmd: { module: 'jdk.jcmd', mainClass: 'sun.tools.jcmd.JCmd' },
  jdeprscan: { module: 'jdk.jdeps', mainClass: 'com.sun.tools.jdeprscan.Main' },
  jdeps: { module: 'jdk.jdeps', mainClass: 'com.sun.tools.jdeps.Main' },
  jfr: { module: 'jdk.jfr', mainClass: 'jdk.jfr.internal.tool.Main' },
  jimage: { module: 'jdk.jlink', mainClass: 'jdk.tools.jimage.Main' },
  jinfo: { module: 'jdk.jcmd', mainClass: 'sun.tools.jinfo.JInfo' },
  jlink: { module: 'jdk.jlink', mainClass: 'jdk.tools.jlink.internal.Main', compiles: true },
  jmap: { module: 'jdk.jcmd', mainClass: 'sun.tools.jmap.JMap' },
  jmod: { module: 'jdk.jlink', mainClass: 'jdk.tools.jmod.Main' },
  jnativescan: { module: 'jdk.jdeps', mainClass: 'com.sun.tools.jnativescan.Main', release: 25 },
  jps: { module: 'jdk.jcmd', mainClass: 'sun.tools.jps.Jps' },
  jrunscript: { module: 'java.scripting', mainClass: 'com.sun.tools.script.shell.Main', compiles: true },
  jshell: { module: 'jdk.jshell', mainClass: 'jdk.internal.jshell.tool.JShellToolProvider' },
  jstack: { module: 'jdk.jcmd', mainClass: 'sun.tools.jstack.JStack' },
  jwebserver: { module: 'jdk.httpserver', mainClass: 'sun.net.httpserver.simpleserver.JWebServer', release: 25 },
  keytool: { module: 'java.base', mainClass: 'sun.security.tools.keytool.Main' },
  rmiregistry: { module: 'java.rmi', mainClass: 'sun.rmi.registry.RegistryImpl' },
  serialver: { module: 'jdk.compiler', mainClass: 'sun.tools.serialver.SerialVer' },
};

const CLASS_PATH_OPTIONS = ['-cp', '-classpath', '--class-path'];

/** The `java` command line that runs a tool with the given arguments. */
export function toolCommandLine(tool: Tool, args: readonly string[], env: NodeJS.ProcessEnv): string[] {
  const vmOptions = args.filter((word) => word.startsWith('-J')).map((word) => word.slice('-J'.length));
  const toolArguments = args
    .filter((word) => !word.startsWith('-J'))
    .map((word, index, words) => {
      if (CLASS_PATH_OPTIONS.includes(words[index - 1])) return expandWildcards(word);
      return word.replace(/(?<=^--class-path=).*/s, expandWildcards);
    });
  if (env.CLASSPATH !== undefined) vmOptions.unshift(`-Denv.class.path=${expandWildcards(env.CLASSPATH)}`);
  if (tool.compiles) vmOptions.unshift('--add-modules=ALL-DEFAULT');
  return [...vmOptions, `--module=${tool.module}/${tool.mainClass}`, ...toolArguments];
}
