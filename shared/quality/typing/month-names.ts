import { monthName, monthNames, weekday } from '../../base/date-spellings.ts';
import { exactly, replaceAll } from '../../base/sql-patterns.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';

/**
 * The names of months in a file that are not English, each with its number. They are found once and recorded
 * with the delivery, so that other files pay nothing for them, and a newer `Intl` changes no row.
 */
export type Months = Record<string, number>;

const languages = 'de de-AT fr es it pt nl sv da nb fi pl cs sk hr sl hu ro ru uk'.split(' ');
const english = new RegExp(`^(?:${monthName}|${weekday}|utc|gmt)$`);

/** Looks for month names in these SQL expressions of a file's rows. */
export async function findMonths(duckdb: DuckDb, rows: string, cells: string[]): Promise<Months | undefined> {
  const found = await duckdb.all(String.raw`
    SELECT DISTINCT unnest(regexp_extract_all(lower(cell), '\pL{3,}')) AS word
    FROM (SELECT DISTINCT unnest([${cells}]) AS cell ${rows})
    WHERE length(cell) < 60 AND regexp_matches(cell, '\d\d') ORDER BY length(word), word LIMIT 10000`);
  const words = found.map(({ word }) => String(word)).filter((word) => !english.test(word));
  if (words.length === 0) return undefined;

  const vocabularies = languages.map(vocabularyOf);
  const known = vocabularies.map((vocabulary) => words.filter((word) => vocabulary.has(word)).length);
  const likeliest = vocabularies.filter((_, at) => known[at] === Math.max(...known));
  // "listopad" is November in Polish and October in Croatian. The file's other months may say which.
  const months = words.flatMap((word) => {
    const month = onlyMeaning(word, vocabularies) ?? onlyMeaning(word, likeliest);
    return month ? [[word, month] as const] : [];
  });
  return months.length > 0 ? Object.fromEntries(months) : undefined;
}

type Vocabulary = Map<string, number[]>;

function onlyMeaning(word: string, vocabularies: Vocabulary[]): number | undefined {
  const [month, other] = new Set(vocabularies.flatMap((vocabulary) => vocabulary.get(word) ?? []));
  return other === undefined ? month : undefined;
}

/** Long and short names, alone and as declined after a day, cut to three letters, and without accents. */
function vocabularyOf(language: string): Vocabulary {
  // Excel and older Windows write March so, which Intl does not.
  const vocabulary: Vocabulary = new Map(language === 'de' ? [['mrz', [3]]] : []);
  for (const options of [{ month: 'long' }, { month: 'short' }, { month: 'long', day: 'numeric' }] as const) {
    const format = new Intl.DateTimeFormat(language, { ...options, timeZone: 'UTC' });
    for (let month = 1; month <= 12; month++) {
      const part = format.formatToParts(Date.UTC(2001, month - 1, 15)).find(({ type }) => type === 'month');
      const word = part?.value.toLowerCase().replace('.', '') ?? '';
      const unaccented = word.normalize('NFD').replace(/\p{M}/gu, '');
      for (const spelling of [word, word.slice(0, 3), unaccented, unaccented.slice(0, 3)])
        vocabulary.set(spelling, [...(vocabulary.get(spelling) ?? []), month]);
    }
  }
  return vocabulary;
}

/** SQL: lower-case text with these months' names in English. */
export function withEnglishMonths(spelled: string, months: Months = {}): string {
  return monthNames.reduce((sql, name, index) => {
    const words = Object.keys(months).filter((word) => months[word] === index + 1);
    if (words.length === 0) return sql;
    return replaceAll(sql, String.raw`(^|\P{L})(?:${words.map(exactly).join('|')})(\P{L}|\z)`, `$1${name}$2`);
  }, spelled);
}
