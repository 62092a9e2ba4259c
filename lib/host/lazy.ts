function requireFromSource(): NodeJS.Require {
  return process.getBuiltinModule('node:module').createRequire(import.meta.filename);
}

/**
 * A Node built-in or a package that is loaded, synchronously, when it is first used. Most runs need few of them, and
 * each costs milliseconds of start-up. If it is not installed, the call throws.
 *
 *     const os = lazy<typeof import('node:os')>('node:os');
 *     os().hostname();
 */
export function lazy<Module>(specifier: string): () => Module {
  let loaded: Module | undefined;
  return () => {
    // The bundle has a `require`, and source that runs under test has none.
    loaded ??= (typeof require === 'function' ? require : requireFromSource())(specifier) as Module;
    return loaded;
  };
}
