/**
 * Running code counts calls and loop turns between its reports to the scheduler, but one call of an intrinsic can go through
 * megabytes. So such work is added up as well, and its caller reports early when there has been much of it.
 */
import { MB } from '../memory/address-map.ts';
import { Control } from '../memory/layout.ts';
import { type Expr, type Operand, word } from '../wasm/expression.ts';
import type { FunctionBuilder } from '../wasm/function-builder.ts';

const BYTES_BETWEEN_REPORTS = MB;

export function emitBulkWork(f: FunctionBuilder, bytes: Operand): void {
  f.setWord(Control.bulkBytes, 0, word(Control.bulkBytes).add(bytes));
}

export const isReportOverdue: Expr = word(Control.bulkBytes).gtU(BYTES_BETWEEN_REPORTS);
