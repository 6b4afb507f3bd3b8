/**
 * Readers skip files by these bounds, and a wrong one hides rows, so a doubtful one is left out.
 * Numbers are moved as text in both directions: 9007199254740993 would not survive a JavaScript number.
 */
import { type Column, type ColumnType, decimalOf, isNumeric, timestampCell } from '../base/columns.ts';
import type { ColumnStats, DataFile } from './data-file.ts';
import { formatTimestamp, parseTimestamp } from './timestamps.ts';

const sides = ['min', 'max'] as const;
type Side = (typeof sides)[number];

/**
 * Where a file has bounds for some columns only, delta-rs's pyarrow reader finds no rows under a filter
 * on the others. Such a file shows other readers no bounds, and keeps them under these keys.
 */
const privateKey = { min: 'millraceMinValues', max: 'millraceMaxValues' };

const longestString = 256;
const digitsOfDouble = 15;
const jsonNumber = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
const stringOrNumber = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

export function encodeStats({ rows, stats }: DataFile, columns: readonly Column[]): string {
  const section = (value: (known: ColumnStats, type: ColumnType) => string | undefined): string => {
    const members = columns.flatMap(({ name, type }) => {
      const json = value(stats[name] ?? {}, type);
      return json === undefined ? [] : [`${JSON.stringify(name)}:${json}`];
    });
    return `{${members.join(',')}}`;
  };
  const isComplete = columns.every(({ name, type }) => {
    const known = stats[name] ?? {};
    return known.nulls === rows || sides.every((side) => encodeBound(known, side, type) !== undefined);
  });
  const bounds = sides.map((side) => {
    const key = isComplete ? `${side}Values` : privateKey[side];
    return `"${key}":${section((known, type) => encodeBound(known, side, type))}`;
  });
  return `{"numRecords":${rows},${bounds.join(',')},"nullCount":${section((known) => known.nulls?.toString())}}`;
}

function encodeBound(known: ColumnStats, side: Side, type: ColumnType): string | undefined {
  const cell = known[side];
  // Engines disagree on where NaN sorts, so it spoils both bounds.
  if (cell === undefined || (type === 'double' && /nan/i.test(`${known.min}${known.max}`))) return undefined;
  if (type === 'timestamp') {
    // The log keeps milliseconds, so 12:00:00.000900 lies between a min of .000 and a max of .001.
    const micros = parseTimestamp(cell);
    if (micros === undefined) return undefined;
    return JSON.stringify(formatTimestamp(side === 'max' ? micros + 999n : micros, 3));
  }
  const bound = trusted(cell, type);
  return isNumeric(type) || type === 'boolean' ? bound : JSON.stringify(bound);
}

/** `rows` is NaN where the writer did not count them. Millrace always does. */
export function decodeStats(
  json: string | null | undefined,
  columns: readonly Column[],
): Pick<DataFile, 'rows' | 'stats'> {
  const logged = parseKeepingDigits(json ?? '{}');
  const read = (section: string, name: string): string | undefined => {
    const value = member(member(logged, section), name);
    return typeof value === 'string' || typeof value === 'boolean' ? String(value) : undefined;
  };
  const stats = columns.flatMap(({ name, type }): [string, ColumnStats][] => {
    const known: ColumnStats = {};
    for (const side of sides) {
      const bound = decodeBound(read(`${side}Values`, name) ?? read(privateKey[side], name), side, type);
      if (bound !== undefined) known[side] = bound;
    }
    const nulls = read('nullCount', name);
    if (nulls !== undefined) known.nulls = Number(nulls);
    return Object.keys(known).length > 0 ? [[name, known]] : [];
  });
  return { rows: Number(member(logged, 'numRecords') ?? Number.NaN), stats: Object.fromEntries(stats) };
}

function decodeBound(text: string | undefined, side: Side, type: ColumnType): string | undefined {
  if (text === undefined) return undefined;
  if (type !== 'timestamp') return trusted(text, type);
  // Other writers cut a maximum down to its millisecond.
  const micros = parseTimestamp(text);
  return micros === undefined ? undefined : timestampCell(side === 'max' ? micros + 999n : micros);
}

/** A bound as a cell, unless it is doubtful. */
function trusted(text: string, type: ColumnType): string | undefined {
  const provided = (isSound: boolean): string | undefined => (isSound ? text : undefined);
  if (type === 'string') return provided(text.length <= longestString);
  if (type === 'boolean') return provided(text === 'true' || text === 'false');
  if (type === 'date') return provided(/^(?!0000)\d{4}-\d\d-\d\d$/.test(text));
  if (type === 'double') return provided(jsonNumber.test(text));
  const { precision, scale } = decimalOf(type) ?? { precision: 0, scale: 0 };
  const [, whole, fraction = ''] = /^(-?(?:0|[1-9]\d*))(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined || fraction.length >= scale) return provided(!!whole && fraction.length === scale);
  // Too few places betray a writer that went through a double, which is exact only for short decimals.
  return precision <= digitsOfDouble ? `${whole}.${fraction.padEnd(scale, '0')}` : undefined;
}

function parseKeepingDigits(json: string): unknown {
  try {
    return JSON.parse(json.replace(stringOrNumber, (token) => (token[0] === '"' ? token : `"${token}"`)));
  } catch {
    return undefined;
  }
}

function member(value: unknown, key: string): unknown {
  return value && typeof value === 'object' && Object.hasOwn(value, key)
    ? Reflect.get(value, key)
    : undefined;
}
