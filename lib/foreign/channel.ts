/** Java's view of a channel: the registers and the stack of the call that is being passed. */
import { type Address, alignUp } from '../memory/address-map.ts';
import type { Memory } from '../memory/memory.ts';
import { noRoomForThread } from '../runtime/limits.ts';
import type { Vm } from '../runtime/vm.ts';
import { CRuntime } from './c-runtime.ts';
import { ChannelRecord, type Message, SLOT_BYTES } from './machine/channel-record.ts';

/** Where a value is passed. The index is a register's number, or an offset in the stack arguments. */
export interface Place {
  readonly storage: 'integer' | 'vector' | 'stack';
  readonly index: number;
}

const STACK_ALIGNMENT = 16;
const HIGH_WORD = 2 ** 32;

/** A place's offset in a channel. For the stack, that is where an outgoing argument belongs. */
export function offsetOfPlace({ storage, index }: Place): number {
  if (storage === 'stack') return ChannelRecord.outgoing + index;
  return (storage === 'integer' ? ChannelRecord.integers : ChannelRecord.vectors) + index * SLOT_BYTES;
}

/** Moves 64 bits without making a bigint, and without changing the payload of a NaN. */
export function copySlot({ words }: Memory, target: Address, source: Address): void {
  words[target >>> 2] = words[source >>> 2];
  words[(target >>> 2) + 1] = words[(source >>> 2) + 1];
}

/** The address of a function, which a number can hold. */
export function codeAddressIn(memory: Memory, slot: Address): number {
  return memory.word(slot + Uint32Array.BYTES_PER_ELEMENT) * HIGH_WORD + memory.word(slot);
}

export class Channel {
  readonly record: Address;
  /** The record's address for C. */
  readonly pointer: bigint;
  protected readonly memory: Memory;

  /** `askJava` is the function through which a callback on this channel's thread reaches Java. */
  constructor(
    protected readonly vm: Vm,
    askJava: bigint,
  ) {
    this.memory = vm.memory;
    this.record = vm.native.allocate(ChannelRecord.SIZE);
    if (this.record === 0) throw noRoomForThread();
    this.pointer = vm.state(CRuntime).pointerTo(this.record);
    this.setSlot(ChannelRecord.askJava, askJava);
    this.memory.setWord(this.record + ChannelRecord.self, this.record);
  }

  get message(): Message {
    return this.memory.word(this.record + ChannelRecord.message);
  }

  get callback(): number {
    return this.memory.word(this.record + ChannelRecord.callback);
  }

  get errno(): number {
    return this.memory.word(this.record + ChannelRecord.errno);
  }

  slot(offset: number): bigint {
    return this.memory.data.getBigInt64(this.record + offset, true);
  }

  setSlot(offset: number, value: bigint): void {
    this.memory.data.setBigInt64(this.record + offset, value, true);
  }

  /** Says what to call, and how many bytes of arguments lie at `stack`, which is the channel's own room by default. */
  setCall(target: number, stackBytes: number, stack?: bigint): void {
    const { memory, record } = this;
    memory.setWord(record + ChannelRecord.target, target % HIGH_WORD);
    memory.setWord(record + ChannelRecord.target + Uint32Array.BYTES_PER_ELEMENT, target / HIGH_WORD);
    memory.setWord(record + ChannelRecord.stackBytes, alignUp(stackBytes, STACK_ALIGNMENT));
    if (stackBytes > 0) this.setSlot(ChannelRecord.stack, stack ?? this.pointer + BigInt(ChannelRecord.outgoing));
  }

  /** In a callback, the address of an argument in the linear memory. One from C's stack is copied there first. */
  incoming(place: Place): Address {
    if (place.storage !== 'stack') return this.record + offsetOfPlace(place);
    const copy = this.record + ChannelRecord.outgoing;
    const source = this.slot(ChannelRecord.stack) + BigInt(place.index);
    this.memory.bytes.set(this.vm.nativeMemory.view(source, SLOT_BYTES), copy);
    return copy;
  }
}
