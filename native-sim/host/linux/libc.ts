/**
 * The C library, for what Node has no API for. It is reached through koffi, an optional package that is loaded by the
 * first call. No function here may be called in a way that blocks.
 */

import { type Koffi, loadKoffi } from '../../../lib/host/koffi.ts';
import { JavaException } from '../../../lib/runtime/native-interface.ts';
import { once } from '../once.ts';
import { SystemError } from '../system-error.ts';

/** Prototypes, under the feature that is lost without them. A variadic function is given the one form that we use. */
const FEATURES = {
  'Sockets, pipes and selectors': {
    socket: 'int socket(int, int, int)',
    socketpair: 'int socketpair(int, int, int, void *)',
    bind: 'int bind(int, void *, int)',
    listen: 'int listen(int, int)',
    accept4: 'int accept4(int, void *, void *, int)',
    connect: 'int connect(int, void *, int)',
    shutdown: 'int shutdown(int, int)',
    getsockname: 'int getsockname(int, void *, void *)',
    getpeername: 'int getpeername(int, void *, void *)',
    getsockopt: 'int getsockopt(int, int, int, void *, void *)',
    setsockopt: 'int setsockopt(int, int, int, void *, int)',
    recvfrom: 'intptr_t recvfrom(int, void *, size_t, int, void *, void *)',
    sendto: 'intptr_t sendto(int, void *, size_t, int, void *, int)',
    read: 'intptr_t read(int, void *, size_t)',
    write: 'intptr_t write(int, void *, size_t)',
    close: 'int close(int)',
    dup3: 'int dup3(int, int, int)',
    pipe2: 'int pipe2(void *, int)',
    eventfd: 'int eventfd(int, int)',
    poll: 'int poll(void *, size_t, int)',
    epoll_create1: 'int epoll_create1(int)',
    epoll_ctl: 'int epoll_ctl(int, int, int, void *)',
    epoll_wait: 'int epoll_wait(int, void *, int, int)',
    ioctl: 'int ioctl(int, size_t, void *)',
  },
  'Child processes': {
    posix_spawn: 'int posix_spawn(void *, void *, void *, void *, void *, void *)',
    posix_spawn_file_actions_init: 'int posix_spawn_file_actions_init(void *)',
    posix_spawn_file_actions_destroy: 'int posix_spawn_file_actions_destroy(void *)',
    posix_spawn_file_actions_adddup2: 'int posix_spawn_file_actions_adddup2(void *, int, int)',
    posix_spawn_file_actions_addchdir_np: 'int posix_spawn_file_actions_addchdir_np(void *, void *)',
    posix_spawn_file_actions_addclose: 'int posix_spawn_file_actions_addclose(void *, int)',
    posix_spawnattr_init: 'int posix_spawnattr_init(void *)',
    posix_spawnattr_setflags: 'int posix_spawnattr_setflags(void *, short)',
    posix_spawnattr_setsigdefault: 'int posix_spawnattr_setsigdefault(void *, void *)',
    waitid: 'int waitid(int, int, void *, int)',
  },
  'File locks and descriptor flags': {
    fcntl: 'int fcntl(int, int, intptr_t)',
    fcntlLock: 'int fcntl(int, int, void *)',
  },
  'Mapped files': {
    mmap: 'intptr_t mmap(void *, size_t, int, int, int, int64_t)',
    msync: 'int msync(void *, size_t, int)',
    madvise: 'int madvise(void *, size_t, int)',
    mincore: 'int mincore(void *, size_t, void *)',
  },
  'Watch services': {
    inotify_init1: 'int inotify_init1(int)',
    inotify_add_watch: 'int inotify_add_watch(int, void *, int)',
    inotify_rm_watch: 'int inotify_rm_watch(int, int)',
  },
  'Extended attributes': {
    fgetxattr: 'intptr_t fgetxattr(int, void *, void *, size_t)',
    fsetxattr: 'int fsetxattr(int, void *, void *, size_t, int)',
    fremovexattr: 'int fremovexattr(int, void *)',
    flistxattr: 'intptr_t flistxattr(int, void *, size_t)',
  },
  'Special files and inherited file offsets': {
    lseek: 'int64_t lseek(int, int64_t, int)',
    mknod: 'int mknod(void *, int, uint64_t)',
    utimensat: 'int utimensat(int, void *, void *, int)',
    futimens: 'int futimens(int, void *)',
  },
  'Passwords read from the console': {
    tcgetattr: 'int tcgetattr(int, void *)',
    tcsetattr: 'int tcsetattr(int, int, void *)',
  },
  'Accounts and locales': {
    getpwuid: 'void *getpwuid(int)',
    getpwnam: 'void *getpwnam(void *)',
    getgrgid: 'void *getgrgid(int)',
    getgrnam: 'void *getgrnam(void *)',
    newlocale: 'void *newlocale(int, const char *, void *)',
    nl_langinfo_l: 'const char *nl_langinfo_l(int, void *)',
  },
} as const;

type Features = typeof FEATURES;
export type LibcFunction = { [Feature in keyof Features]: keyof Features[Feature] }[keyof Features];

/** A typed array is passed as a pointer to its own bytes. */
type CArgument = number | bigint | string | NodeJS.TypedArray | null;
type BoundFunction = (...args: CArgument[]) => unknown;

class Library {
  private readonly handle: ReturnType<Koffi['load']>;
  readonly functions = new Map<LibcFunction, BoundFunction>();

  constructor(readonly koffi: Koffi) {
    this.handle = koffi.load(null);
  }

  bind(name: LibcFunction): BoundFunction {
    const bound = this.handle.func(lookUp(name).prototype);
    this.functions.set(name, bound);
    return bound;
  }
}

const library = once((): Library | null => {
  const loaded = loadKoffi();
  return loaded ? new Library(loaded) : null;
});

function lookUp(name: LibcFunction): { feature: string; prototype: string } {
  const [feature, prototypes] = Object.entries(FEATURES).find(([, group]) => name in group) ?? [];
  return { feature: feature as string, prototype: (prototypes as Record<string, string>)[name] };
}

export function needsKoffi(feature: string): JavaException {
  const message = `${feature} need the optional npm package koffi, which tsjava could not load`;
  return new JavaException('java/lang/UnsupportedOperationException', message);
}

export function hasLibc(): boolean {
  return library() !== null;
}

/** koffi itself, for pointers and for its bridge to the event loop. */
export function koffi(): Koffi {
  const loaded = library();
  if (!loaded) throw needsKoffi('Calls into the C library');
  return loaded.koffi;
}

/** Calls a function and gives its result as it is. */
export function libc<Result = number>(name: LibcFunction, ...args: CArgument[]): Result {
  const loaded = library();
  if (!loaded) throw needsKoffi(lookUp(name).feature);
  return (loaded.functions.get(name) ?? loaded.bind(name))(...args) as Result;
}

/** The `errno` that the last call left. */
export function lastErrno(): number {
  return koffi().errno();
}

/** Calls a function that fails by returning -1, and throws its `errno`. */
export function systemCall(name: LibcFunction, ...args: CArgument[]): number {
  const result = libc(name, ...args);
  if (result === -1) throw new SystemError(lastErrno());
  return result;
}

export function nulTerminated(text: Uint8Array | string): Buffer {
  return Buffer.concat([Buffer.from(text), Buffer.alloc(1)]);
}
