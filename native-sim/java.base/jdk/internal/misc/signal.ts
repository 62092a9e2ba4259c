/** `Signal`, through which the class library runs the shutdown hooks on TERM, INT and HUP. */

import { lazy } from '../../../../../lib/host/lazy.ts';
import type { JavaObject, NativeInterface, NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { nonNull } from '../../../../host/arguments.ts';
import { succeeds } from '../../../../host/host-error.ts';

const os = lazy<typeof import('node:os')>('node:os');

const SIGNAL = 'jdk/internal/misc/Signal';

/** The values that `Signal.handle0` takes and returns. Java takes any other, as `vm` is, for a handler in C. */
const Handler = { refused: -1n, default: 0n, ignore: 1n, java: 2n, vm: 3n } as const;

/** Those that the VM keeps for itself, and those that nobody can catch. */
const RESERVED = ['SIGFPE', 'SIGILL', 'SIGSEGV', 'SIGQUIT', 'SIGKILL', 'SIGSTOP'];
const SHUTDOWN_SIGNALS = ['SIGHUP', 'SIGINT', 'SIGTERM'];
/** The VM's own handler does nothing about these, so that a failed write is an exception. */
const HARMLESS_SIGNALS = ['SIGPIPE', 'SIGXFSZ'];

function signalNumbers(): Readonly<Record<string, number | undefined>> {
  return os().constants.signals;
}

class SignalHandlers {
  private readonly installed = new Map<string, { handler: bigint; listener: () => void }>();

  constructor(private readonly vm: NativeInterface) {
    for (const name of vm.options.ignoredSignals ?? []) this.replace(name, Handler.ignore);
    vm.atExit(() => {
      for (const [name, { listener }] of this.installed) process.off(name, listener);
    });
  }

  /** Gives the previous handler. */
  install(number: number, handler: bigint): bigint {
    const name = Object.entries(signalNumbers()).find(([, known]) => known === number)?.[0];
    if (!name || RESERVED.includes(name)) return Handler.refused;
    if (SHUTDOWN_SIGNALS.includes(name)) {
      if (this.vm.options.flags.ReduceSignalUsage) return Handler.refused;
      // As on `java`, these stay ignored once they are.
      if (this.installed.get(name)?.handler === Handler.ignore) return Handler.ignore;
    }
    return this.replace(name, handler);
  }

  private replace(name: string, handler: bigint): bigint {
    const previous = this.installed.get(name);
    this.installed.delete(name);
    if (handler !== Handler.default) {
      const listener = (): void => {
        if (handler === Handler.java) this.dispatch(signalNumbers()[name] as number);
      };
      process.on(name, listener);
      this.installed.set(name, { handler, listener });
    }
    // The old listener goes last, so that the default action never applies in between.
    if (previous) process.off(name, previous.listener);
    return previous?.handler ?? (HARMLESS_SIGNALS.includes(name) ? Handler.vm : Handler.default);
  }

  private dispatch(number: number): void {
    const { vm } = this;
    // Under -Xrs `java` has no thread to run handlers on, so a signal that has one is dropped.
    if (vm.options.flags.ReduceSignalUsage) return;
    vm.startSystemThread('Signal Dispatcher', function* () {
      yield* vm.callStatic(SIGNAL, 'dispatch(I)V', number);
    });
  }
}

export const SIGNAL_NATIVES: NativeTable = {
  [SIGNAL]: {
    'findSignal0(Ljava/lang/String;)I': (_vm, name: JavaObject | null) =>
      signalNumbers()[`SIG${nonNull(name, 'name').text}`] ?? -1,
    'handle0(IJ)J': (vm, number: number, handler: bigint) => vm.state(SignalHandlers).install(number, handler),
    'raise0(I)V': (_vm, number: number) => {
      succeeds(() => process.kill(process.pid, number));
    },
  },
};
