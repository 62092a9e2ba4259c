/** Just enough of a VM for the host machinery: state, native memory, and tasks that wait for promises. */
export function standInVm(t) {
  const states = new Map();
  const exitActions = [];
  const memory = new WebAssembly.Memory({ initial: 256, maximum: 256, shared: true }).buffer;
  let top = 16;
  const vm = {
    release: 17,
    threadId: 1,
    state(kind) {
      if (!states.has(kind)) states.set(kind, new kind(vm));
      return states.get(kind);
    },
    atExit: (action) => exitActions.push(action),
    *await(promise) {
      return yield promise;
    },
    nativeMemory: {
      allocate(bytes) {
        if (top + bytes > memory.byteLength) return 0n;
        top += bytes;
        return BigInt(top - bytes);
      },
      free() {},
      useProcessAddresses() {},
      view: (address, length) => Buffer.from(memory, Number(address), length),
    },
  };
  const keepAlive = setInterval(() => {}, 60_000);
  t.teardown(async () => {
    for (const action of exitActions) await action();
    clearInterval(keepAlive);
  });
  return vm;
}

/** Drives a native's result to its end. */
export async function finish(result) {
  if (typeof result?.next !== 'function') return result;
  let step = result.next();
  while (!step.done) {
    step = await step.value.then(
      (value) => result.next(value),
      (error) => result.throw(error),
    );
  }
  return step.value;
}
