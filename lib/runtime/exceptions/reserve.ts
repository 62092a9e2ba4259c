/** The errors that must be thrown when there is no stack, or no heap, left to construct them with. */

import { JavaException } from '../../errors/java-exception.ts';
import { lazy } from '../../host/lazy.ts';
import { STDERR, STDOUT, writeFully } from '../../host/write-fully.ts';
import { MAX_HEAP_BYTES, MB } from '../../memory/address-map.ts';
import type { JavaObject } from '../java-object.ts';
import { NEEDS_SAFEPOINT } from '../task.ts';
import type { Vm } from '../vm.ts';
import { newBacktrace, recordBacktrace, visibleFrames } from './backtrace.ts';

const childProcess = lazy<typeof import('node:child_process')>('node:child_process');

const HEAP_SPACE = 'Java heap space';
/** As on HotSpot, the first few errors have a stack trace and all later ones are one object without. */
const TRACED_ERRORS = 4;
const TRACED_FRAMES = 32;
const EXIT_ON_OUT_OF_MEMORY = 3;

export class ReservedErrors {
  /** Called at a safepoint, with the error's text. */
  onFirstOutOfMemory: ((error: string) => void) | undefined;
  private readonly traced: JavaObject[] = [];
  private shared: JavaObject | undefined;
  private hasRunOut = false;

  constructor(private readonly vm: Vm) {}

  /** The errors' classes must be initialized. */
  prepare(): void {
    const { vm } = this;
    this.shared = vm.retain(this.unconstructed('java/lang/OutOfMemoryError', HEAP_SPACE));
    // Null makes the trace and the suppressed list immutable, so that one thread's use does not show in another's.
    this.shared.set('stackTrace', null);
    this.shared.set('suppressedExceptions', null);
    for (let count = 0; count < TRACED_ERRORS; count++) {
      const error = this.unconstructed('java/lang/OutOfMemoryError', HEAP_SPACE);
      error.set('backtrace', newBacktrace(vm, TRACED_FRAMES, TRACED_FRAMES));
      this.traced.push(vm.retain(error));
    }
  }

  stackOverflow(): JavaException {
    const { vm } = this;
    const error = this.unconstructed('java/lang/StackOverflowError', null);
    recordBacktrace(vm, error, visibleFrames(vm, vm.stack));
    return JavaException.of(error);
  }

  outOfMemory(message: string): JavaException {
    const { vm } = this;
    if (!vm.engine.isAtSafepoint) throw NEEDS_SAFEPOINT;
    this.reportFirst(message);
    if (message !== HEAP_SPACE || !this.shared) return new JavaException('java/lang/OutOfMemoryError', message);
    const retained = this.traced.pop();
    if (!retained) return JavaException.of(this.shared);
    const error = vm.stack.newHandle(retained.ref);
    vm.releaseHandle(retained);
    recordBacktrace(vm, error, visibleFrames(vm, vm.stack, undefined, TRACED_FRAMES), error.requireObject('backtrace'));
    return JavaException.of(error);
  }

  private reportFirst(message: string): void {
    if (this.hasRunOut) return;
    this.hasRunOut = true;
    const { flags } = this.vm.options;
    const error = `java.lang.OutOfMemoryError: ${message}`;
    if (message === HEAP_SPACE && flags.MaxHeapSize >= MAX_HEAP_BYTES) {
      const limit = `${MAX_HEAP_BYTES / MB} MB`;
      writeFully(STDERR, `tsjava: the heap cannot grow beyond ${limit}, whatever -Xmx says\n`);
    }
    this.onFirstOutOfMemory?.(error);
    const commands = flags.OnOutOfMemoryError;
    if (commands) {
      writeFully(STDOUT, `#\n# ${error}\n# -XX:OnOutOfMemoryError="${commands}"\n`);
      for (const command of commands.replaceAll('%p', String(process.pid)).split(/\s*[;\n]\s*/)) {
        writeFully(STDOUT, `#   Executing /bin/sh -c "${command}"...\n`);
        childProcess().spawnSync(command, { shell: true, stdio: 'inherit' });
      }
    }
    if (flags.CrashOnOutOfMemoryError) {
      writeFully(STDOUT, `Aborting due to ${error}\n`);
      throw new Error(`OutOfMemory encountered: ${message}`);
    }
    if (flags.ExitOnOutOfMemoryError) {
      writeFully(STDOUT, `Terminating due to ${error}\n`);
      this.vm.abort(EXIT_ON_OUT_OF_MEMORY);
    }
  }

  /** A throwable as its constructor would leave it, but for the stack trace. */
  private unconstructed(className: string, message: string | null): JavaObject {
    const { vm } = this;
    const throwable = vm.statics('java/lang/Throwable');
    const error = vm.allocate(vm.bootClass(className));
    error.set('detailMessage', message);
    error.set('cause', error);
    error.set('stackTrace', throwable.getObject('UNASSIGNED_STACK'));
    error.set('suppressedExceptions', throwable.getObject('SUPPRESSED_SENTINEL'));
    return error;
  }
}
