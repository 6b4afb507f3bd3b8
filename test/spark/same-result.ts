import { expect } from 'vitest';
import type { Rows } from '../../shared/base/columns.ts';

/** The same columns and rows, in the same order: doubles to nine digits, and all else exactly. */
export function expectSame(actual: Rows, expected: Rows, subject: string): void {
  const isNear = (a: number, b: number) =>
    Math.abs(a - b) <= 1e-9 * Math.max(1, Math.abs(b)) && Number.isFinite(b);
  const labelled = (rows: Rows['rows']) =>
    rows.map((row) => row.map((cell, at) => `${expected.columns[at]?.name}: ${cell}`));
  const rows = actual.rows.map((row, index) =>
    row.map((cell, at) => {
      const other = expected.rows[index]?.[at];
      return cell && other && expected.columns[at]?.type === 'double' && isNear(Number(cell), Number(other))
        ? other
        : cell;
    }),
  );
  expect.soft(actual.columns, subject).toEqual(expected.columns);
  expect.soft(labelled(rows), subject).toEqual(labelled(expected.rows));
}
