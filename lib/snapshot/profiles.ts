/** What the training counted says nothing of a user's program, so the library's snapshot leaves it out. */
import { decodeAll } from '../bytecode/instruction.ts';
import { BranchCell, CaseCell, CELL_BYTES, SwitchCell } from '../interpreter/cells.ts';
import { MethodRecord } from '../memory/layout.ts';
import type { Archive, WordWriter } from '../runtime/archive-interface.ts';
import { TICK_INTERVAL } from '../runtime/traps.ts';
import type { Vm } from '../runtime/vm.ts';

export function forgetProfiles({ classes }: Vm, archive: Archive, copy: WordWriter): void {
  for (const { holder, record, code, cells } of classes.methods.values()) {
    if (!code || cells === 0 || !archive.holds(holder)) continue;
    copy.setWord(record + MethodRecord.pastHeat, 0);
    copy.setWord(record + MethodRecord.countdown, TICK_INTERVAL);
    for (const { row, bci, cases } of decodeAll(code.bytes)) {
      const cell = cells + bci * CELL_BYTES;
      if (row.form === 'goto' || row.form === 'branch') copy.setWord(cell + BranchCell.taken, 0);
      if (row.form === 'branch') copy.setWord(cell + BranchCell.notTaken, 0);
      if (row.form !== 'tableSwitch' && row.form !== 'lookupSwitch') continue;
      for (let position = 0; position <= cases.length; position++) {
        copy.setWord(cell + SwitchCell.cases + position * CaseCell.SIZE + CaseCell.count, 0);
      }
    }
  }
}
