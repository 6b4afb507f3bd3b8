import { kindOf } from '../cells.ts';

/**
 * Layout is settled before a file's decimal mark is, so each column of numbers is added up under both marks.
 * `parseNumberCell` and `figureSql` must agree.
 */
export const marks = ['.', ','] as const;
export type Mark = (typeof marks)[number];

const notDigitOr = { '.': /[^\d.]/g, ',': /[^\d,]/g };
const placesAfter = { '.': /\.(\d+)/, ',': /,(\d+)/ };

export function parseNumberCell(cell: string | undefined, mark: Mark): number | undefined {
  if (cell === undefined || kindOf(cell) !== 'number') return undefined;
  if (/\d[eE]/.test(cell) && Number.isFinite(Number(cell))) return Number(cell);
  const value = Number(cell.replace(notDigitOr[mark], '').replace(',', '.'));
  if (!Number.isFinite(value)) return undefined;
  return /[-−(]/.test(cell) ? -value : value;
}

export function figureSql(cell: string, mark: Mark): string {
  const digits = `replace(regexp_replace(${cell}, '[^\\d${mark}]', '', 'g'), ',', '.')`;
  const spelled = `TRY_CAST(${digits} AS DOUBLE) * CASE WHEN regexp_matches(${cell}, '[-−(]') THEN -1 ELSE 1 END`;
  const isPlain = `isfinite(TRY_CAST(${cell} AS DOUBLE))${mark === ',' ? ` AND NOT contains(${cell}, '.')` : ''}`;
  return `CASE WHEN ${isPlain} THEN TRY_CAST(${cell} AS DOUBLE) ELSE ${spelled} END`;
}

/**
 * Whether a printed total is this sum of `rows` printed figures. Each may have been rounded, which is
 * allowed for only where the total has digits enough to rule out chance.
 */
export function isSumOf(cell: string, mark: Mark, sum: number, rows: number): boolean {
  const total = parseNumberCell(cell, mark);
  if (total === undefined) return false;
  const places = placesAfter[mark].exec(cell)?.[1]?.length ?? 0;
  const rounding = Math.min((10 ** -places * (rows + 1)) / 2, Math.abs(total) * 1e-4);
  return Math.abs(total - sum) <= rounding + 1e-7 + Math.abs(total) * 1e-11;
}

/** The fewer a figure has, the likelier it is a sum by chance. */
export function significantDigits(cell: string): number {
  return cell.replace(/\D/g, '').replace(/^0+|0+$/g, '').length;
}
