/**
 * The compiled code that is in use.
 *
 *     compiled → installed → retired → disposed
 *
 * Retired code gets no new activations, and is disposed of at the next safepoint, when it has none left.
 */

import { CELL_BYTES } from '../interpreter/cells.ts';
import { CodeRecord, LoopEntry, MethodRecord } from '../memory/layout.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { Owner } from '../runtime/classes/owner.ts';
import { Registry } from '../runtime/classes/registry.ts';
import { trySelect } from '../runtime/linking/selection.ts';
import type { Vm } from '../runtime/vm.ts';
import { POLL_INTERVAL } from './backend/function-emitter.ts';
import type { Origin } from './code-module.ts';
import { type CallSlot, CompiledCode, type Site } from './compiled-code.ts';
import type { MethodStates } from './method-state.ts';
import { DIRECT_DISPATCH, MAX_CODE_BYTES, MAX_LIVE_CODE } from './policy.ts';

export class CodeCache {
  readonly sites = new Registry<Site>();
  readonly byId = new Registry<CompiledCode>();
  /** Oldest first. */
  readonly installed = new Set<CompiledCode>();
  private readonly byBound = new WeakMap<JavaClass, Set<CompiledCode>>();
  private readonly byCallSite = new Map<number, Set<CompiledCode>>();
  private retired: CompiledCode[] = [];
  private installedBytes = 0;
  private directDispatchers = 0;

  constructor(
    private readonly vm: Vm,
    private readonly states: MethodStates,
    private readonly announce: (code: CompiledCode, event: string) => void,
  ) {}

  create(method: JavaMethod, loopBci: number | undefined): CompiledCode {
    const code = new CompiledCode(this.vm, this.sites, method, loopBci);
    code.id = this.byId.add(code);
    return code;
  }

  /** Whether one more module may import the table of all code. */
  grantDirectDispatch(): boolean {
    return this.vm.core.table.length <= DIRECT_DISPATCH.tableSize && this.directDispatchers++ < DIRECT_DISPATCH.modules;
  }

  /** For code that was never installed. */
  discard(code: CompiledCode, unloaded?: ReadonlySet<Owner>): void {
    code.dispose(unloaded);
    this.byId.remove(code.id);
  }

  install(code: CompiledCode, origin: Origin, event = ''): void {
    const { memory, core } = this.vm;
    const state = this.states.of(code.method);
    const entry = origin.module.exports[origin.name];
    if (code.loopBci === undefined) origin.module.methods.set(origin.name, code.method);
    code.origin = origin;
    code.entry = entry;
    code.tableIndex = core.addCode(entry);
    memory.setWord(code.record + CodeRecord.countdown, POLL_INTERVAL);
    if (code.loopBci === undefined) state.code = code;
    else state.loopCode.set(code.loopBci, code);
    this.publish(code.method);
    for (const { bound } of code.hierarchyAssumptions)
      this.byBound.set(bound, (this.byBound.get(bound) ?? new Set()).add(code));
    for (const hash of code.callSites) this.byCallSite.set(hash, (this.byCallSite.get(hash) ?? new Set()).add(code));
    this.connect(code, entry);
    this.installed.add(code);
    this.installedBytes += code.bytes;
    this.announce(code, event);
    for (const oldest of this.installed) {
      if (this.installedBytes <= MAX_CODE_BYTES && this.installed.size <= MAX_LIVE_CODE) break;
      this.retire(oldest, 'the code cache is full');
    }
  }

  /** Has all calls of installed code go to a copy of it, which calls through these slots. */
  move(code: CompiledCode, entry: WebAssembly.ExportValue, links: readonly CallSlot[]): void {
    code.entry = entry;
    code.isRegrouped = true;
    this.vm.core.table.set(code.tableIndex, entry);
    code.links.push(...links);
    this.connect(code, entry);
  }

  /** Registers the slots through which the code calls, and points those of its callers at its entry. */
  private connect({ links, loopBci, method }: CompiledCode, entry: WebAssembly.ExportValue): void {
    for (const link of links) this.states.of(link.callee).links.add(link);
    if (loopBci === undefined) for (const { table, slot } of this.states.of(method).links) table.set(slot, entry);
  }

  /** What the code assumes stays registered, since activations of it may go on. */
  retire(code: CompiledCode, reason: string): void {
    if (code.isRetired) return;
    const { memory, core } = this.vm;
    const state = this.states.of(code.method);
    code.isRetired = true;
    code.entry = undefined;
    code.origin = undefined;
    memory.setWord(code.record + CodeRecord.isRetired, 1);
    memory.setWord(code.record + CodeRecord.countdown, 0);
    if (code.loopBci === undefined) state.code = undefined;
    else state.loopCode.delete(code.loopBci);
    this.publish(code.method);
    core.removeCode(code.tableIndex);
    for (const link of code.links) this.states.of(link.callee).links.delete(link);
    this.installed.delete(code);
    this.installedBytes -= code.bytes;
    this.retired.push(code);
    this.announce(code, `made not entrant: ${reason}`);
  }

  disposeRetired(unloaded?: ReadonlySet<Owner>): void {
    for (const code of this.retired) {
      for (const { bound } of code.hierarchyAssumptions) this.byBound.get(bound)?.delete(code);
      for (const hash of code.callSites) {
        this.byCallSite.get(hash)?.delete(code);
        if (this.byCallSite.get(hash)?.size === 0) this.byCallSite.delete(hash);
      }
      // A running activation may have written its own count back.
      this.vm.memory.setWord(code.record + CodeRecord.countdown, 0);
      this.discard(code, unloaded);
    }
    this.retired = [];
  }

  classAdded(type: JavaClass): void {
    if (type.isAbstract && !type.component) return;
    for (let bound = type.superclass; bound; bound = bound.superclass) {
      for (const code of this.byBound.get(bound) ?? []) {
        const isBroken = code.hierarchyAssumptions.some(
          (each) => each.bound === bound && trySelect(type, each.resolved) !== each.target,
        );
        if (isBroken) this.invalidate(code, `${type.binaryName} was loaded`);
      }
    }
  }

  /** Called at a safepoint. */
  classRedefined(type: JavaClass): void {
    for (const code of this.installed) {
      if (code.sources?.has(type) ?? true) this.retire(code, `${type.binaryName} was redefined`);
    }
  }

  callSiteChanged(hash: number): void {
    for (const code of this.byCallSite.get(hash) ?? []) this.invalidate(code, 'a call site has a new target');
  }

  /** Called at a safepoint. */
  ownersUnloaded(owners: ReadonlySet<Owner>): void {
    for (const code of this.installed) {
      if ([...code.owners].some((owner) => owners.has(owner))) this.retire(code, 'a class was unloaded');
    }
    this.disposeRetired(owners);
  }

  /** The code is wrong from now on, so its activations must not go on either. */
  private invalidate(code: CompiledCode, reason: string): void {
    const { engine, memory } = this.vm;
    this.retire(code, reason);
    memory.setWord(code.record + CodeRecord.countdown, 0);
    if (!engine.isAtSafepoint) engine.interrupt(false);
  }

  /** Tells the interpreter what code a method has now. */
  private publish(method: JavaMethod): void {
    const { memory } = this.vm;
    const { code, loopCode } = this.states.of(method);
    memory.setWord(method.record + MethodRecord.compiled, code?.tableIndex ?? 0);
    let list = 0;
    for (const [bci, each] of loopCode) {
      memory.setWord(each.loopEntry + LoopEntry.next, list);
      memory.setWord(each.loopEntry + LoopEntry.pc, method.cells + bci * CELL_BYTES);
      memory.setWord(each.loopEntry + LoopEntry.compiled, each.tableIndex);
      list = each.loopEntry;
    }
    memory.setWord(method.record + MethodRecord.loopEntries, list);
  }
}
