import { expect, test } from 'vitest';
import type { z } from 'zod';
import { type Cell, timestampCell } from '../../../shared/base/columns.ts';
import { literal, name } from '../../../shared/base/quote.ts';
import { fieldSchema } from '../../../shared/catalog/field.ts';
import { fileConfigSchema } from '../../../shared/catalog/file-config.ts';
import { type Conventions, settleConventions } from '../../../shared/quality/typing/conventions.ts';
import { typedValue } from '../../../shared/quality/typing/typed-value.ts';
import { duckdb } from '../../support/duckdb.ts';

type Config = z.input<typeof fileConfigSchema>;

export interface Reading {
  type: string;
  format?: string;
  case?: 'upper' | 'lower';
  config?: Config;
  conventions?: Conventions;
  plain?: boolean;
  canonicalAs?: string;
}

export const invalid = '(invalid)';

/** A file's rows, from line 2. */
function fileOf(columns: Record<string, Cell[]>): string {
  const lists = Object.entries(columns).map(
    ([column, cells]) =>
      `unnest([${cells.map((cell) => literal(cell, 'string')).join(', ')}]) AS ${name(column)}`,
  );
  const rows = Math.max(...Object.values(columns).map((cells) => cells.length));
  return `(SELECT ${lists.join(', ')}, unnest(range(2, ${rows + 2})) AS _line)`;
}

/** What each cell becomes: a plain cell, with ` (rounded)` after it if it was, or null, or `invalid`. */
export async function readCells(cells: Cell[], reading: Reading): Promise<Cell[]> {
  const { config = {}, conventions = {}, plain, canonicalAs, ...field } = reading;
  const typing = typedValue('cell', fieldSchema.parse({ name: 'x', ...field }), {
    config: fileConfigSchema.parse(config),
    conventions,
    plain,
    canonicalAs,
  });
  const isTimestamp = field.type === 'timestamp';
  const rows = await duckdb.all(`
    SELECT ${isTimestamp ? 'epoch_us' : ''}(${typing.value}) AS value,
      ${typing.isNull} AS is_null, ${typing.rounded ?? 'FALSE'} AS rounded
    FROM ${fileOf({ cell: cells })} ORDER BY _line`);
  return rows.map(({ value, is_null, rounded }) => {
    if (is_null === null || rounded === null || (is_null && value !== null)) return '(contradiction)';
    if (value === null) return is_null ? null : invalid;
    return isTimestamp ? timestampCell(BigInt(String(value))) : `${value}${rounded ? ' (rounded)' : ''}`;
  });
}

/** Settles a file whose columns are given with their types. Gives its conventions, or why it is refused. */
export async function settle(
  columns: Record<string, { type: string; format?: string; cells: Cell[] }>,
  { config = {}, errors = [null], readAs }: { config?: Config; errors?: Cell[]; readAs?: string } = {},
): Promise<Conventions | string> {
  const entries = Object.entries(columns);
  const outcome = await settleConventions(
    duckdb,
    fileOf({ ...Object.fromEntries(entries.map(([column, { cells }]) => [column, cells])), _error: errors }),
    entries.map(([column, { type, format }]) => ({
      column,
      field: fieldSchema.parse({ name: 'x', type, format }),
    })),
    fileConfigSchema.parse(config),
    readAs,
  );
  return outcome.kind === 'settled' ? outcome.conventions : outcome.reason;
}

/** A test that each cell on the left is read as the value on its right. */
export function spellings(title: string, reading: Reading, table: [Cell, Cell][]): void {
  test(title, async () => {
    const values = await readCells(
      table.map(([cell]) => cell),
      reading,
    );
    expect(table.map(([cell], index) => `${cell} is ${values[index]}`)).toEqual(
      table.map(([cell, value]) => `${cell} is ${value}`),
    );
  });
}

export function all(expected: Cell, ...cells: Cell[]): [Cell, Cell][] {
  return cells.map((cell) => [cell, expected]);
}
