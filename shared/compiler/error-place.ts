import type { SqlText } from '../catalog/job.ts';
import { isExpanded } from '../catalog/macros/expand.ts';
import { nameOf, type SqlPlace, tokenize } from '../catalog/macros/tokens.ts';

/** Where a position of some SQL was written. Generated SQL has no positions: its place stands for all of it. */
export function placeIn(place: SqlPlace | SqlText, position = 0): SqlPlace {
  if (!('sql' in place)) return place;
  if (isExpanded(place)) {
    const { sourceMap } = place;
    return (sourceMap.findLast(({ offset }) => offset <= position) ?? sourceMap[0])?.place ?? place;
  }
  return { ...place, line: place.line + place.sql.slice(0, position).split('\n').length - 1 };
}

/** DuckDB gives some errors no position. They are put at the clause that they speak of, or the name they quote. */
export function guessPosition(sql: string, message: string): number | undefined {
  const tokens = tokenize(sql, { file: '', line: 1 });
  const clause = clauses.find(([pattern]) => pattern.test(message))?.[1];
  const start = clause ? tokens.findIndex((token) => clause.includes(nameOf(token) ?? '')) : 0;
  const quoted = /"([^"]+)"/.exec(message)?.[1]?.toLowerCase();
  const isInClause = (at: number): boolean => {
    const keyword = tokens
      .slice(0, at)
      .findLast(
        (token) =>
          token.kind === 'word' && /^(using|exclude|replace|rename|select|from|where)$/i.test(token.text),
      );
    return !clause || clause.includes(nameOf(keyword) ?? '');
  };
  const at = quoted
    ? tokens.findIndex((token, index) => nameOf(token) === quoted && isInClause(index))
    : clause
      ? start
      : -1;
  if (at < 0) return undefined;
  return tokens.slice(0, at + 1).reduce((sum, { before, text }) => sum + before.length + text.length, -1);
}

const clauses: [message: RegExp, keywords: string[]][] = [
  [/side of join/, ['using']],
  [/in (EXCLUDE|REPLACE|RENAME) list/, ['exclude', 'replace', 'rename']],
  [/^Set operations/, ['union', 'except', 'intersect']],
];
