/**
 * The completion ports under asynchronous channels. The sockets are Node's, so the ports are queues of ours. An
 * operation is an attempt that never waits, which is repeated whenever its descriptor may be ready.
 */
import type { JavaObject, NativeInterface, NativeTable, Task } from '../../../lib/runtime/native-interface.ts';
import { type Descriptor, WOULD_BLOCK } from '../../host/descriptor.ts';
import { descriptorOf } from '../../host/descriptor-table.ts';
import type { ErrorCode } from '../../host/error-codes.ts';
import { HandleTable } from '../../host/handle-table.ts';
import { codeOf, HostError } from '../../host/host-error.ts';
import { ErrorNumber, messageOf, numberOf } from '../../win32/api.ts';
import { NO_HANDLE } from '../java-handles.ts';

const IOCP = 'sun/nio/ch/Iocp';

/** What Windows reports when an overlapped operation on a socket fails. */
const NETWORK_ERRORS: Partial<Record<ErrorCode, number>> = {
  ECONNREFUSED: 1225,
  ENETUNREACH: 1231,
  EHOSTUNREACH: 1232,
  ECONNABORTED: 1236,
  ETIMEDOUT: 121,
  ECONNRESET: ErrorNumber.networkNameDeleted,
  EPIPE: ErrorNumber.networkNameDeleted,
};

interface Completion {
  readonly key: number;
  readonly overlapped: bigint;
  readonly count: number;
  readonly error: number;
}

class Port {
  private readonly completions: Completion[] = [];
  private readonly takers: ((completion: Completion) => void)[] = [];

  post(completion: Completion): void {
    const taker = this.takers.pop();
    if (taker) taker(completion);
    else this.completions.push(completion);
  }

  *take(vm: NativeInterface): Task<Completion> {
    return (
      this.completions.shift() ?? (yield* vm.await(new Promise<Completion>((resolve) => this.takers.push(resolve))))
    );
  }
}

/** A channel's tie to its port. */
class Association {
  /** For each operation that waits, what ends it with an error. */
  private readonly aborts = new Set<() => void>();

  constructor(
    private readonly port: Port,
    private readonly key: number,
  ) {}

  /**
   * `attempt` gives a count or `WOULD_BLOCK`. `whenWorthRetrying` is to call its argument later, and gives what cancels that.
   * The result is for Java, and says that the outcome will come through the port.
   */
  start(overlapped: bigint, attempt: () => number, whenWorthRetrying: (retry: () => void) => () => void): number {
    let cancel = (): void => {};
    const complete = (count: number, error: number): void => {
      cancel();
      this.aborts.delete(abort);
      this.port.post({ key: this.key, overlapped, count, error });
    };
    const abort = (): void => complete(0, ErrorNumber.operationAborted);
    const retry = (): void => {
      if (!this.aborts.has(abort)) return;
      try {
        const count = attempt();
        cancel();
        if (count === WOULD_BLOCK) cancel = whenWorthRetrying(() => queueMicrotask(retry));
        else complete(count, 0);
      } catch (error) {
        const code = codeOf(error);
        complete(0, NETWORK_ERRORS[code] ?? numberOf(code, error));
      }
    };
    this.aborts.add(abort);
    retry();
    return WOULD_BLOCK;
  }

  abortAll(): void {
    for (const abort of this.aborts) abort();
  }
}

export class CompletionPorts {
  readonly ports = new HandleTable<Port>();
  /** By the descriptor's number. */
  readonly associations = new Map<number, Association>();

  of(handle: bigint): Association {
    const association = this.associations.get(Number(handle));
    if (!association) throw new HostError('EBADF');
    return association;
  }

  /** Closing a handle ends its operations. */
  forget(fd: number): void {
    this.associations.get(fd)?.abortAll();
    this.associations.delete(fd);
  }
}

/** Starts an operation that waits for events of `Poll`. */
export function startWhenReady(
  vm: NativeInterface,
  handle: bigint,
  events: number,
  overlapped: bigint,
  attempt: () => number,
): number {
  const descriptor: Descriptor = descriptorOf(vm, Number(handle));
  return vm
    .state(CompletionPorts)
    .of(handle)
    .start(overlapped, attempt, (retry) => descriptor.watch(events, retry));
}

export const COMPLETION_PORT_NATIVES: NativeTable = {
  [IOCP]: {
    'createIoCompletionPort(JJII)J': (vm, handle: bigint, port: bigint, key: number) => {
      const { ports, associations } = vm.state(CompletionPorts);
      if (handle === NO_HANDLE) return ports.add(new Port());
      associations.set(Number(handle), new Association(ports.get(port), key));
      return port;
    },
    'close0(J)V': (vm, port: bigint) => void vm.state(CompletionPorts).ports.remove(port),
    *[`getQueuedCompletionStatus(JL${IOCP}$CompletionStatus;)V`](vm, port: bigint, status: JavaObject): Task<void> {
      const { key, overlapped, count, error } = yield* vm.state(CompletionPorts).ports.get(port).take(vm);
      status.set('completionKey', key);
      status.set('overlapped', overlapped);
      status.set('bytesTransferred', count);
      status.set('error', error);
    },
    'postQueuedCompletionStatus(JI)V': (vm, port: bigint, key: number) =>
      vm.state(CompletionPorts).ports.get(port).post({ key, overlapped: 0n, count: 0, error: 0 }),
    'getErrorMessage(I)Ljava/lang/String;': (_vm, error: number) => messageOf(error) ?? null,
  },
};
