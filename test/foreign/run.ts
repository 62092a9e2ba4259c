import { join } from 'node:path';
import { jdks, jdkTool } from '../support/jdks.ts';
import { cleanEnvironment, execute, TSJAVA } from '../support/processes.ts';

const jdk = jdks.find(({ feature }) => feature === 25);

export const skip = !jdk && 'JDK 25 is not installed';

/** Compiles a program of `data/` into the folder, and gives a function that runs it there on 25. */
export function compile(name, cwd) {
  jdkTool(jdk, 'javac', ['-d', cwd, join(import.meta.dirname, 'data', `${name}.java`)]);
  const env = cleanEnvironment({ TSJAVA_JAVA_HOME: jdk.home });
  return (args, nodeOptions = []) => {
    const command = [...nodeOptions, TSJAVA, '--enable-native-access=ALL-UNNAMED', name, ...args];
    return execute(process.execPath, command, { cwd, env });
  };
}
