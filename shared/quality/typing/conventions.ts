import { isNumeric } from '../../base/columns.ts';
import type { DateOrder } from '../../base/date-spellings.ts';
import { name } from '../../base/quote.ts';
import { firstOf, matches } from '../../base/sql-patterns.ts';
import type { FileConfig } from '../../catalog/file-config.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { type FileColumn, gatherEvidence, isWhole } from './evidence.ts';
import { type Inference, inferDateOrder, inferDecimalMark } from './infer-conventions.ts';
import type { DecimalMark } from './number-spellings.ts';

/** How one file writes its numbers and dates. What the file does not show is left unset. */
export interface Conventions {
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
}

type Settlement = { kind: 'settled'; conventions: Conventions } | { kind: 'ambiguous'; reason: string };

/** Settles, from all of a file's well-formed rows, whatever the source's config and its fields' formats leave open. */
export async function settleConventions(
  duckdb: DuckDb,
  from: string,
  columns: FileColumn[],
  config: FileConfig,
): Promise<Settlement> {
  const open = columns.filter(({ field }) => field.format === undefined);
  const numbers = config.decimal ? [] : open.filter(({ field }) => isNumeric(field.type));
  const dates = config.date_order
    ? []
    : open.filter(({ field }) => ['date', 'timestamp'].includes(field.type));
  if (numbers.length + dates.length === 0) return { kind: 'settled', conventions: {} };

  const seen = await quickScan(duckdb, from, numbers, dates);
  const decimal: Inference<DecimalMark> = seen.commas
    ? inferDecimalMark(await gatherEvidence(duckdb, from, numbers, config))
    : { choice: seen.points ? '.' : undefined };
  const order = inferDateOrder(await gatherEvidence(duckdb, from, seen.dates ? dates : [], config));

  if ('ambiguity' in decimal || 'ambiguity' in order) {
    const doubts = [decimal, order].flatMap((inference) =>
      'ambiguity' in inference ? [inference.ambiguity] : [],
    );
    return { kind: 'ambiguous', reason: doubts.join(' ') };
  }
  return {
    kind: 'settled',
    conventions: {
      ...(decimal.choice && { decimal: decimal.choice }),
      ...(order.choice && { dateOrder: order.choice }),
    },
  };
}

/** One cheap scan, which is all that a file of ISO dates and plain numbers needs. */
async function quickScan(
  duckdb: DuckDb,
  from: string,
  numbers: FileColumn[],
  dates: FileColumn[],
): Promise<Record<'commas' | 'points' | 'dates', boolean>> {
  const any = (columns: FileColumn[], test: (cell: string, whole: boolean) => string): string =>
    firstTrue(columns.map(({ column, field }) => test(name(column), isWhole(field))));
  const rows = `FROM ${from} WHERE _error IS NULL`;
  const [row] = await duckdb.all(`
    SELECT
      bool_or(${any(numbers, (cell, whole) => `contains(${cell}, ',') OR ${cell} LIKE '${whole ? '%.___%' : '%.%.%'}'`)}) AS commas,
      bool_or(${any(dates, (cell) => `${cell} NOT LIKE '____-__-%'`)}) AS dates,
      (SELECT TRUE ${rows} AND ${any(
        numbers.filter(({ field }) => !isWhole(field)),
        (cell) => matches(cell, String.raw`-?\d*\.(?:\d\d?|\d{4,})`),
      )} LIMIT 1) AS points
    ${rows}`);
  return { commas: row?.commas === true, points: row?.points === true, dates: row?.dates === true };
}

/** Unlike OR, a CASE stops at the first condition that holds. */
function firstTrue(conditions: string[]): string {
  return firstOf(
    conditions.map((condition) => [condition, 'TRUE']),
    'FALSE',
  );
}
