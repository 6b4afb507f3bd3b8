import { isNumeric } from '../../base/columns.ts';
import type { DateOrder } from '../../base/date-spellings.ts';
import { name } from '../../base/quote.ts';
import { firstOf, matches } from '../../base/sql-patterns.ts';
import { numberFormats } from '../../catalog/field-format.ts';
import type { FileConfig } from '../../catalog/file-config.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { amountWarnings } from './amount-warnings.ts';
import { cellOf, type FileColumn, gatherEvidence, isWhole } from './evidence.ts';
import { type Inference, inferDateOrder, inferDecimalMark } from './infer-conventions.ts';
import { findMonths, type Months } from './month-names.ts';
import type { DecimalMark } from './number-spellings.ts';

/** How one file writes its numbers and dates. What the file does not show is left unset. */
export interface Conventions {
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
  months?: Months;
}

type Settlement =
  { kind: 'settled'; conventions: Conventions; warnings: string[] } | { kind: 'ambiguous'; reason: string };

/**
 * Settles, from all of a file's well-formed rows, whatever the source's config and its fields' formats leave open.
 * `readAs` is the reader's description of the file, which names its delimiter.
 */
export async function settleConventions(
  duckdb: DuckDb,
  from: string,
  columns: FileColumn[],
  config: FileConfig,
  readAs = '',
): Promise<Settlement> {
  const amounts = columns.filter(({ field }) => isNumeric(field.type));
  const moments = columns.filter(({ field }) => ['date', 'timestamp'].includes(field.type));
  if (amounts.length + moments.length === 0) return { kind: 'settled', conventions: {}, warnings: [] };
  const numbers = config.decimal ? [] : amounts.filter(({ field }) => !numberFormats.has(field.format));
  const dates = config.date_order ? [] : moments.filter(({ field }) => field.format === undefined);

  const rows = `FROM ${from} WHERE _error IS NULL`;
  const seen = await quickScan(duckdb, rows, { amounts, moments, numbers });
  const european = readAs.includes('semicolons')
    ? 'semicolons'
    : seen.dottedDates
      ? 'dates such as 31.12.2025'
      : undefined;
  const decimal: Inference<DecimalMark> =
    seen.commas || seen.lonePoints
      ? inferDecimalMark(await gatherEvidence(duckdb, from, numbers, config), european)
      : { choice: seen.points ? '.' : undefined };
  const order = inferDateOrder(await gatherEvidence(duckdb, from, seen.dates ? dates : [], config));

  if ('ambiguity' in decimal || 'ambiguity' in order) {
    const reasons = [decimal, order].flatMap((each) => ('ambiguity' in each ? [each.ambiguity] : []));
    return { kind: 'ambiguous', reason: reasons.join(' ') };
  }
  const months =
    seen.words &&
    (await findMonths(
      duckdb,
      rows,
      moments.map(({ column }) => name(column)),
    ));
  return {
    kind: 'settled',
    conventions: {
      ...(decimal.choice && { decimal: decimal.choice }),
      ...(order.choice && { dateOrder: order.choice }),
      ...(months && { months }),
    },
    warnings: seen.affixes ? await amountWarnings(duckdb, rows, amounts, columns) : [],
  };
}

type Finding = 'commas' | 'points' | 'lonePoints' | 'affixes' | 'dates' | 'dottedDates' | 'words';
type Findings = Partial<Record<Finding, boolean>>;

/** Cheap scans, which are all that a file of ISO dates and plain numbers needs. Canonical columns are spared most. */
async function quickScan(
  duckdb: DuckDb,
  rows: string,
  { amounts, moments, numbers }: Record<'amounts' | 'moments' | 'numbers', FileColumn[]>,
): Promise<Findings> {
  const any = (columns: FileColumn[], test: (cell: string, whole: boolean) => string): string =>
    firstTrue(columns.map((column) => test(cellOf(column), isWhole(column.field))));
  const unknown = (columns: FileColumn[]): FileColumn[] => columns.filter(({ isCanonical }) => !isCanonical);
  const scan = async (tests: Partial<Record<Finding, string>>): Promise<Findings> => {
    const asked = Object.entries(tests).filter(([, test]) => test !== NEVER);
    if (asked.length === 0) return {};
    const [row] = await duckdb.all(
      `SELECT ${asked.map(([finding, test]) => `bool_or(${test}) AS ${name(finding)}`)} ${rows}`,
    );
    return Object.fromEntries(asked.map(([finding]) => [finding, row?.[finding] === true]));
  };
  const fractions = numbers.filter(({ field }) => !isWhole(field));
  const showsPoint = any(fractions, (cell) => matches(cell, String.raw`-?\d*\.(?:\d\d?|\d{4,})`));
  const points =
    showsPoint !== NEVER && (await duckdb.all(`SELECT 1 ${rows} AND ${showsPoint} LIMIT 1`)).length > 0;
  const seen = await scan({
    commas: any(
      unknown(numbers),
      (cell, whole) => `contains(${cell}, ',') OR ${cell} LIKE '${whole ? '%.___%' : '%.%.%'}'`,
    ),
    lonePoints: any(points ? [] : fractions, (cell) => `${cell} LIKE '%.___%'`),
    affixes: any(unknown(amounts), (cell) => `NOT ${matches(cell, '[-0-9., ()]*')}`),
    dates: any(unknown(moments), (cell) => `${cell} NOT LIKE '____-__-%'`),
  });
  const spelled = seen.dates ? moments : [];
  const ofDates = await scan({
    dottedDates: any(spelled, (cell) => `${cell} LIKE '__.__.__%'`),
    words: any(spelled, (cell) => `regexp_matches(${cell}, '[^ -@]{3}')`),
  });
  return { points, ...seen, ...ofDates };
}

const NEVER = 'FALSE';

/** Unlike OR, a CASE stops at the first condition that holds. */
function firstTrue(conditions: string[]): string {
  return firstOf(
    conditions.map((condition) => [condition, 'TRUE']),
    NEVER,
  );
}
