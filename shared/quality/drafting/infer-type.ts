import type { ColumnType } from '../../base/columns.ts';
import { grouped } from '../../base/wording.ts';
import type { Conventions } from '../typing/conventions.ts';
import type { CandidateType, Profile } from './profile.ts';

export interface InferredType {
  type: ColumnType;
  /** Why a column that looks like something else stays a string. */
  note?: string;
}

const identifier =
  /(?<!pa|^b|_b)id$|(^|_)(key|no|nr|num|number|ref|account)$|code$|(^|_)(id|zip|postal|plz|phone|fax|sku|ean|upc|gtin|isbn|iban)(_|$)/;
const dated = /date|datum|(^|_)(day|on|at)$/;

export function isIdentifier(field: string): boolean {
  return identifier.test(field);
}

/** A type other than string only where every value fits it. Conventions that are not given may be either. */
export function inferType(
  field: string,
  profile: Profile,
  { decimal, dateOrder }: Conventions,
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
  if (isNumber) return numberType(profile, decimal);

  const [nearest, kind] = dates.fits > numbers.fits ? [dates, 'dates'] : [numbers, 'numbers'];
  if (nearest.fits === values || nearest.fits < values / 2) return { type: 'string' };
  const misfit = JSON.stringify(nearest.misfit.slice(0, 40));
  return {
    type: 'string',
    note: `${grouped(nearest.fits)} of ${grouped(values)} values are ${kind}, but not ${misfit}`,
  };
}

function numberType(profile: Profile, mark: Conventions['decimal']): InferredType {
  if (profile.isCode) return { type: 'string', note: 'a number would lose leading zeros, a plus or digits' };
  if (profile.currencies > 1) return { type: 'string', note: 'amounts in several currencies' };
  const { placesAfterPoint, placesAfterComma, digits } = profile;
  const places = mark
    ? { '.': placesAfterPoint, ',': placesAfterComma }[mark]
    : Math.max(placesAfterPoint, placesAfterComma);
  if (profile.hasExponent || places > 9) return { type: 'double' };
  if (places === 0 && !profile.currencies && digits <= 18) return { type: 'long' };
  const scale = Math.max(2, places);
  return { type: `decimal(${digits + scale > 18 ? 38 : 18},${scale})` };
}
