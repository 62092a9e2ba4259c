/**
 * Survives an access to a mapped file beyond its end, which can happen once the file has been truncated. Linux reports it
 * as SIGBUS, and JavaScript cannot handle that, since the access is repeated as soon as the handler returns. So a handler in
 * machine code puts a blank page in the file's place and marks the running thread. The thread's next call of a native
 * method puts the file back and throws `InternalError`, which HotSpot also throws some time after the access.
 */
import { JavaException } from '../errors/java-exception.ts';
import { Control, ThreadRecord } from '../memory/layout.ts';
import type { Vm } from '../runtime/vm.ts';
import { CRuntime, MAP_PRIVATE_ANONYMOUS, Protection } from './c-runtime.ts';
import { Assembler, Label } from './machine/assembler.ts';

const SIGBUS = 7;
const SIG_DFL = 0n;
const SA_SIGINFO = 4;
const MAP_FIXED = 0x10;
const NO_FILE = -1n;
const SigAction = { handler: 0, flags: 136, SIZE: 152 };
const SigInfo = { address: 16 };
const LINEAR_MEMORY_BYTES = 2n ** 32n;

function makeHandler(c: CRuntime): bigint {
  const { cpu } = c;
  const { scratch, preserved: address } = cpu;
  const [other, info] = cpu.argumentRegisters;
  const base = c.pointerTo(Control.thread) - BigInt(Control.thread);
  const pageBytes = BigInt(c.declare('int getpagesize()')());
  const a = new Assembler(cpu);
  const [isForeign, done] = [new Label(), new Label()];
  a.routine(0, () => {
    a.emit(cpu.load('pointer', address, info, SigInfo.address));
    a.emit(cpu.constant(other, -base), cpu.add(other, address));
    a.emit(cpu.constant(scratch, -LINEAR_MEMORY_BYTES), cpu.and(other, scratch));
    a.jumpIf(other, 'unequal', 0, isForeign);

    a.emit(cpu.constant(scratch, c.pointerTo(Control.thread)), cpu.load('int', other, scratch, 0));
    a.emit(cpu.constant(scratch, base), cpu.add(other, scratch));
    a.emit(cpu.constant(scratch, 1n), cpu.store('int', scratch, other, ThreadRecord.hasFaulted));

    const protection = BigInt(Protection.READ | Protection.WRITE);
    a.emit(cpu.constant(scratch, -pageBytes), cpu.and(address, scratch));
    a.call(c.libc('mmap'), [address, 0], pageBytes, protection, BigInt(MAP_PRIVATE_ANONYMOUS | MAP_FIXED), NO_FILE, 0n);
    a.emit(cpu.subtract(address, cpu.resultRegisters[0]));
    a.jumpIf(address, 'equal', 0, done);

    // The repeated access then ends the process, as it would have without this handler.
    a.mark(isForeign);
    a.call(c.libc('signal'), BigInt(SIGBUS), SIG_DFL);
    a.mark(done);
  });
  return c.install(a.finish());
}

export class MappingFaults {
  private repair: (() => void) | undefined;

  constructor(private readonly vm: Vm) {}

  /** `repair` is to make every mapping show its file again. */
  startCatching(repair: () => void): void {
    if (this.repair) return;
    this.repair = repair;
    try {
      this.installHandler();
    } catch (error) {
      // Mapping must still work on a processor that we have no code for, or where executable memory is forbidden.
      if (!(error instanceof JavaException)) throw error;
    }
  }

  private installHandler(): void {
    const c = this.vm.state(CRuntime);
    const action = Buffer.alloc(SigAction.SIZE);
    action.writeBigInt64LE(makeHandler(c), SigAction.handler);
    action.writeInt32LE(SA_SIGINFO, SigAction.flags);
    c.declare('int sigaction(int, void *, int64_t)')(SIGBUS, action, 0);
  }

  /** Clears the running thread's mark, and gives the error that it is to throw. */
  take(): JavaException {
    const { memory, stack } = this.vm;
    memory.setWord(stack.record + ThreadRecord.hasFaulted, 0);
    this.repair?.();
    return new JavaException('java/lang/InternalError', 'a fault occurred in an unsafe memory access operation');
  }
}
