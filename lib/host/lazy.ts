import { createRequire } from 'node:module';

/**
 * A Node built-in or a package that is loaded, synchronously, when it is first used. Most runs need few of them, and
 * each costs milliseconds of start-up. If it is not installed, the call throws.
 *
 *     const pako = lazy<typeof import('pako')>('pako');
 *     pako().inflate(bytes);
 */
export function lazy<Module>(specifier: string): () => Module {
  let loaded: Module | undefined;
  return () => {
    loaded ??= createRequire(import.meta.filename)(specifier) as Module;
    return loaded;
  };
}
