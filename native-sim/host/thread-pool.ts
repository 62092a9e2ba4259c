/** Node's pool of threads, which makes the calls that wait and have no other form: `fsync` and name lookup. */
import { access, fdatasync, fsync } from 'node:fs';
import { once } from './once.ts';

/** Node's default is 4, of which lookups may take half, so two slow ones would hold up all others. */
const POOL_THREADS = 32;

/** libuv reads the variable when the pool gets its first job. Java must not see it, so it goes again at once. */
export const preparePool = once(() => {
  if (process.env.UV_THREADPOOL_SIZE !== undefined) return;
  process.env.UV_THREADPOOL_SIZE = String(POOL_THREADS);
  access('/', () => {});
  delete process.env.UV_THREADPOOL_SIZE;
});

/** A disk can take many milliseconds, in which other threads should run. */
export function syncFile(fd: number, withMetadata: boolean): Promise<void> {
  preparePool();
  return new Promise((resolve, reject) => {
    (withMetadata ? fsync : fdatasync)(fd, (error) => (error ? reject(error) : resolve()));
  });
}
