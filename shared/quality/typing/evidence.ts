import {
  type DateOrder,
  eitherOrder,
  onlyInOrder,
  sameInEitherOrder,
  shortYearFirst,
} from '../../base/date-spellings.ts';
import { name, text } from '../../base/quote.ts';
import { type Branch, firstOf, matches } from '../../base/sql-patterns.ts';
import type { Field } from '../../catalog/field.ts';
import type { FileConfig } from '../../catalog/file-config.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { namedNull } from './nulls.ts';
import {
  ambiguousNumber,
  type DecimalMark,
  digitsWith,
  scientific,
  withAffixes,
} from './number-spellings.ts';

export interface FileColumn {
  column: string;
  field: Field;
  /** Every cell is null or canonical text of the field's type. */
  isCanonical?: boolean;
}

/**
 * What a cell says of its file. A mark or an order: only that one can read it. `either`: both can, and differ.
 * `lone point`: 1.234 where both fit. `point in integer`: 1.234 where only thousands fit, unless it is a mistake.
 * `small integer`: 980, which needs no separator. `same`: a date on which both year-last orders agree.
 */
export type FormatHint =
  DecimalMark | DateOrder | 'either' | 'lone point' | 'point in integer' | 'small integer' | 'same';

/** The cells of one column that show the same thing, and the first of them. */
export interface Evidence {
  shows: FormatHint;
  /** Dates that may begin with a two-digit year. */
  mayBeYearFirst: boolean;
  /** Numbers whose last digit is 0. */
  endsInZero: boolean;
  column: string;
  cells: number;
  line: number;
  value: string;
}

export function isWhole({ type }: Field): boolean {
  return type === 'integer' || type === 'long';
}

/** SQL for a column's cells, less a percent sign, which says nothing of the decimal mark. */
export function cellOf({ column, field }: FileColumn): string {
  return field.format === 'percent' ? `replace(${name(column)}, '%', '')` : name(column);
}

export async function gatherEvidence(
  duckdb: DuckDb,
  from: string,
  columns: FileColumn[],
  config: FileConfig,
): Promise<Evidence[]> {
  const evidence: Evidence[] = [];
  for (const { column, field } of columns) {
    const cell = cellOf({ column, field });
    const named = namedNull(name(column), config);
    const isDate = field.type === 'date' || field.type === 'timestamp';
    const trait = matches(cell, isDate ? `(?i)${shortYearFirst}` : String.raw`(?s).*0\D*`);
    const tests = isDate ? dateTests(cell) : numberTests(cell, field);
    const shows = firstOf([
      ...(named ? [[named, 'NULL'] satisfies Branch] : []),
      ...tests.map(([condition, showing]): Branch => [condition, showing ? text(showing) : 'NULL']),
    ]);
    const rows = await duckdb.all(`
      SELECT shows, trait, count(*) AS cells, min(line) AS line, arg_min(cell, line) AS value
      FROM (SELECT ${shows} AS shows, ${trait} AS trait, ${cell} AS cell, _line AS line FROM ${from} WHERE _error IS NULL)
      GROUP BY shows, trait`);
    for (const { shows, trait, cells, line, value } of rows.filter((row) => row.shows !== null)) {
      evidence.push({
        shows: shows as FormatHint,
        mayBeYearFirst: isDate && trait === true,
        endsInZero: !isDate && trait === true,
        column,
        cells: Number(cells),
        line: Number(line),
        value: String(value).trim(),
      });
    }
  }
  return evidence.sort((a, b) => a.line - b.line);
}

type Test = [condition: string, shows: FormatHint | undefined];

function dateTests(cell: string): Test[] {
  return [
    [matches(cell, `(?i)${onlyInOrder('dmy')}`), 'dmy'],
    [matches(cell, `(?i)${onlyInOrder('mdy')}`), 'mdy'],
    [`${matches(cell, `(?i)${eitherOrder}`)} AND NOT ${matches(cell, sameInEitherOrder)}`, 'either'],
    [matches(cell, `(?i)${eitherOrder}`), 'same'],
    [matches(cell, `(?i)${shortYearFirst}`), 'ymd'],
  ];
}

/** A cell that fits its type under neither mark, as 2,7 in an integer, shows nothing. */
function numberTests(cell: string, field: Field): Test[] {
  const whole = isWhole(field);
  const fits = (mark: '.' | ','): string =>
    matches(cell, `${withAffixes(digitsWith(mark, whole))}|${scientific(mark)}`);
  return [
    [matches(cell, String.raw`-?[1-9]\d?\d?`), 'small integer'],
    [matches(cell, '[^.,]*(?:[rRб][.][^.,]*)*'), undefined],
    [matches(cell, withAffixes(ambiguousNumber(',', whole ? '000' : undefined))), 'either'],
    [matches(cell, withAffixes(ambiguousNumber('.', whole ? '000' : undefined))), 'lone point'],
    [matches(cell, withAffixes(ambiguousNumber('.'))), 'point in integer'],
    [fits('.'), '.'],
    [fits(','), ','],
  ];
}
