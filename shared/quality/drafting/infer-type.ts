import type { ColumnType } from '../../base/columns.ts';
import { grouped } from '../../base/wording.ts';
import type { Conventions } from '../typing/conventions.ts';
import type { CandidateType, Profile } from './profile.ts';

export interface InferredType {
  type: ColumnType;
  format?: string;
  /** Why a column that looks like something else stays a string. */
  note?: string;
}

const identifier =
  /(?<!pa|^b|_b)id$|(^|_)(key|no|nr|num|number|ref|account)$|code$|(^|_)(id|zip|postal|plz|phone|fax|sku|ean|upc|gtin|isbn|iban)(_|$)/;
const dated = /date|datum|(^|_)(day|on|at)$/;

const money =
  /price|cost|amount|revenue|salary|preis|betrag|umsatz|kosten|(^|_)(amt|total|subtotal|net|gross|value|sales|fees?|tax|vat|balance|debit|credit|discount|freight|paid|payment|profit|income|spend|budget|wages?|charges?|eur|usd|gbp|chf|saldo|summe|netto|brutto|prix|montant|precio|importe|prezzo|importo|valor|prijs|bedrag|cena|kwota)(_|$)/;
const notMoney =
  /(^|_)(cents|count|qty|quantity|units|days|year|center|centre|flag|class|group|level|type)(_|$)/;

/** Whole amounts in one file are no sign that the next has no cents, so here the name decides. */
export function isMoney(field: string): boolean {
  return money.test(field) && !notMoney.test(field);
}

export function isIdentifier(field: string): boolean {
  return identifier.test(field);
}

/** A type other than string only where every value fits it. Conventions that are not given may be either. */
export function inferType(
  field: string,
  profile: Profile,
  { decimal, dateOrder }: Conventions,
  /** Its header has a percent sign. */
  isRate = false,
): InferredType {
  const { values, trials } = profile;
  if (values === 0) return { type: 'string', note: 'no values to judge by' };
  const best = (...ways: CandidateType[]): Profile['trials'][CandidateType] =>
    ways.map((way) => trials[way]).reduce((a, b) => (b.fits > a.fits ? b : a));
  const numbers = decimal ? best(decimal) : best('.', ',');
  const dates = dateOrder ? best(dateOrder) : best('dmy', 'mdy', 'ymd');
  const isNumber = numbers.fits === values;

  // A column of nothing but N or F may as well be North or Female.
  if (trials.boolean.fits === values && profile.hasLetters && profile.distinct > 1)
    return { type: 'boolean' };
  if (dates.fits === values && (dated.test(field) || !(isNumber || profile.mayBeVersion)))
    return { type: profile.hasTime ? 'timestamp' : 'date' };
  if (isIdentifier(field))
    return { type: 'string', ...(isNumber && { note: 'digits, but named like an identifier' }) };
  if (isNumber) return numberType(isMoney(field) && !isRate, profile, decimal);
  if (profile.percentages === values) {
    const places = Math.max(2, profile.placesAfterPoint, profile.placesAfterComma);
    return { type: `decimal(18,${Math.min(places + 2, 12)})`, format: 'percent' };
  }

  const [nearest, kind] = dates.fits > numbers.fits ? [dates, 'dates'] : [numbers, 'numbers'];
  if (nearest.fits === values || nearest.fits < values / 2) return { type: 'string' };
  const misfit = JSON.stringify(nearest.misfit.slice(0, 40));
  return {
    type: 'string',
    note: `${grouped(nearest.fits)} of ${grouped(values)} values are ${kind}, but not ${misfit}`,
  };
}

function numberType(isAmount: boolean, profile: Profile, mark: Conventions['decimal']): InferredType {
  if (profile.isCode) return { type: 'string', note: 'a number would lose leading zeros, a plus or digits' };
  if (profile.currencies > 1) return { type: 'string', note: 'amounts in several currencies' };
  const { placesAfterPoint, placesAfterComma, digits } = profile;
  const places = mark
    ? { '.': placesAfterPoint, ',': placesAfterComma }[mark]
    : Math.max(placesAfterPoint, placesAfterComma);
  if (profile.hasExponent || places > 9) return { type: isAmount ? 'decimal(38,9)' : 'double' };
  if (places === 0 && !profile.currencies && !isAmount && digits <= 18) return { type: 'long' };
  const scale = Math.max(2, places);
  return { type: `decimal(${digits + scale > 18 ? 38 : 18},${scale})` };
}
