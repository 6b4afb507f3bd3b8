import type { LateTotals } from '../layout/late-totals.ts';
import type { RepeatedHeaders } from '../layout/repeated-headers.ts';
import { totalWords } from '../layout/total-labels.ts';
import { bytePattern, toByteText } from './byte-text.ts';
import type { Layout } from './layout.ts';
import type { RowShape } from './row-shape.ts';

export interface RowPatterns {
  /** One row that DuckDB reads exactly as written. It forgives much else in silence. */
  wellFormed: RegExp;
  /** Runs of well-formed rows, none of which is empty or could be a header or a total, or hide other rows. */
  plainRuns: { rows: number; pattern: RegExp }[];
}

export function rowPatterns(
  layout: Layout,
  shape: RowShape,
  strays: RepeatedHeaders,
  watched: LateTotals['watched'],
): RowPatterns {
  const delimiter = bytePattern(layout.delimiter);
  const bare = `[^${delimiter}"\\r\\n]*`;
  // A CR at the end of a chunk may be half of a CRLF.
  const newline = layout.newline === '\r' ? '\\r(?!\\n)' : bytePattern(layout.newline);
  const runNewline = layout.newline === '\r' ? '\\r(?=[^\\n])' : newline;
  const row = (cellAt: (at: number) => string): string =>
    joined(
      Array.from({ length: shape.usual }, (_, at) =>
        at >= layout.headers.length || shape.unused.has(at) ? '' : cellAt(at),
      ),
      delimiter,
    );
  const holds = {
    digit: `(?=[^${delimiter}\\d\\r\\n]*\\d)`,
    text: `(?![ "]*[${delimiter}\\r\\n])`,
  };

  const lineLikeRow = shape.usual > 1 ? `(?!(?:[^${delimiter}\\r\\n]*${delimiter}){${shape.usual - 1}})` : '';
  const plainCell = `(?:${bare}|"(?!="")[^"\\r\\n]*(?:(?:""|[\\r\\n]${lineLikeRow})[^"\\r\\n]*)*")`;
  const total = `(?:${totalWords})\\b|${bare} (?:${totalWords})[ :"]*${delimiter}`;
  const emptyOrTotal = `[${delimiter}" \\t]*(?:[\\r\\n]|${total})`;
  const header = `(?:${bare}${delimiter}|"[^"]*"${delimiter})?${namePattern(strays.names)}[${delimiter}\\r\\n]`;
  const rule = layout.isRuled ? `|[${delimiter}"+:| ]*[-=_]{3}` : '';
  const wordsAlone = strays.watchesWords ? '|[^\\d\\r\\n]*[\\r\\n]' : '';
  const plainCells = row((at) => {
    const need = watched.get(at);
    return need ? holds[need] + plainCell : plainCell;
  });
  const plainRow = `(?!${emptyOrTotal}|${header}${rule}${wordsAlone})${plainCells}${runNewline}`;
  return {
    wellFormed: new RegExp(`^${row(() => `(?:${bare}|"[^"]*(?:""[^"]*)*")`)}${newline}$`),
    plainRuns: [shape.usual > 100 ? 4 : 64, 1].map((rows) => ({
      rows,
      pattern: new RegExp(`(?:${plainRow}){${rows}}`, 'iy'),
    })),
  };
}

/** Writes a long run of like cells as one repetition, because V8 refuses a pattern that is too large. */
function joined(cells: string[], delimiter: string): string {
  const runs: { cell: string; count: number }[] = [];
  for (const cell of cells.slice(0, -1)) {
    const last = runs.at(-1);
    if (last?.cell === cell) last.count++;
    else runs.push({ cell, count: 1 });
  }
  const leading = runs.map(({ cell, count }) =>
    count > 1 ? `(?:${cell}${delimiter}){${count}}` : cell + delimiter,
  );
  return leading.join('') + (cells.at(-1) ?? '');
}

/** Any of these names as a cell, in its usual other spellings too. */
function namePattern(names: string[]): string {
  const spellings = names.flatMap((name) => [
    bytePattern(toByteText(name.trim())),
    (name.match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).map((word) => bytePattern(toByteText(word))).join('[ _.-]?'),
  ]);
  return `(?:\\xef\\xbb\\xbf)?[ "]*(?:${[...new Set(spellings)].join('|') || '(?!)'})[ "]*`;
}
