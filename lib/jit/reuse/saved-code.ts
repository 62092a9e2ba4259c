/**
 * Keeps compiled code from one run of a program for the next. A module is saved exactly as it was generated, because
 * the addresses in it point into the class space, which the snapshot restores at the same place. Each function of a
 * module is installed separately, once its method is warm and its observations hold again. Until then the function is
 * marked as retired, so a direct call to it is forwarded to the interpreter.
 */
import { lazy } from '../../host/lazy.ts';
import { type Address, MB } from '../../memory/address-map.ts';
import { CodeRecord } from '../../memory/layout.ts';
import type { JavaMethod } from '../../runtime/classes/java-method.ts';
import type { Vm } from '../../runtime/vm.ts';
import { onlyTarget } from '../class-hierarchy.ts';
import type { CodeCache } from '../code-cache.ts';
import { CodeModule, type ModuleParts } from '../code-module.ts';
import { CompiledCode } from '../compiled-code.ts';
import type { MethodStates } from '../method-state.ts';
import { type Observations, type Observed, observeAgain } from './observations.ts';
import { encodeSites, restoreSites } from './saved-sites.ts';

const v8 = lazy<typeof import('node:v8')>('node:v8');

/** Of WebAssembly. Modules beyond it are not kept. */
const MAX_SAVED_BYTES = 16 * MB;

/** Classes and methods are named by id, and objects by their numbers among the observations. */
interface SavedFunction {
  readonly id: number;
  readonly method: number;
  readonly loopBci: number | undefined;
  readonly exportName: string;
  readonly record: Address;
  readonly loopEntry: Address;
  readonly bytes: number;
  readonly observed: Observed;
  readonly hierarchy: readonly (readonly [bound: number, resolved: number, target: number])[];
  readonly callSites: readonly number[];
  /** The root slots from which the code loads objects, and whether each is the code's own. */
  readonly slots: readonly (readonly [slot: Address, object: number, isOwn: boolean])[];
  /** The slots of the module's table through which it calls methods. */
  readonly links: readonly (readonly [slot: number, callee: number])[];
  readonly sites: Int32Array;
}

interface SavedModule {
  readonly parts: ModuleParts;
  readonly functions: readonly SavedFunction[];
  /** Those of all its functions, kept or not. */
  readonly records: readonly Address[];
}

/** What is read at first. A module is itself serialized, and is read when one of its methods is warm. */
interface Contents {
  readonly lastCodeId: number;
  readonly lastSiteId: number;
  readonly modules: readonly { readonly methods: readonly number[]; readonly serialized: Uint8Array }[];
}

/** A module of this run or an earlier one. */
class KeptModule {
  instance: CodeModule | undefined;
  /** By `SavedFunction.id`, the functions that this run has installed. */
  readonly installed = new Map<number, CompiledCode>();

  constructor(
    readonly methods: readonly number[],
    readonly serialized: Uint8Array | undefined,
    public content?: SavedModule,
  ) {}

  open(): SavedModule {
    this.content ??= v8().deserialize(this.serialized as Uint8Array);
    return this.content as SavedModule;
  }
}

export interface NewFunction {
  readonly code: CompiledCode;
  readonly exportName: string;
  readonly observations: Observations;
}

export class SavedCode {
  private readonly modules: KeptModule[] = [];
  private readonly byMethod = new Map<number, KeptModule[]>();
  private readonly fresh: CompiledCode[] = [];
  private keptBytes = 0;

  /** Must come before any compilation, since the numbers in saved code are reserved here. */
  constructor(
    private readonly vm: Vm,
    private readonly states: MethodStates,
    private readonly cache: CodeCache,
    earlier: Buffer | undefined,
  ) {
    const contents = earlier && contentsOf(earlier);
    if (!contents) return;
    this.keptBytes = earlier.length;
    cache.byId.reserve(contents.lastCodeId);
    cache.sites.reserve(contents.lastSiteId);
    for (const { methods, serialized } of contents.modules) {
      const module = new KeptModule(methods, serialized);
      this.modules.push(module);
      for (const method of methods) this.byMethod.set(method, [module, ...(this.byMethod.get(method) ?? [])]);
    }
  }

  get unsavedCount(): number {
    return this.fresh.filter(({ isRetired }) => !isRetired).length;
  }

  /** Installs whatever code of the method can be used by now, and with it that of the methods compiled beside it. */
  installFor(method: JavaMethod): void {
    for (const module of this.byMethod.get(method.id) ?? []) {
      const { functions } = module.open();
      const own = functions.filter((saved) => saved.method === method.id && this.tryInstall(module, saved));
      if (own.length > 0) for (const saved of functions) this.tryInstall(module, saved);
    }
  }

  /** Called as soon as the functions are installed, while the objects that they observed are where they were. */
  add(parts: ModuleParts, functions: readonly NewFunction[]): void {
    const kept = functions.filter(({ observations }) => observations.isRepeatable);
    const isInClassSpace = functions.every(({ code }) => this.vm.archive.holds(code.method.holder));
    if (kept.length === 0 || !isInClassSpace || this.keptBytes > MAX_SAVED_BYTES) return;
    this.keptBytes += parts.bytes.length;
    const content = { parts, functions: kept.map(saveFunction), records: functions.map(({ code }) => code.record) };
    const module = new KeptModule([], undefined, content);
    for (const { code } of kept) module.installed.set(code.id, code);
    this.fresh.push(...kept.map(({ code }) => code));
    this.modules.push(module);
  }

  serialize(): Uint8Array {
    const modules = this.modules.flatMap((module) => this.serializeModule(module) ?? []);
    if (modules.length === 0) return new Uint8Array();
    const { byId, sites } = this.cache;
    return v8().serialize({ lastCodeId: byId.lastId, lastSiteId: sites.lastId, modules } satisfies Contents);
  }

  /** Leaves out what was retired, whose numbers and slots may have gone to other code since. */
  private serializeModule({ methods, serialized, content, installed }: KeptModule): Contents['modules'][0] | undefined {
    const isRetired = ({ id }: SavedFunction): boolean => installed.get(id)?.isRetired === true;
    if (serialized && !content?.functions.some(isRetired)) return { methods, serialized };
    const functions = (content as SavedModule).functions.filter((saved) => !isRetired(saved));
    if (functions.length === 0) return undefined;
    return {
      methods: [...new Set(functions.map(({ method }) => method))],
      serialized: v8().serialize({ ...content, functions }),
    };
  }

  private tryInstall(module: KeptModule, saved: SavedFunction): boolean {
    const { vm, cache, states } = this;
    const { classes, memory, heap } = vm;
    const method = module.installed.has(saved.id) ? undefined : classes.methods.find(saved.method);
    if (!method) return false;
    const state = states.of(method);
    if (saved.loopBci === undefined ? state.code : state.loopCode.has(saved.loopBci)) return false;
    const objects = observeAgain(vm, saved.observed);
    if (!objects) return false;
    const assumptions = saved.hierarchy.map(([bound, resolved, target]) => ({
      bound: classes.all.get(bound),
      resolved: classes.methods.get(resolved),
      target: classes.methods.get(target),
    }));
    if (assumptions.some(({ bound, resolved, target }) => onlyTarget(classes, bound, resolved) !== target))
      return false;
    const instance = this.instantiate(module);
    if (!instance) return false;

    const code = new CompiledCode(vm, cache.sites, method, saved.loopBci, saved);
    code.id = saved.id;
    code.bytes = saved.bytes;
    code.hierarchyAssumptions.push(...assumptions);
    code.callSites.push(...saved.callSites.map((object) => heap.identityHash(objects[object])));
    for (const [slot, object, isOwn] of saved.slots) code.restoreSlot(slot, objects[object], isOwn);
    for (const [slot, callee] of saved.links) code.links.push(instance.link(slot, classes.methods.get(callee), states));
    restoreSites(vm, code, saved.sites);
    memory.setWord(code.record + CodeRecord.isRetired, 0);
    cache.byId.set(code.id, code);
    cache.install(code, { module: instance, name: saved.exportName }, 'from an earlier run');
    module.installed.set(saved.id, code);
    return true;
  }

  /** Undefined if the module wants the table of all code and may no longer have it. */
  private instantiate(module: KeptModule): CodeModule | undefined {
    const { memory } = this.vm;
    const { parts, records } = module.open();
    if (module.instance || (parts.dispatchesDirectly && !this.cache.grantDirectDispatch())) return module.instance;
    for (const record of records) {
      memory.setWord(record + CodeRecord.isRetired, 1);
      memory.setWord(record + CodeRecord.countdown, 0);
    }
    module.instance = new CodeModule(this.vm, parts);
    return module.instance;
  }
}

/** Undefined if another engine wrote them, as Bun and Node serialize differently. */
function contentsOf(serialized: Buffer): Contents | undefined {
  try {
    return v8().deserialize(serialized);
  } catch {
    return undefined;
  }
}

function saveFunction({ code, exportName, observations }: NewFunction): SavedFunction {
  const { id, method, loopBci, record, loopEntry, bytes } = code;
  return {
    id,
    method: method.id,
    loopBci,
    exportName,
    record,
    loopEntry,
    bytes,
    observed: observations.save(),
    hierarchy: code.hierarchyAssumptions.map(({ bound, resolved, target }) => [bound.id, resolved.id, target.id]),
    callSites: observations.callSites,
    slots: [...code.loadedObjects].map(([slot, object]) => [slot, observations.numberOf(object), code.owns(slot)]),
    links: code.links.map(({ slot, callee }) => [slot, callee.id]),
    sites: encodeSites(code.sitesById()),
  };
}
