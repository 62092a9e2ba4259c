/**
 * There are tens of thousands of combinations of formats and rules, and a program uses a few. So each loop is generated
 * and compiled when it is first needed.
 */
import type { NativeInterface } from '../../../lib/runtime/native-interface.ts';
import { ModuleBuilder, type Routine } from '../../../lib/wasm/module-builder.ts';

/** A compiled loop, which takes the address of its record. */
export type Loop = (record: number) => void;

/** A step in the tree of a generator and its arguments, which are compared by identity. */
interface Node {
  readonly children: Map<unknown, Node>;
  loop?: Loop;
}

export class LoopCache {
  private readonly root: Node = { children: new Map() };

  constructor(private readonly vm: NativeInterface) {}

  get<Args extends unknown[]>(generate: (...args: Args) => Routine, ...args: Args): Loop {
    let node = childOf(this.root, generate);
    for (const arg of args) node = childOf(node, arg);
    node.loop ??= this.compile(generate(...args));
    return node.loop;
  }

  private compile(routine: Routine): Loop {
    const builder = new ModuleBuilder([]);
    builder.export(routine);
    return this.vm.nativeMemory.instantiate(builder.build())[routine.name] as Loop;
  }
}

function childOf({ children }: Node, key: unknown): Node {
  let child = children.get(key);
  if (!child) {
    child = { children: new Map() };
    children.set(key, child);
  }
  return child;
}
