/**
 * The few routines of machine code that carry calls between Java and C. koffi alone cannot: it has no way to let a thread
 * of C's wait while Java goes on, and it knows a call by its C prototype, where the class library knows only registers.
 * Each routine takes a channel, except for the callbacks' stubs.
 */
import { Assembler, Label } from './assembler.ts';
import { ChannelRecord, Message, REGISTERS_BYTES, Signal, SLOT_BYTES } from './channel-record.ts';
import { type Processor, type Register, VECTOR_ARGUMENTS } from './processor.ts';

/** What the code refers to. */
export interface GlueContext {
  readonly cpu: Processor;
  libc(name: string): bigint;
  /** Copies code to executable memory, and gives its address. */
  install(code: Uint8Array): bigint;
}

/** What all threads of C share. */
export interface SharedByThreads {
  /** The key under which a thread keeps its channel. */
  readonly key: bigint;
  /** A thread that has no channel waits on the semaphore, and takes the one that the `int` names. */
  readonly spareSemaphore: bigint;
  readonly spareChannel: bigint;
  /** The address of the linear memory. */
  readonly base: bigint;
}

/** Above the frame pointer lie the caller's frame pointer, the return address, and then the arguments. */
const CALLERS_ARGUMENTS = 2 * SLOT_BYTES;
const INT_BYTES = 4n;

function routine(context: GlueContext, body: (a: Assembler, channel: Register) => void): bigint {
  const a = new Assembler(context.cpu);
  const { preserved, argumentRegisters, offset } = a.cpu;
  a.routine(0, () => {
    a.emit(offset(preserved, argumentRegisters[0], 0));
    body(a, preserved);
  });
  return context.install(a.finish());
}

function moveRegisters(
  a: Assembler,
  direction: 'load' | 'store',
  which: 'arguments' | 'results',
  base: Register,
): void {
  const { cpu } = a;
  const integers = which === 'results' ? cpu.resultRegisters : [...cpu.argumentRegisters, cpu.hiddenArgument];
  const vectors = which === 'results' ? cpu.vectorResults : VECTOR_ARGUMENTS;
  for (const each of integers)
    a.emit(cpu[direction]('pointer', each, base, ChannelRecord.integers + each * SLOT_BYTES));
  for (let each = 0; each < vectors; each++) {
    a.emit(cpu[direction]('vector', each, base, ChannelRecord.vectors + each * SLOT_BYTES));
  }
}

function setMessage(a: Assembler, channel: Register, message: Message): void {
  const { cpu } = a;
  a.emit(cpu.constant(cpu.scratch, BigInt(message)), cpu.store('int', cpu.scratch, channel, ChannelRecord.message));
}

/** Leaves the signal's old value in the scratch register. */
function swapSignal(a: Assembler, channel: Register, field: number, signal: Signal): void {
  const { cpu } = a;
  a.emit(cpu.constant(cpu.scratch, BigInt(signal)), cpu.exchange(cpu.scratch, channel, field));
}

/** Calls the channel's target with its arguments, and stores the results and `errno`. */
export function makeInvoke(context: GlueContext): bigint {
  return routine(context, (a, channel) => {
    const { cpu } = a;
    const [, source, count] = cpu.argumentRegisters;
    const copied = new Label();
    a.emit(cpu.load('int', count, channel, ChannelRecord.stackBytes));
    a.jumpIf(count, 'equal', 0, copied);
    a.emit(cpu.subtract(cpu.stackPointer, count), cpu.load('pointer', source, channel, ChannelRecord.stack));
    a.call(context.libc('memcpy'), [cpu.stackPointer, 0]);
    a.mark(copied);
    moveRegisters(a, 'load', 'arguments', channel);
    a.emit(cpu.load('pointer', cpu.scratch, channel, ChannelRecord.target), cpu.call(cpu.scratch));
    moveRegisters(a, 'store', 'results', channel);
    a.call(context.libc('__errno_location'));
    a.emit(cpu.load('int', cpu.scratch, cpu.resultRegisters[0], 0));
    a.emit(cpu.store('int', cpu.scratch, channel, ChannelRecord.errno));
  });
}

/** If Java is asleep, it is woken through the pipe `doorbell`. */
function signalJava(context: GlueContext, a: Assembler, channel: Register, doorbell: number): void {
  const done = new Label();
  swapSignal(a, channel, ChannelRecord.toJava, Signal.Full);
  a.jumpIf(a.cpu.scratch, 'unequal', Signal.Asleep, done);
  a.call(context.libc('write'), BigInt(doorbell), [channel, ChannelRecord.self], INT_BYTES);
  a.mark(done);
}

function awaitJava(context: GlueContext, a: Assembler, channel: Register, spins: number): void {
  const { cpu } = a;
  const [left] = cpu.argumentRegisters;
  const signalled = new Label();
  const readSignal = cpu.load('int', cpu.scratch, channel, ChannelRecord.toC);
  a.emit(cpu.constant(left, BigInt(spins)));
  const spin = a.mark();
  a.emit(readSignal);
  a.jumpIf(cpu.scratch, 'equal', Signal.Full, signalled);
  a.emit(cpu.pause, cpu.offset(left, left, -1));
  a.jumpIf(left, 'unequal', 0, spin);

  swapSignal(a, channel, ChannelRecord.toC, Signal.Asleep);
  a.jumpIf(cpu.scratch, 'equal', Signal.Full, signalled);
  // A signal of the system's can end the wait early.
  const sleep = a.mark();
  a.call(context.libc('sem_wait'), [channel, ChannelRecord.semaphore]);
  a.emit(readSignal);
  a.jumpIf(cpu.scratch, 'unequal', Signal.Full, sleep);
  a.mark(signalled);
  // Being a swap, this also orders the reads of the channel after the signal.
  swapSignal(a, channel, ChannelRecord.toC, Signal.Empty);
}

/** Sends Java the channel's message, and makes the calls that Java asks for until it says `Return`. */
export function makeAskJava(context: GlueContext, invoke: bigint, doorbell: number, spins: number): bigint {
  return routine(context, (a, channel) => {
    const done = new Label();
    const again = a.mark();
    signalJava(context, a, channel, doorbell);
    awaitJava(context, a, channel, spins);
    a.emit(a.cpu.load('int', a.cpu.scratch, channel, ChannelRecord.message));
    a.jumpIf(a.cpu.scratch, 'equal', Message.Return, done);
    a.call(invoke, [channel, 0]);
    setMessage(a, channel, Message.Return);
    a.jump(again);
    a.mark(done);
  });
}

/** The life of a thread that makes a Java thread's calls. */
export function makeThreadBody(context: GlueContext, key: bigint, askJava: bigint): bigint {
  return routine(context, (a, channel) => {
    a.call(context.libc('pthread_setspecific'), key, [channel, 0]);
    setMessage(a, channel, Message.Return);
    a.call(askJava, [channel, 0]);
  });
}

/** The destructor of the key, which the C library runs when a thread that has a channel ends. */
export function makeThreadEnd(context: GlueContext, doorbell: number): bigint {
  return routine(context, (a, channel) => {
    setMessage(a, channel, Message.Ended);
    signalJava(context, a, channel, doorbell);
  });
}

function findChannel(context: GlueContext, a: Assembler, channel: Register, shared: SharedByThreads): void {
  const { cpu } = a;
  const found = new Label();
  a.call(context.libc('pthread_getspecific'), shared.key);
  a.emit(cpu.offset(channel, cpu.resultRegisters[0], 0));
  a.jumpIf(channel, 'unequal', 0, found);
  const wait = a.mark();
  a.call(context.libc('sem_wait'), shared.spareSemaphore);
  a.emit(cpu.constant(cpu.scratch, shared.spareChannel), cpu.exchange(channel, cpu.scratch, 0));
  a.jumpIf(channel, 'equal', 0, wait);
  a.emit(cpu.constant(cpu.scratch, shared.base), cpu.add(channel, cpu.scratch));
  a.call(context.libc('pthread_setspecific'), shared.key, [channel, 0]);
  a.mark(found);
}

/** Function pointers that any thread may call. Each passes its registers and its number, from `first` on, to Java. */
export function makeCallbackStubs(
  context: GlueContext,
  shared: SharedByThreads,
  first: number,
  count: number,
): bigint[] {
  const { cpu } = context;
  const { scratch, stackPointer, preserved: channel } = cpu;
  const a = new Assembler(cpu);
  // The locals are the registers, and above them the stub's number.
  const entry = a.routine(REGISTERS_BYTES + 2 * SLOT_BYTES, () => {
    a.emit(cpu.store('int', scratch, stackPointer, REGISTERS_BYTES));
    moveRegisters(a, 'store', 'arguments', stackPointer);
    findChannel(context, a, channel, shared);
    a.call(context.libc('memcpy'), [channel, 0], [stackPointer, 0], BigInt(REGISTERS_BYTES));
    a.emit(
      cpu.load('int', scratch, stackPointer, REGISTERS_BYTES),
      cpu.store('int', scratch, channel, ChannelRecord.callback),
      cpu.offset(scratch, cpu.framePointer, CALLERS_ARGUMENTS),
      cpu.store('pointer', scratch, channel, ChannelRecord.stack),
    );
    setMessage(a, channel, Message.Call);
    a.emit(
      cpu.offset(cpu.argumentRegisters[0], channel, 0),
      cpu.load('pointer', scratch, channel, ChannelRecord.askJava),
      cpu.call(scratch),
    );
    moveRegisters(a, 'load', 'results', channel);
  });
  const stubs = Array.from({ length: count }, (_, index) => {
    const { position } = a;
    a.emit(cpu.constant(scratch, BigInt(first + index)));
    a.jump(entry);
    return position;
  });
  const start = context.install(a.finish());
  return stubs.map((position) => start + BigInt(position));
}
