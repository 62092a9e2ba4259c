import manifest from '../package.json' with { type: 'json' };

export const PRODUCT_VERSION: string = manifest.version;

/** Scripts and libraries look for "64-Bit" and "Server VM" in `java.vm.name`. */
export const VM_NAME = 'tsjava 64-Bit Server VM';
