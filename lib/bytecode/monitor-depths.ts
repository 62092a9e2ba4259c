import type { Code } from '../classfile/attributes.ts';
import { Instruction, lengthAt } from './instruction.ts';
import { opcodeNamed } from './table.ts';

const MONITOR_OPCODES = [opcodeNamed('monitorenter'), opcodeNamed('monitorexit')];

export interface MonitorDepths {
  /** By bytecode index, how many monitors the method's own instructions have entered and not left. */
  readonly depths: ReadonlyMap<number, number>;
  /** Whether all paths agree on those numbers, and each return finds 0. Compilers emit no other code. */
  readonly isBalanced: boolean;
}

export function monitorDepths(code: Code): MonitorDepths {
  const depths = new Map([[0, 0]]);
  let isBalanced = true;
  for (const [at, depth] of depths) {
    const instruction = new Instruction(code.bytes, at);
    const { form } = instruction.row;
    const after = depth + Number(form === 'monitorEnter') - Number(form === 'monitorExit');
    isBalanced &&= after >= 0 && (form !== 'return' || after === 0);
    for (const next of [...instruction.jumpTargets, ...(instruction.fallsThrough ? [instruction.next] : [])]) {
      if (!depths.has(next)) depths.set(next, after);
      isBalanced &&= depths.get(next) === after;
    }
    for (const { start, end, target } of code.handlers) {
      if (at >= start && at < end && !depths.has(target)) depths.set(target, depth);
    }
  }
  return { depths, isBalanced };
}

export function hasUnbalancedMonitors(code: Code): boolean {
  return usesMonitors(code.bytes) && !monitorDepths(code).isBalanced;
}

/** Most long methods have such a byte among their operands. */
function usesMonitors(bytes: Buffer): boolean {
  const last = Math.max(...MONITOR_OPCODES.map((opcode) => bytes.lastIndexOf(opcode)));
  for (let bci = 0; bci <= last; bci += lengthAt(bytes, bci)) {
    if (MONITOR_OPCODES.includes(bytes[bci])) return true;
  }
  return false;
}
