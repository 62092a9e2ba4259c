/**
 * Decides on which system thread a C function runs. One that can only compute runs in place, on the thread that all Java
 * threads share. Any other runs on a thread that belongs to the calling Java thread. The decision rests on what the
 * function's library imports, and not on how earlier calls went, for two reasons: a function that has always returned at
 * once may wait the next time, and functions that share thread-local state must all see the same thread.
 */
import { basename } from 'node:path';
import type { Vm } from '../runtime/vm.ts';
import { CRuntime, type LoadedObject } from './c-runtime.ts';
import { importsOf } from './elf-imports.ts';

/** These call the system directly, so only a function's name says what it may do. */
const SYSTEM_LIBRARY = /^(libc[.-]|libm[.-]|libpthread|libdl|librt|libstdc\+\+|libgcc_s|ld-)/;
const SHARED_LIBRARY = /\.so(\.|$)/;

const MATHEMATICS = /^(a?(sin|cos|tan)h?|atan2|sincos|exp2?|expm1|log(2|10|1p)?|pow|sqrt|cbrt|hypot|ldexp|frexp)f?$/;
const ROUNDING = /^(floor|ceil|trunc|l{0,2}round|l{0,2}rint|fabs|fmod|modf|fmin|fmax|fma|copysign)f?$/;

/** Functions of the system's libraries that neither wait nor leave anything in the thread for a later call to find. */
const COMPUTING = [
  /^(__)?(mem(cpy|move|set|cmp|chr|rchr|mem)|bcmp|bzero|st[rp]n?(cpy|cat))(_chk)?$/,
  /^(strn?(len|cmp|casecmp|dup)|strr?chr|strstr|strc?spn|strpbrk|wcs(len|cmp|cpy))$/,
  /^(__)?v?sn?printf(_chk)?$/,
  /^(malloc|calloc|realloc|free|posix_memalign|aligned_alloc)$/,
  /^(ato[ilf]|l{0,2}abs|l{0,2}div|to(upper|lower)|(hton|ntoh)[ls]|s?rand|getenv|getpid|time|clock_gettime|gettimeofday)$/,
  MATHEMATICS,
  ROUNDING,
];

const COMPARING = /^(qsort(_r)?|bsearch)$/;

/** A library may import these as well. They do not wait, and what they leave in the thread is the library's own business. */
const COMPUTING_FOR_LIBRARIES = [
  ...COMPUTING,
  /^(__errno_location|__ctype_.*|(__isoc\d+_)?(strto[a-df-z]+|sscanf)|strerror|abort|__assert_fail|__stack_chk_.*)$/,
  /^((__)?v?f?printf(_chk)?|f?puts|f?putc|putchar|fwrite|fflush|stdout|stderr)$/,
  // The support that any C++ needs: exceptions, `new` and `delete`, type information and strings.
  /^(__cxa_.*|_Unwind_.*|__gxx_personality_v0|_Zn[wa].*|_Zd[la].*|_ZT[VIS].*|_ZSt\d+__throw_.*|_Z.*basic_string.*)$/,
];

/** The most that a function may do. */
export enum Conduct {
  Computes,
  MayCallBack,
  MayWait,
}

export class Placement {
  private readonly c: CRuntime;
  /** A number can hold any address of code, and is a quicker key than a bigint. */
  private readonly byFunction = new Map<number, Conduct>();
  private readonly byLibrary = new Map<bigint, boolean>();

  constructor(private readonly vm: Vm) {
    this.c = vm.state(CRuntime);
  }

  conductOf(target: number): Conduct {
    let conduct = this.byFunction.get(target);
    if (conduct === undefined) {
      conduct = this.judge(BigInt(target));
      this.byFunction.set(target, conduct);
    }
    return conduct;
  }

  /** The function has computed for so long that it held up the other threads. */
  moveAside(target: number): void {
    this.byFunction.set(target, Conduct.MayWait);
  }

  /** A library has been unloaded, so another may come to lie at its addresses. */
  forget(): void {
    this.byFunction.clear();
    this.byLibrary.clear();
  }

  private judge(address: bigint): Conduct {
    const object = this.c.objectAt(address);
    if (!object || !SHARED_LIBRARY.test(object.path)) return Conduct.MayWait;
    if (!SYSTEM_LIBRARY.test(basename(object.path)))
      return this.isQuiet(object) ? Conduct.MayCallBack : Conduct.MayWait;
    const name = this.c.symbols.get(address) ?? '';
    if (COMPARING.test(name)) return Conduct.MayCallBack;
    return COMPUTING.some((names) => names.test(name)) ? Conduct.Computes : Conduct.MayWait;
  }

  private isQuiet(library: LoadedObject): boolean {
    if (!this.byLibrary.has(library.base)) {
      // While its imports are being read, a library that imports from it in turn gets the safe answer.
      this.byLibrary.set(library.base, false);
      this.byLibrary.set(library.base, this.importsOnlyCompute(library));
    }
    return this.byLibrary.get(library.base) as boolean;
  }

  private importsOnlyCompute({ path, base }: LoadedObject): boolean {
    const { c } = this;
    const handle = c.open(path, { ifLoaded: true });
    if (handle === 0n) return false;
    try {
      for (const name of importsOf(this.vm.nativeMemory, base)) {
        if (COMPUTING_FOR_LIBRARIES.some((names) => names.test(name))) continue;
        const address = c.find(handle, name) || c.libc(name);
        if (address !== 0n && this.judge(address) === Conduct.MayWait) return false;
      }
      return true;
    } finally {
      c.close(handle);
    }
  }
}
