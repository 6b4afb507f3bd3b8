import { interval, intervalNames } from './casts.ts';
import {
  isMoment,
  isWhole,
  type Operand,
  type Rule,
  type Rules,
  sameInSpark,
  sparkText,
} from './spelling.ts';

const moment = (value: Operand): string => `CAST(${value} AS TIMESTAMP)`;
const micros = (value: Operand): string => `unix_micros(${moment(value)})`;
const unitOf = ({ constant }: Operand): string => constant?.toLowerCase().replace(/s$/, '') ?? '';

const parts: Record<string, (value: string) => string> = {
  ...Object.fromEntries(
    [
      'year',
      'quarter',
      'month',
      'day',
      'dayofmonth',
      'dayofyear',
      'weekofyear',
      'hour',
      'minute',
      'second',
    ].map((name) => [name, (value: string) => `${name}(${value})`]),
  ),
  doy: (value) => `dayofyear(${value})`,
  week: (value) => `weekofyear(${value})`,
  isoyear: (value) => `extract(YEAROFWEEK FROM ${value})`,
  isodow: (value) => `(weekday(${value}) + 1)`,
  dow: (value) => `(dayofweek(${value}) - 1)`,
  dayofweek: (value) => `(dayofweek(${value}) - 1)`,
  weekday: (value) => `(dayofweek(${value}) - 1)`,
  dayname: (value) => `date_format(${value}, 'EEEE')`,
  monthname: (value) => `date_format(${value}, 'MMMM')`,
  epoch: (value) => `(unix_micros(${value}) / 1e6)`,
  epoch_us: (value) => `unix_micros(${value})`,
};

function part(name: string, value: Operand): string | undefined {
  if (value.type === 'INTERVAL')
    return name === 'epoch'
      ? `CAST(CAST(CAST(${value} AS INTERVAL DAY TO SECOND) AS DECIMAL(38,6)) AS DOUBLE)`
      : undefined;
  return Object.hasOwn(parts, name)
    ? `CAST(${parts[name]?.(moment(value))} AS ${resultOf(name)})`
    : undefined;
}

function resultOf(name: string): string {
  return name.endsWith('name') ? 'STRING' : name === 'epoch' ? 'DOUBLE' : 'BIGINT';
}

/** DuckDB counts the boundaries between two moments: from 31 January to 1 February is one month. */
const difference: Rule = (unit, a, b) => {
  const seconds = { hour: 3600, minute: 60, second: 1 }[unitOf(unit)];
  const counted = (value: Operand): string | undefined =>
    ({
      year: `year(${value})`,
      quarter: `(4 * year(${value}) + quarter(${value}))`,
      month: `(12 * year(${value}) + month(${value}))`,
      day: `unix_date(CAST(${value} AS DATE))`,
    })[unitOf(unit)] ?? (seconds ? `floor(${micros(value)} / ${seconds}e6)` : undefined);
  return counted(a) && `CAST(${counted(b)} - ${counted(a)} AS BIGINT)`;
};

const truncated: Rule = (unit, value) =>
  intervalNames.includes(unitOf(unit)) && value.type !== 'INTERVAL'
    ? `date_trunc('${unitOf(unit)}', ${value})`
    : undefined;

const letters: Record<string, string> = {
  ...{ Y: 'yyyy', y: 'yy', m: 'MM', d: 'dd', j: 'DDD', H: 'HH', I: 'hh', M: 'mm', S: 'ss', f: 'SSSSSS' },
  ...{ '-m': 'M', '-d': 'd', '-H': 'H', a: 'EEE', A: 'EEEE', b: 'MMM', B: 'MMMM', p: 'a' },
};

const formatted: Rule = (value, { constant }) => {
  const pieces = constant?.match(/%-?.|[^%]+/gs)?.map((piece) => {
    if (!piece.startsWith('%')) return sparkText(piece);
    const pattern = letters[piece.slice(1)];
    const iso = {
      '%G': `CAST(${part('isoyear', value)} AS STRING)`,
      '%V': `lpad(${part('week', value)}, 2, '0')`,
    }[piece];
    return pattern ? `date_format(${value}, '${pattern}')` : iso;
  });
  return pieces?.every(Boolean) ? `concat(${pieces.join(', ')})` : undefined;
};

/** Of a time that the clocks repeated, Spark takes the first and DuckDB the second. */
export function inZone(clock: Operand, zone: Operand): string {
  const later = `(to_utc_timestamp(${clock} + INTERVAL 3 HOURS, ${zone}) - INTERVAL 3 HOURS)`;
  return `CASE WHEN from_utc_timestamp(${later}, ${zone}) = ${clock} THEN ${later} ELSE to_utc_timestamp(${clock}, ${zone}) END`;
}

export const dateFunctions: Rules = {
  ...sameInSpark(
    'make_date/3 last_day/1 now/0=current_timestamp get_current_timestamp/0=current_timestamp today/0=current_date',
  ),
  ...Object.fromEntries(
    Object.keys(parts).map((name) => [`${name}/1`, (value: Operand) => part(name, value)]),
  ),
  ...Object.fromEntries(
    intervalNames.map((name) => [
      `to_${name}s/1`,
      (count: Operand) => interval(count.constant ?? count.sql, name),
    ]),
  ),
  'to_seconds/1': (count) => `make_dt_interval(0, 0, 0, ${count})`,
  'date_part/2': (unit, value) => part(unitOf(unit), value),
  'datepart/2': (unit, value) => part(unitOf(unit), value),
  'date_diff/3': difference,
  'datediff/3': difference,
  'date_trunc/2': truncated,
  'datetrunc/2': truncated,
  'strftime/2': formatted,
  'epoch_ms/1': (value) => (isWhole(value) ? `timestamp_millis(${value})` : `unix_millis(${moment(value)})`),
  'to_timestamp/1': (seconds) => `timestamp_micros(CAST(rint(${seconds} * 1e6) AS BIGINT))`,
  'timezone/2': (zone, value) => {
    if (value.type === 'TIMESTAMP') return inZone(value, zone);
    return isMoment(value) ? `from_utc_timestamp(${value}, ${zone})` : undefined;
  },
};
