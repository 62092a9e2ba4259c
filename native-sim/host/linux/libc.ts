/** The C library, reached through koffi, which the first call loads. No function here may be called in a way that blocks. */
import { type Koffi, loadKoffi } from '../../../lib/host/koffi.ts';
import { WOULD_BLOCK } from '../descriptor.ts';
import { type ErrorCode, errorWithNumber } from '../error-codes.ts';
import { HostError } from '../host-error.ts';
import { once } from '../once.ts';

/** A variadic function is given the one form that we use, which Linux's calling conventions allow. */
const PROTOTYPES = {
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
  fcntl: 'int fcntl(int, int, intptr_t)',
  mmap: 'intptr_t mmap(void *, size_t, int, int, int, int64_t)',
  mremap: 'intptr_t mremap(intptr_t, size_t, size_t, int, void *)',
  munmap: 'int munmap(intptr_t, size_t)',
  msync: 'int msync(void *, size_t, int)',
  madvise: 'int madvise(void *, size_t, int)',
  mincore: 'int mincore(void *, size_t, void *)',
  inotify_init1: 'int inotify_init1(int)',
  inotify_add_watch: 'int inotify_add_watch(int, void *, int)',
  inotify_rm_watch: 'int inotify_rm_watch(int, int)',
  fgetxattr: 'intptr_t fgetxattr(int, void *, void *, size_t)',
  fsetxattr: 'int fsetxattr(int, void *, void *, size_t, int)',
  fremovexattr: 'int fremovexattr(int, void *)',
  flistxattr: 'intptr_t flistxattr(int, void *, size_t)',
  access: 'int access(void *, int)',
  lseek: 'int64_t lseek(int, int64_t, int)',
  mknod: 'int mknod(void *, int, uint64_t)',
  utimensat: 'int utimensat(int, void *, void *, int)',
  futimens: 'int futimens(int, void *)',
  tcgetattr: 'int tcgetattr(int, void *)',
  tcsetattr: 'int tcsetattr(int, int, void *)',
  getpwuid: 'void *getpwuid(int)',
  getpwnam: 'void *getpwnam(void *)',
  getgrgid: 'void *getgrgid(int)',
  getgrnam: 'void *getgrnam(void *)',
  newlocale: 'void *newlocale(int, const char *, void *)',
  nl_langinfo_l: 'const char *nl_langinfo_l(int, void *)',
  tee: 'intptr_t tee(int, int, size_t, int)',
  getpagesize: 'int getpagesize()',
  _exit: 'void _exit(int)',
} as const;

export type LibcFunction = keyof typeof PROTOTYPES;

/** A typed array is passed as a pointer to its own bytes. */
type CArgument = number | bigint | string | NodeJS.TypedArray | null;
type BoundFunction = ReturnType<ReturnType<Koffi['load']>['func']>;

export function hasLibc(): boolean {
  return loadKoffi() !== undefined;
}

/** koffi itself, for pointers and for its bridge to the event loop. The Linux services are chosen only if it loads. */
export function koffi(): Koffi {
  return loadKoffi() as Koffi;
}

const library = once(() => ({ handle: koffi().load(null), functions: new Map<LibcFunction, BoundFunction>() }));

function bound(name: LibcFunction): BoundFunction {
  const { handle, functions } = library();
  const known = functions.get(name);
  if (known) return known;
  const made = handle.func(PROTOTYPES[name]);
  functions.set(name, made);
  return made;
}

/** Calls a function and gives its result as it is. */
export function libc<Result = number>(name: LibcFunction, ...args: CArgument[]): Result {
  return bound(name)(...args) as Result;
}

/** The numbers of error-codes.ts are those of every Linux that Node runs on. */
export function codeOfErrno(errno: number): ErrorCode {
  return errorWithNumber(errno) ?? 'EIO';
}

/** The error that the last call left. */
export function lastError(): ErrorCode {
  return codeOfErrno(koffi().errno());
}

/** Calls a function that fails by returning -1, and throws its error. */
export function systemCall(name: LibcFunction, ...args: CArgument[]): number {
  const result = libc(name, ...args);
  if (result === -1) throw new HostError(lastError());
  return result;
}

/** The same for a call on a non-blocking descriptor, which may give `WOULD_BLOCK`. */
export function attemptCall(name: LibcFunction, ...args: CArgument[]): number {
  const result = libc(name, ...args);
  if (result >= 0) return result;
  const code = lastError();
  if (code === 'EAGAIN' || code === 'EINTR') return WOULD_BLOCK;
  throw new HostError(code);
}

/** The same on a thread of Node's pool. Its `errno` stays on that thread, so a failure is EIO. */
export function callInPool(name: LibcFunction, ...args: CArgument[]): Promise<void> {
  return new Promise((resolve, reject) => {
    bound(name).async(...args, (error: unknown, result: number) =>
      error || result === -1 ? reject(new HostError('EIO')) : resolve(),
    );
  });
}

export function nulTerminated(text: Uint8Array | string): Buffer {
  return Buffer.concat([Buffer.from(text), Buffer.alloc(1)]);
}
