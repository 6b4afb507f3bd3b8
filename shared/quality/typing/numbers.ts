import { bareNumber } from '../../base/canonical-text.ts';
import { type ColumnType, decimalOf } from '../../base/columns.ts';
import { sqlType } from '../../base/quote.ts';
import {
  anyOf,
  type Branch,
  blanks,
  extract,
  firstOf,
  matches,
  padded,
  replaceAll,
  spaces,
} from '../../base/sql-patterns.ts';
import {
  ambiguousNumber,
  type DecimalMark,
  digitsWith,
  minus,
  negative,
  scientific,
  side,
  signOrDebitCredit,
  unsigned,
  withAffixes,
} from './number-spellings.ts';

/** How a field's numbers are written. */
export interface NumberStyle {
  mark: DecimalMark | undefined;
  percent?: boolean;
  /** CR is positive and DR negative, as on a bank statement. In a ledger it is the reverse. */
  creditIsPositive?: boolean;
}

/** Numbers are checked and rewritten as text, then cast once, so none but a double passes through a double. */
export function numberValue(cell: string, type: ColumnType, style: NumberStyle): string {
  const { mark, percent } = style;
  const cast = (sql: string): string => `TRY_CAST(${sql} AS ${sqlType(type)})`;
  const bare = mark === ',' ? `replace(${cell}, ',', '.')` : cell;
  const decimal = decimalOf(type);
  if (decimal) {
    const { precision, scale } = decimal;
    // Rounding happens in a type with room to carry: DuckDB's cast from text lets 99.995 overflow DECIMAL(4,2).
    const cut = extract(plainDigits(cell, style), String.raw`^(-?\d*\.?\d{0,${scale + 1}})`);
    const rounded = precision < 38 ? `TRY_CAST(${cut} AS DECIMAL(${precision + 1},${scale}))` : cut;
    if (percent) return cast(rounded);
    return firstOf([[matches(cell, bareNumber(type, mark)), cast(bare)]], cast(rounded));
  }
  if (type === 'double') {
    if (percent) return firstOf([[`length(${cell}) < 60`, cast(plainDigits(cell, style))]]);
    const withExponent = cast(replaceAll(`translate(${cell}, ',−–', '.--')`, '[^-+.0-9eE]', ''));
    return firstOf([
      [matches(cell, bareNumber(type, mark)), cast(bare)],
      // Spark reads a number that is too large as infinity.
      [
        matches(cell, scientific(mark ?? '.,')),
        firstOf([[`abs(${withExponent}) <= 1.7976931348623157e308`, withExponent]]),
      ],
      [`length(${cell}) < 300`, cast(firstOf(withoutAffixes(cell, style, false)))],
    ]);
  }
  const whole = extract(plainDigits(cell, style, true), String.raw`^(-?\d+)(?:\.0*)?\z`);
  return firstOf([[matches(cell, bareNumber(type)), cast(cell)]], cast(whole));
}

/** SQL, never null: a decimal has a digit other than zero beyond its scale. */
export function losesPlaces(cell: string, type: ColumnType, style: NumberStyle): string | undefined {
  const decimal = decimalOf(type);
  if (!decimal) return undefined;
  const beyondScale = matches(plainDigits(cell, style), String.raw`-?\d*\.\d{${decimal.scale}}0*[1-9]\d*`);
  if (style.percent) return `coalesce(${beyondScale}, FALSE)`;
  // With no exponent, it takes a mark and more digits than the scale.
  const mayLose = matches(cell, String.raw`(?s).*(?:[${style.mark ?? '.,'}]\d{${decimal.scale + 1}}|[eE]).*`);
  return firstOf([[mayLose, `coalesce(${beyondScale}, FALSE)`]], 'FALSE');
}

/** SQL: the number as `-01234.5`, or null if the cell is no number. */
function plainDigits(cell: string, style: NumberStyle, whole = false): string {
  const { mark, percent } = style;
  if (percent) return percentDigits(cell, mark);
  const short = `length(${cell}) < 60`;
  return firstOf([
    [`${matches(cell, scientific(mark ?? '.,'))} AND ${short}`, withoutExponent(cell)],
    ...withoutAffixes(cell, style, whole),
  ]);
}

/** With no percent sign, 0.125 is a fraction already. A bare 12.5 is not read: it could be 12.5% or 1250%. */
function percentDigits(cell: string, mark: DecimalMark | undefined): string {
  const hasSign = matches(cell, String.raw`[+(${minus}${blanks}]*[\d.,][\d.,'’${spaces}]*%[)${blanks}]*`);
  const isFraction = matches(cell, padded(String.raw`-?(?:0|0?[.,]\d+|1(?:[.,]0+)?|[\d.,]+[eE]-\d+)`));
  const digits = plainDigits(`replace(${cell}, '%', '')`, { mark });
  const zeroPadded = replaceAll(digits, '^(-?)', '$100');
  return firstOf([
    [hasSign, replaceAll(zeroPadded, String.raw`^(-?\d*)(\d\d)(?:\.|\z)`, '$1.$2')],
    [isFraction, digits],
  ]);
}

function withoutAffixes(cell: string, { mark, creditIsPositive }: NumberStyle, whole: boolean): Branch[] {
  const sign = firstOf([
    [matches(cell, signOrDebitCredit), 'NULL'],
    [matches(cell, `(?s).*${side(creditIsPositive ? 'd' : 'c')}`), "'-0'"],
    [matches(cell, unsigned), "'0'"],
    [matches(cell, negative), "'-0'"],
  ]);
  // The point that ends kr., Cr. or руб. is no decimal mark.
  const byPoint = replaceAll(cell, '[^0-9.]*[rRб][.]|[^0-9.]+', '');
  const byComma = `replace(${replaceAll(cell, '[^0-9,]+', '')}, ',', '.')`;
  if (mark)
    return [[matches(cell, withAffixes(digitsWith(mark))), `${sign} || ${mark === '.' ? byPoint : byComma}`]];

  // With no mark settled, a cell is read only if it leaves no doubt. A lone point is a decimal point.
  const digits = firstOf(
    [
      [matches(cell, String.raw`\D*${ambiguousNumber(',', whole ? '000' : undefined)}\D*`), 'NULL'],
      [matches(cell, withAffixes(digitsWith('.'))), byPoint],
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
