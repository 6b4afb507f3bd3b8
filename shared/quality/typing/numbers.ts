import { type ColumnType, decimalOf } from '../../base/columns.ts';
import { sqlType } from '../../base/quote.ts';
import { anyOf, type Branch, extract, firstOf, matches, replaceAll } from '../../base/sql-patterns.ts';
import {
  ambiguousNumber,
  type DecimalMark,
  digitsWith,
  minus,
  negative,
  scientific,
  unsigned,
  withAffixes,
} from './number-spellings.ts';

/** Numbers are checked and rewritten as text, then cast once, so none but a double passes through a double. */
export function numberValue(cell: string, type: ColumnType, mark: DecimalMark | undefined): string {
  const cast = (sql: string): string => `TRY_CAST(${sql} AS ${sqlType(type)})`;
  const bare = mark === ',' ? `replace(${cell}, ',', '.')` : cell;
  const decimal = decimalOf(type);
  if (decimal) {
    const { precision, scale } = decimal;
    // Rounding happens in a type with room to carry: DuckDB's cast from text lets 99.995 overflow DECIMAL(4,2).
    const cut = extract(plainDigits(cell, mark), String.raw`^(-?\d*\.?\d{0,${scale + 1}})`);
    const rounded = precision < 38 ? `TRY_CAST(${cut} AS DECIMAL(${precision + 1},${scale}))` : cut;
    return firstOf([[matches(cell, fitting(decimal, mark)), cast(bare)]], cast(rounded));
  }
  if (type === 'double') {
    const withExponent = cast(replaceAll(`translate(${cell}, ',−–', '.--')`, '[^-+.0-9eE]', ''));
    return firstOf([
      [matches(cell, String.raw`-?\d{1,20}(?:[${mark ?? '.'}]\d+)?`), cast(bare)],
      // Spark reads a number that is too large as infinity.
      [
        matches(cell, scientific(mark ?? '.,')),
        firstOf([[`abs(${withExponent}) <= 1.7976931348623157e308`, withExponent]]),
      ],
      [`length(${cell}) < 300`, cast(firstOf(withoutAffixes(cell, mark, false)))],
    ]);
  }
  const whole = extract(plainDigits(cell, mark, true), String.raw`^(-?\d+)(?:\.0*)?\z`);
  return firstOf([[matches(cell, String.raw`-?\d+`), cast(cell)]], cast(whole));
}

/** SQL, never null: a decimal has a digit other than zero beyond its scale. */
export function losesPlaces(
  cell: string,
  type: ColumnType,
  mark: DecimalMark | undefined,
): string | undefined {
  const decimal = decimalOf(type);
  if (!decimal) return undefined;
  const beyondScale = matches(plainDigits(cell, mark), String.raw`-?\d*\.\d{${decimal.scale}}0*[1-9]\d*`);
  // With no exponent, it takes a mark and more digits than the scale.
  const mayLose = matches(cell, String.raw`(?s).*(?:[${mark ?? '.,'}]\d{${decimal.scale + 1}}|[eE]).*`);
  return firstOf([[mayLose, `coalesce(${beyondScale}, FALSE)`]], 'FALSE');
}

function fitting(
  { precision, scale }: { precision: number; scale: number },
  mark: DecimalMark = '.',
): string {
  const units = precision > scale ? String.raw`\d{1,${precision - scale}}` : '0';
  return `-?${units}${scale > 0 ? String.raw`(?:[${mark}]\d{1,${scale}})?` : ''}`;
}

/** SQL: the number as `-01234.5`, or null if the cell is no number. */
function plainDigits(cell: string, mark: DecimalMark | undefined, whole = false): string {
  const short = `length(${cell}) < 60`;
  return firstOf([
    [`${matches(cell, scientific(mark ?? '.,'))} AND ${short}`, withoutExponent(cell)],
    ...withoutAffixes(cell, mark, whole),
  ]);
}

function withoutAffixes(cell: string, mark: DecimalMark | undefined, whole: boolean): Branch[] {
  const sign = firstOf([
    [matches(cell, unsigned), "'0'"],
    [matches(cell, negative), "'-0'"],
  ]);
  const byPoint = replaceAll(cell, '[^0-9.]+', '');
  const byComma = `replace(${replaceAll(cell, '[^0-9,]+', '')}, ',', '.')`;
  if (mark)
    return [[matches(cell, withAffixes(digitsWith(mark))), `${sign} || ${mark === '.' ? byPoint : byComma}`]];

  // With no mark settled, a cell is read only if it leaves no doubt. A lone point is a decimal point.
  const digits = firstOf(
    [
      [matches(cell, String.raw`\D*${ambiguousNumber(',', whole ? '000' : undefined)}\D*`), 'NULL'],
      [matches(cell, String.raw`[^\d.,]*${digitsWith('.')}[^\d.,]*`), byPoint],
    ],
    byComma,
  );
  return [[matches(cell, withAffixes(anyOf(digitsWith('.'), digitsWith(',')))), `${sign} || ${digits}`]];
}

/**
 * Moves the point along the digits, because DuckDB's own cast reads 5e-9 as the DECIMAL(4,2) 0.01.
 * An exponent beyond 99 overflows or rounds to zero just as 99 does.
 */
function withoutExponent(cell: string): string {
  const sign = firstOf([[matches(cell, String.raw`(?s)\D*[${minus}].*`), "'-'"]], "''");
  const units = extract(cell, String.raw`(\d*)[.,eE]`);
  const places = extract(cell, String.raw`[.,](\d*)`);
  const digits = `lpad(${units}, 100, '0') || rpad(${places}, 100, '0')`;
  const exponent = `greatest(-99, least(99, TRY_CAST(${extract(cell, String.raw`[eE]([-+]?\d+)`)} AS INTEGER)))`;
  return `${sign} || substring(${digits}, 1, 100 + ${exponent}) || '.' || substring(${digits}, 101 + ${exponent})`;
}
