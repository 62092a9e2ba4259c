/** Milliseconds since the process started, on any thread. `performance.now` would load a dozen of Node's modules. */
export function uptimeMillis(): number {
  return process.uptime() * 1000;
}
