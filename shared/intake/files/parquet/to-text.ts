import type { ColumnType } from '../../../base/columns.ts';
import { text } from '../../../base/quote.ts';
import { timeZone } from '../../../catalog/file-config.ts';
import { FileRefusedError } from '../reader-types.ts';
import { type Leaf, mapLeaves, type StoredType } from './stored-type.ts';
import type { TypeHint } from './type-hints.ts';

export interface StoredColumn {
  header: string;
  type: StoredType;
  /** By the number of the leaf. */
  meanings: (TypeHint | undefined)[];
  isInt96: boolean;
}

/** SQL for a column's one spelling as text, and the type that this text has if it needs no convention. */
export function toTextSql(cell: string, column: StoredColumn): { sql: string; type?: ColumnType } {
  const { type, meanings, isInt96 } = column;
  const converted = (value: string, leaf: Leaf): string | undefined => convert(value, leaf, column);
  if (type.kind !== 'leaf' || type.name === 'VARIANT')
    return { sql: `CAST(CAST(${mapLeaves(cell, type, converted)} AS JSON) AS VARCHAR)` };
  const own = converted(cell, type);
  if (own)
    return meanings[0]?.kind === 'boolean' ? { sql: own, type: 'boolean' } : { sql: `nullif(${own}, '')` };

  const stored = type.name;
  const plain = `CAST(${cell} AS VARCHAR)`;
  if (/^(U?TINYINT|U?SMALLINT|INTEGER)$/.test(stored)) return { sql: plain, type: 'integer' };
  if (/^(UINTEGER|BIGINT)$/.test(stored)) return { sql: plain, type: 'long' };
  if (stored === 'UBIGINT') return { sql: plain, type: 'decimal(20,0)' };
  if (stored === 'BOOLEAN') return { sql: plain, type: 'boolean' };
  if (stored === 'DATE') return { sql: plain, type: 'date' };
  if (/^(FLOAT|DOUBLE)$/.test(stored))
    return { sql: `regexp_replace(${plain}, '\\.0$', '')`, type: 'double' };
  if (stored.startsWith('DECIMAL'))
    return { sql: `regexp_replace(${plain}, '^(-?)\\.', '\\10.')`, type: stored.toLowerCase() as ColumnType };
  if (!stored.startsWith('TIMESTAMP')) return { sql: `nullif(${plain}, '')` };

  // Spark's INT96 is an instant. One with no zone stays untyped, so that the source's `timezone` applies.
  if (isInt96 || stored.endsWith('TIME ZONE')) return { sql: instant(cell, meanings[0]), type: 'timestamp' };
  return { sql: stored === 'TIMESTAMP_NS' ? clock(cell, '%n') : clock(`CAST(${cell} AS TIMESTAMP)`) };
}

/** The values whose plain cast would say something else. A meaning that does not fit the stored type is stale. */
function convert(
  value: string,
  { name, leaf }: Leaf,
  { header, meanings }: StoredColumn,
): string | undefined {
  const meaning = meanings[leaf];
  const hex = `lower(hex(${value}))`;
  if (name === 'BLOB') return meaning?.kind === 'text' ? `decode(${value})` : hex;
  if (name === 'INTERVAL') {
    const part = (unit: string): string => `datepart('${unit}', ${value})`;
    const micros = `(${part('hour')} * 60 + ${part('minute')}) * 60000000 + ${part('microsecond')}`;
    return `'P' || (${part('year')} * 12 + ${part('month')}) || 'M' || ${part('day')} || 'DT' || ${seconds(micros, 6)} || 'S'`;
  }
  const sign = `CASE WHEN ${value} < 0 THEN '-' ELSE '' END`;
  const size = `abs(CAST(${value} AS HUGEINT))`;
  if (meaning?.kind === 'duration' && name === 'BIGINT')
    return `${sign} || 'PT' || ${seconds(size, meaning.places)} || 'S'`;
  if (meaning?.kind === 'months' && name === 'INTEGER') return `${sign} || 'P' || ${size} || 'M'`;
  if (meaning?.kind === 'boolean' && name === 'TINYINT') return `${value} <> 0`;
  return meaning?.kind === 'period' && name === 'BIGINT'
    ? period(value, meaning.frequency, header)
    : undefined;
}

function seconds(count: string, places: number): string {
  const unit = 10 ** places;
  return `(${count}) // ${unit} || rtrim('.' || lpad(CAST((${count}) % ${unit} AS VARCHAR), ${places}, '0'), '.0')`;
}

/** A pandas period is a count of periods since 1970. Each is spelt as pandas writes it to a CSV file. */
function period(count: string, frequency: string, header: string): string {
  const month = (months: number): string =>
    `(DATE '1970-01-01' + to_months(CAST(${months} * ${count} AS INTEGER)))`;
  if (frequency === 'D') return `strftime(DATE '1970-01-01' + CAST(${count} AS INTEGER), '%Y-%m-%d')`;
  if (frequency === 'M') return `strftime(${month(1)}, '%Y-%m')`;
  if (frequency === 'Q-DEC') return `year(${month(3)}) || 'Q' || quarter(${month(3)})`;
  if (/^[AY]-DEC$/.test(frequency)) return `CAST(1970 + ${count} AS VARCHAR)`;
  throw new FileRefusedError(
    `The column "${header}" has the pandas type period[${frequency}], which Millrace does not support. Write it as text or as a timestamp.`,
  );
}

function clock(timestamp: string, fraction: '%f' | '%n' = '%f'): string {
  const zeros = fraction === '%f' ? String.raw`\.000000$|000$` : String.raw`\.0{9}$|(000){1,2}$`;
  return `regexp_replace(strftime(${timestamp}, '%Y-%m-%dT%H:%M:%S.${fraction}'), '${zeros}', '')`;
}

/** In the zone that the footer names, if any: midnight in Berlin must keep its day in a date field. */
function instant(cell: string, meaning: TypeHint | undefined): string {
  const utc = `CAST(${cell} AS TIMESTAMP)`;
  const inUtc = `${clock(utc)} || 'Z'`;
  const zone = meaning?.kind === 'zone' ? meaning.zone : 'UTC';
  if (/^((Etc\/)?UTC|[-+]00:00)$/.test(zone)) return inUtc;
  const [, sign, hours, minutes] = /^([-+])(\d\d):(\d\d)$/.exec(zone) ?? [];
  if (sign)
    return `${clock(`${utc} ${sign} to_minutes(${60 * Number(hours) + Number(minutes)})`)} || '${zone}'`;
  if (!timeZone.safeParse(zone).success) return inUtc;
  const local = `timezone(${text(zone)}, CAST(${cell} AS TIMESTAMPTZ))`;
  const offset = `(epoch_ms(${local}) - epoch_ms(${utc})) // 1000`;
  // Before standard time, a zone's offset has seconds, which ISO 8601 cannot write.
  return `CASE WHEN ${offset} % 60 <> 0 OR NOT isfinite(${cell}) THEN ${inUtc}
    ELSE ${clock(local)} || CASE WHEN ${offset} < 0 THEN '-' ELSE '+' END
      || strftime(make_timestamp(abs(${offset}) * 1000000), '%H:%M') END`;
}
