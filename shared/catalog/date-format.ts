import { fullYear, meridiem, monthName, weekday, zone } from '../base/date-spellings.ts';
import { exactly, padded, spaces } from '../base/sql-patterns.ts';

type Part = 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second' | 'fraction' | 'meridiem' | 'zone';

/** `digits` marks a number that may drop its leading zero. Every other pattern has its one group written in. */
type Directive = { part: Part; digits: true } | { part?: Part; pattern: string };

const namedMonth = { part: 'month', pattern: `(${monthName})` } as const;
const directives: Record<string, Directive> = {
  Y: { part: 'year', pattern: `(${fullYear})` },
  y: { part: 'year', pattern: String.raw`(\d\d)` },
  m: { part: 'month', digits: true },
  b: namedMonth,
  B: namedMonth,
  d: { part: 'day', digits: true },
  H: { part: 'hour', digits: true },
  I: { part: 'hour', digits: true },
  M: { part: 'minute', pattern: String.raw`(\d\d)` },
  S: { part: 'second', pattern: String.raw`(\d\d)` },
  f: { part: 'fraction', pattern: String.raw`(\d{1,9})` },
  p: { part: 'meridiem', pattern: `(${meridiem})` },
  z: { part: 'zone', pattern: `(${zone})` },
  a: { pattern: weekday },
  A: { pattern: weekday },
  '%': { pattern: '%' },
};

/** A pattern for lower-case text, and the replacement that makes a month-first date of what it matches. */
type CompiledFormat = { pattern: string; replacement: string } | { problem: string };

/** Compiles strptime's directives, so that a format means the same on every engine. */
export function compileDateFormat(format: string): CompiledFormat {
  const tokens = format.trim().match(/%-?.?| +|[^% ]+/gs) ?? [];
  const letters = tokens.map((token) => (token.startsWith('%') ? token.replace(/^%-?/, '') : undefined));
  const parts: Part[] = [];
  let pattern = '';
  for (const [index, token] of tokens.entries()) {
    const letter = letters[index];
    if (letter === undefined) {
      pattern += token.startsWith(' ') ? `[${spaces}]+` : exactly(token.toLowerCase());
      continue;
    }
    const directive = directives[letter];
    if (!directive) {
      return {
        problem: `${token} is not one of ${Object.keys(directives)
          .map((key) => `%${key}`)
          .join(' ')}`,
      };
    }
    if (directive.part && parts.includes(directive.part))
      return { problem: `it gives the ${directive.part} twice` };
    if (directive.part) parts.push(directive.part);
    // Beside another number the zero must be there: under %Y%m%d, 2024111 could be January or November.
    const crowded = [letters[index - 1], letters[index + 1]].some(
      (next) => next && 'YymdHIMSf'.includes(next),
    );
    pattern += 'digits' in directive ? String.raw`(\d\d${crowded ? '' : '?'})` : directive.pattern;
  }
  const problem = missingPart(parts, letters.includes('I'));
  return problem ? { problem } : { pattern: padded(pattern), replacement: monthFirst(parts) };
}

function missingPart(parts: Part[], twelveHour: boolean): string | undefined {
  if (!parts.includes('year') || !parts.includes('month'))
    return 'it needs a year (%Y or %y) and a month (%m or %b)';
  if (twelveHour !== parts.includes('meridiem')) return '%I and %p go together';
  const needs: [Part, Part][] = [
    ['hour', 'day'],
    ['minute', 'hour'],
    ['second', 'minute'],
    ['fraction', 'second'],
  ];
  const gap = needs.find(([part, needed]) => parts.includes(part) && !parts.includes(needed));
  return gap && `it gives the ${gap[0]} but not the ${gap[1]}`;
}

function monthFirst(parts: Part[]): string {
  const group = (part: Part, absent: string): string =>
    parts.includes(part) ? `$${parts.indexOf(part) + 1}` : absent;
  const date = `${group('month', '')}/${group('day', '1')}/${group('year', '')}`;
  const time = `${group('hour', '00')}:${group('minute', '00')}:${group('second', '00')}.${group('fraction', '0')}`;
  return `${date} ${time}${group('meridiem', '')} ${group('zone', '')}`;
}
