import { asText } from './casts.ts';
import { isList, type Operand, type Rule, type Rules, sameInSpark, sparkText } from './spelling.ts';

/** DuckDB trims every Unicode space, Spark only the plain one. */
const spaces = String.raw`' \u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000'`;

function trim(side: string): Rule {
  return (s, characters) => `trim(${side} ${characters ?? spaces} FROM ${s})`;
}

/** DuckDB counts position 0 as one before the first, and a negative length backwards. */
function substring(s: Operand, start: Operand, length: Operand): string {
  if (Number(start.constant) > 0 && Number(length.constant) >= 0)
    return `substring(${s}, ${start}, ${length})`;
  const from = `(CASE WHEN ${start} < 0 THEN length(${s}) + 1 ELSE 0 END + ${start})`;
  const first = `greatest(1, ${from} + least(0, ${length}))`;
  return `substring(${s}, ${first}, ${from} + ${length} - least(0, ${length}) - ${first})`;
}

const length: Rule = (value) => `${isList(value) ? 'size' : 'length'}(${value})`;
// Java changes one letter into two (ß to SS), and gives a final Σ its own form.
const upper: Rule = (s) => `upper(replace(${s}, 'ß', 'ẞ'))`;
const lower: Rule = (s) => `lower(replace(replace(${s}, 'Σ', 'σ'), 'İ', 'i'))`;
const split: Rule = (s, separator) =>
  separator.constant ? String.raw`split(${s}, concat('\\Q', ${separator}, '\\E'))` : undefined;

export const textFunctions: Rules = {
  ...sameInSpark(`replace/3 translate/3 repeat/2 reverse/1 lpad/3 rpad/3 md5/1 instr/2 strpos/2=instr position/2=instr
    starts_with/2=startswith prefix/2=startswith ends_with/2=endswith suffix/2=endswith ascii/1 hex/1
    substring/2 substr/2 strlen/1=octet_length list_value=array`),
  '||': (a, b) => (isList(a) ? undefined : `concat(${asText(a)}, ${asText(b)})`),
  // DuckDB's concat skips nulls.
  concat: (...parts) => `concat_ws('', ${parts.map(asText).join(', ')})`,
  concat_ws: (...parts) => `concat_ws(${parts.map(asText).join(', ')})`,
  'length/1': length,
  'len/1': length,
  'char_length/1': length,
  'upper/1': upper,
  'ucase/1': upper,
  'lower/1': lower,
  'lcase/1': lower,
  trim: trim('BOTH'),
  ltrim: trim('LEADING'),
  rtrim: trim('TRAILING'),
  'substring/3': substring,
  'substr/3': substring,
  'left/2': (s, n) => `left(${s}, CASE WHEN ${n} < 0 THEN length(${s}) + ${n} ELSE ${n} END)`,
  'right/2': (s, n) => `right(${s}, CASE WHEN ${n} < 0 THEN length(${s}) + ${n} ELSE ${n} END)`,
  'contains/2': (s, part) => (isList(s) ? undefined : `contains(${s}, ${part})`),
  'split_part/3': (s, separator, n) =>
    separator.constant ? `split_part(${s}, ${separator}, ${n})` : undefined,
  'string_split/2': split,
  'str_split/2': split,
  'split/2': split,
  'array_extract/2': (list, n) => (isList(list) ? `try_element_at(${list}, CAST(${n} AS INT))` : undefined),
  'unnest/1': (list) => (isList(list) ? `explode(${list})` : undefined),
  'chr/1': ({ constant }) => constant && sparkText(String.fromCodePoint(Number(constant))),
  'sha256/1': (s) => `sha2(${s}, 256)`,
};
