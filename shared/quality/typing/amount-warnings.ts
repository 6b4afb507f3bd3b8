import { name } from '../../base/quote.ts';
import { matches } from '../../base/sql-patterns.ts';
import { sideFormats } from '../../catalog/field-format.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { currencyFieldsOf, currencyIn, mayBeSameCurrency } from './currencies.ts';
import type { FileColumn } from './evidence.ts';
import { place } from './infer-conventions.ts';
import { side, withAffixes } from './number-spellings.ts';

/** Warns where typing drops something that an amount's meaning depends on: one of several currencies, or CR and DR. */
export async function amountWarnings(
  duckdb: DuckDb,
  rows: string,
  amounts: FileColumn[],
  columns: FileColumn[],
): Promise<string[]> {
  const warnings: string[] = [];
  for (const { column, field } of amounts) {
    const cell = name(column);
    const currencies = currencyFieldsOf(
      field,
      columns.map((each) => each.field),
    );
    // A row that names its currency is compared with that when it is typed.
    const lacksCurrency = columns
      .filter((each) => currencies.includes(each.field))
      .map((each) => `coalesce(trim(${name(each.column)}), '') = ''`);
    const found = await duckdb.all(`
      SELECT CASE WHEN ${['TRUE', ...lacksCurrency].join(' AND ')} THEN ${currencyIn(cell)} ELSE '' END AS _sign,
        ${matches(cell, `(?s).*${side()}`)} AS _has_side, min(_line) AS _first, arg_min(${cell}, _line) AS _value
      ${rows} AND NOT ${matches(cell, '[-0-9.,]*')} AND ${matches(cell, withAffixes(String.raw`[\d.,][\d.,'’\pZ]*`))}
      GROUP BY 1, 2 ORDER BY 3`);
    const kinds = found.map((row) => ({
      column,
      sign: String(row._sign),
      hasSide: row._has_side === true,
      line: Number(row._first),
      value: String(row._value).trim(),
    }));
    const signed = kinds.filter(({ sign }) => sign !== '');
    const [clash] = signed.flatMap((a) =>
      signed.filter((b) => !mayBeSameCurrency(a.sign, b.sign)).map((b) => [a, b]),
    );
    if (clash) {
      warnings.push(
        `${clash.map(place).join(' and ')} are in different currencies. Silver keeps only their numbers, so a sum would mix them.`,
      );
    }
    const sided = kinds.find(({ hasSide }) => hasSide);
    if (sided && !sideFormats.includes(field.format ?? '')) {
      warnings.push(
        `${place(sided)} is read as in a ledger: DR is positive and CR negative. ` +
          'Give the field format: DR/CR to confirm that, or format: CR/DR for a bank statement.',
      );
    }
  }
  return warnings;
}
