import { isTask, type NativeInterface, type NativeMemory, type Task } from '../runtime/native-interface.ts';

const MEMORY_PAGES = 256;
const FIRST_ADDRESS = 16;

/** Just enough of a VM for the host layer: state, native memory that is never reused, and tasks that await promises. */
export class StandInVm {
  readonly threadId = 1;
  private readonly states = new Map<unknown, unknown>();
  private readonly exitActions: (() => void | Promise<void>)[] = [];
  private readonly memory = new WebAssembly.Memory({ initial: MEMORY_PAGES, maximum: MEMORY_PAGES, shared: true });
  private top = FIRST_ADDRESS;

  readonly nativeMemory: Pick<NativeMemory, 'allocate' | 'free' | 'useProcessAddresses' | 'view'> = {
    allocate: (bytes) => {
      if (this.top + bytes > this.memory.buffer.byteLength) return 0n;
      this.top += bytes;
      return BigInt(this.top - bytes);
    },
    free: () => {},
    useProcessAddresses: () => {},
    view: (address, length) => Buffer.from(this.memory.buffer, Number(address), length),
  };

  /** The host layer touches no Java object, so it never misses the rest. */
  get asNativeInterface(): NativeInterface {
    return this as unknown as NativeInterface;
  }

  state<T>(kind: new (vm: NativeInterface) => T): T {
    if (!this.states.has(kind)) this.states.set(kind, new kind(this.asNativeInterface));
    return this.states.get(kind) as T;
  }

  atExit(action: () => void | Promise<void>): void {
    this.exitActions.push(action);
  }

  *await<T>(promise: Promise<T>): Generator<Promise<T>, T, T> {
    return yield promise;
  }

  *awaitEvent(start: (done: () => void) => void): Generator<Promise<void>, void, void> {
    yield new Promise<void>(start);
  }

  /** Node's event loop brings the same events, a little later. */
  addEventPoller(): void {}

  /** The probes truncate no file that they have mapped. */
  catchMappingFaults(): void {}

  /** Drives a native's result to its end. */
  async finish<T>(result: T | Task<T>): Promise<T> {
    if (!isTask(result)) return result;
    const task = result as unknown as Generator<Promise<unknown>, T>;
    let step = task.next();
    while (!step.done) {
      step = await step.value.then(
        (value) => task.next(value),
        (error) => task.throw(error),
      );
    }
    return step.value;
  }

  async exit(): Promise<void> {
    for (const action of this.exitActions) await action();
  }
}
