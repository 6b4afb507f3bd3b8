import { isNumeric } from '../../base/columns.ts';
import { text } from '../../base/quote.ts';
import { anyOf, exactly, extract, firstOf, matches } from '../../base/sql-patterns.ts';
import type { Field } from '../../catalog/field.ts';
import { looseName } from '../../intake/files/headers.ts';

const codes =
  'USD EUR GBP CHF JPY CNY INR CAD AUD NZD SEK NOK DKK PLN CZK BRL MXN ZAR HKD SGD KRW HUF RON RUB TRY UAH ILS AED SAR KWD'.split(
    ' ',
  );

/** The currencies that each sign can stand for. No cent sign or unit: dropping one would change the amount. */
const symbols: Record<string, string> = {
  US$: 'USD',
  CA$: 'CAD',
  AU$: 'AUD',
  NZ$: 'NZD',
  HK$: 'HKD',
  MX$: 'MXN',
  NT$: 'TWD',
  A$: 'AUD',
  C$: 'CAD NIO',
  R$: 'BRL',
  S$: 'SGD',
  $: 'USD CAD AUD NZD HKD SGD TWD MXN BRL ARS CLP COP UYU DOP CUP NIO JMD TTD BBD BSD BMD BZD KYD XCD FJD NAD BND GYD SRD LRD SBD MOP',
  '€': 'EUR',
  '£': 'GBP EGP GIP FKP SHP LBP SYP SSP',
  '¥': 'JPY CNY CNH RMB',
  '￥': 'JPY CNY CNH RMB',
  円: 'JPY',
  元: 'CNY CNH RMB TWD',
  '₹': 'INR',
  '₩': 'KRW KPW',
  '₽': 'RUB',
  руб: 'RUB BYN',
  '₺': 'TRY',
  '₪': 'ILS',
  '₫': 'VND',
  '₱': 'PHP',
  '₴': 'UAH',
  '₦': 'NGN',
  '฿': 'THB',
  kr: 'SEK NOK DKK ISK',
  zł: 'PLN',
  Kč: 'CZK',
  Ft: 'HUF',
  lei: 'RON MDL',
};

const code = codes.join('|');
const symbol = Object.keys(symbols).map(exactly).join('|');

/** A currency's sign or code, as it stands beside an amount. */
export const currency = anyOf(
  '[A-Z]{0,2}[$]|(?:kr|руб)[.]',
  ...Object.keys(symbols).filter((sign) => !sign.endsWith('$')),
  code,
);

/** SQL: the currency's code in an amount, or else its sign, or ''. */
export function currencyIn(cell: string): string {
  return `coalesce(nullif(${extract(cell, `(${code})`)}, ''), ${extract(cell, `(${symbol})`)})`;
}

export function mayBeSameCurrency(a: string, b: string): boolean {
  const meanings = (sign: string): string[] => (symbols[sign] ?? sign).split(' ');
  return meanings(a).some((meaning) => meanings(b).includes(meaning));
}

const currencyName = /(currency|ccy|währung|waehrung|devise|moneda|moeda|valuta)(code|id|iso)?$/;

/** The fields that say which currency an amount is in: `price_currency` for `price`, or else any such as `currency`. */
export function currencyFieldsOf(amount: Field, fields: Field[]): Field[] {
  if (!isNumeric(amount.type)) return [];
  const all = fields.filter(({ name, type }) => type === 'string' && currencyName.test(looseName(name)));
  const own = all.filter(({ name }) => {
    const prefix = looseName(name).replace(currencyName, '');
    return prefix !== '' && looseName(amount.name).startsWith(prefix);
  });
  if (own.length > 0) return own;
  // An amount that is named as converted is not in the row's currency.
  const converted = new RegExp(`(^|_)(${code}|base|local|home|functional|reporting|converted)(_|$)`, 'i');
  return converted.test(amount.name) ? [] : all;
}

/**
 * SQL: the amount names a currency that none of the row's currencies can be. Beside an empty currency, a code
 * counts too, since nothing in silver would keep it. A row's currency that is no code decides nothing.
 */
export function contradictsCurrency(cell: string, rowCurrencies: string[]): string {
  const sign = currencyIn(cell);
  const pairs = Object.entries(symbols).flatMap(([written, meanings]) =>
    meanings.split(' ').map((meaning) => ` ${written}:${meaning} `),
  );
  const mayFit = rowCurrencies.map(
    (own) =>
      `NOT ${matches(own, '[A-Za-z]{3}')} OR ${sign} = upper(${own})
       OR contains(${text(pairs.join(''))}, ' ' || ${sign} || ':' || upper(${own}) || ' ')`,
  );
  return firstOf(
    [
      [matches(cell, '[-0-9.,]*'), 'FALSE'],
      [rowCurrencies.map((own) => `${own} IS NULL`).join(' AND '), matches(cell, `(?s).*(?:${code}).*`)],
    ],
    `${sign} <> '' AND NOT coalesce(${mayFit.join(' OR ')}, FALSE)`,
  );
}
