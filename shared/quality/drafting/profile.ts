import type { ColumnType } from '../../base/columns.ts';
import { name } from '../../base/quote.ts';
import type { FileConfig } from '../../catalog/file-config.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import type { Conventions } from '../typing/conventions.ts';
import { findMonths } from '../typing/month-names.ts';
import { meansNull } from '../typing/nulls.ts';
import { typedValue } from '../typing/typed-value.ts';

/** The ways of reading a cell that are tried. */
const trials = {
  '.': ['double', { decimal: '.' }],
  ',': ['double', { decimal: ',' }],
  dmy: ['date', { dateOrder: 'dmy' }],
  mdy: ['date', { dateOrder: 'mdy' }],
  ymd: ['date', { dateOrder: 'ymd' }],
  boolean: ['boolean', {}],
} satisfies Record<string, [ColumnType, Conventions]>;

export type CandidateType = keyof typeof trials;

const has = (pattern: string): string => `bool_or(regexp_matches(cell, '${pattern}'))`;
const longest = (pattern: string): string => `max(length(regexp_extract(cell, '${pattern}', 1)))`;

const isPlaceholder = String.raw`regexp_matches(cell, '^\s*[-–—.:…]{1,3}\s*$')`;

/** Facts about a column's values, each a number; 0 is false. Words for null are no values. */
const measures = {
  values: 'sum(cells)',
  distinct: 'count(*)',
  placeholderCells: `sum(cells) FILTER (${isPlaceholder})`,
  /** 007, +4930123 or sixteen digits: a number would lose something. */
  isCode: has(String.raw`^\s*(0\d|\+\d{7})|^\s*\d{16,}\s*$`),
  percentages: String.raw`sum(cells) FILTER (regexp_matches(cell, '^\s*[-+]?\d+([.,]\d+)?\pZ?%\s*$'))`,
  hasLetters: has('[A-Za-z]'),
  hasExponent: has(String.raw`\d[eE][-+]?\d`),
  hasTime: has(String.raw`\d:\d\d|T\d{6}`),
  /** 1.2.10 would pass for a date. */
  mayBeVersion: has(String.raw`^\s*(\d\.\d+|\d+\.\d)\.\d\d\s*$`),
  currencies: String.raw`count(DISTINCT nullif(regexp_replace(cell, '\d[eE][-+]?\d|[\d\pZ\s.,()+''’−–-]', '', 'g'), ''))`,
  digits: `max(length(regexp_replace(cell, '\\D', '', 'g')))`,
  placesAfterPoint: longest(String.raw`\.(\d+)\D*$`),
  placesAfterComma: longest(String.raw`,(\d+)\D*$`),
};

export interface Profile extends Record<keyof typeof measures, number> {
  /** Its distinct values that are only dashes or dots. */
  placeholders: string[];
  /** How many values each way of reading accepts, and one that it does not. */
  trials: Record<CandidateType, { fits: number; misfit: string }>;
}

/** Looks at every well-formed row, since the value that rules a type out may be on the last line. */
export async function profileColumns(
  duckdb: DuckDb,
  from: string,
  columns: string[],
  config: FileConfig,
): Promise<Profile[]> {
  const months = await findMonths(duckdb, `FROM ${from} WHERE _error IS NULL`, columns.map(name));
  const tried = Object.entries(trials).map(([trial, [type, conventions]]) => {
    const field = { name: 'cell', type, required: false, aliases: [] };
    const worthTrying = type === 'boolean' ? 'length(cell) < 9' : String.raw`regexp_matches(cell, '\d')`;
    const { value } = typedValue('cell', field, { config, conventions: { ...conventions, months } });
    return `CASE WHEN ${worthTrying} THEN (${value}) IS NOT NULL ELSE FALSE END AS ${name(`reads ${trial}`)}`;
  });
  const counts = Object.keys(trials).map((trial) => {
    const reads = name(`reads ${trial}`);
    return `sum(cells) FILTER (${reads}) AS ${name(`fits ${trial}`)}, min(cell) FILTER (NOT ${reads}) AS ${name(`misfit ${trial}`)}`;
  });
  const rows = await duckdb.all(`
    SELECT place, ${Object.entries(measures).map(([measure, sql]) => `${sql} AS ${name(measure)}`)}, ${counts},
      list(DISTINCT trim(cell)) FILTER (${isPlaceholder}) AS placeholders
    FROM (
      SELECT *, ${tried} FROM (
        SELECT place, cell, count(*) AS cells FROM (
          SELECT unnest(range(${columns.length})) AS place, unnest([${columns.map(name)}]) AS cell
          FROM ${from} WHERE _error IS NULL
        ) GROUP BY place, cell
      ) WHERE NOT ${meansNull('cell', 'double', config)}
    ) GROUP BY place`);
  const byPlace = new Map(rows.map((row) => [Number(row.place), row]));
  return columns.map((_, place) => {
    const row = byPlace.get(place) ?? {};
    const results = Object.keys(trials).map((trial) => [
      trial,
      { fits: Number(row[`fits ${trial}`] ?? 0), misfit: String(row[`misfit ${trial}`] ?? '') },
    ]);
    const facts = Object.keys(measures).map((measure) => [measure, Number(row[measure] ?? 0)]);
    return {
      ...Object.fromEntries(facts),
      trials: Object.fromEntries(results),
      placeholders: row.placeholders ?? [],
    };
  });
}

/** The dashes and dots that stand for a missing value in columns that otherwise hold numbers or dates. */
export function placeholdersAmongValues(profiles: Profile[]): string[] {
  const typed = profiles.filter(
    ({ trials: { boolean: _, ...trials }, percentages, placeholderCells, values }) =>
      [percentages, ...Object.values(trials).map(({ fits }) => fits)].some(
        (fits) => fits > 0 && fits + placeholderCells === values,
      ),
  );
  return [...new Set(typed.flatMap(({ placeholders }) => placeholders))].sort();
}
