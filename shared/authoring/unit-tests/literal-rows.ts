import { type Cell, type Column, type ColumnType, findColumn, isNumeric } from '../../base/columns.ts';
import { literalRows, name, sqlType } from '../../base/quote.ts';
import { reject, rejectUnknown } from '../../catalog/problems.ts';
import type { LiteralRow } from '../../catalog/unit-test.ts';
import type { Locate } from '../../catalog/yaml-file.ts';
import type { Engine } from '../../engine/engine.ts';

/** A cell for each column, or nothing where the row does not name that column. */
export type PartialRow = (Cell | undefined)[];

export function alignToColumns(rows: LiteralRow[], columns: Column[], locate: Locate): PartialRow[] {
  const known = columns.map((column) => column.name);
  return rows.map((row, index) => {
    const cells: PartialRow = columns.map(() => undefined);
    for (const [key, value] of Object.entries(row)) {
      const column = findColumn(columns, key) ?? rejectUnknown(locate(index, key), 'column', key, known);
      cells[columns.indexOf(column)] = value;
    }
    return cells;
  });
}

/** Spells written values as the engine would. A value that its column would round or refuse is a mistake. */
export async function typedRows(
  engine: Engine,
  rows: LiteralRow[],
  columns: Column[],
  locate: Locate,
): Promise<PartialRow[]> {
  const written = alignToColumns(rows, columns, locate);
  const texts = literalRows(
    [...columns, { name: '_row' }].map(({ name }) => ({ name, type: 'string' })),
    written.map((cells, index) => [...cells.map((cell) => cell ?? null), String(index)]),
  );
  const casts = columns.map((column) => `TRY_CAST(${name(column.name)} AS ${sqlType(column.type)})`);
  const typed = await engine.rows({ sql: `SELECT ${casts} FROM (${texts}) ORDER BY CAST(_row AS INTEGER)` });
  return written.map((cells, index) =>
    columns.map(({ name, type }, at) => {
      const [cell, value = null] = [cells[at], typed.rows[index]?.[at]];
      if (cell === undefined || cell === null) return cell;
      if (value === null || (isNumeric(type) && !sameCell(value, cell, 'double', 0)))
        reject(locate(index, name), `${name}: "${cell}" is not a valid ${type}`);
      return value;
    }),
  );
}

/** The last digits of a double depend on the order of its sums, so nine significant ones count. */
export function sameCell(a: Cell, b: Cell, type: ColumnType, tolerance = 1e-9): boolean {
  if (a === b || a === null || b === null || type !== 'double') return a === b;
  const [x, y] = [Number(a), Number(b)];
  return x === y || Math.abs(x - y) <= tolerance * Math.min(Math.abs(x), Math.abs(y));
}
