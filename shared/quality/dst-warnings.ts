import { DAY_MS } from '../base/clock.ts';
import { findColumn } from '../base/columns.ts';
import { literal, name, names } from '../base/quote.ts';
import { counted } from '../base/wording.ts';
import type { Source } from '../catalog/source.ts';
import type { Engine, Relation } from '../engine/engine.ts';

/**
 * When the clocks go back they show one hour twice, and a local time in it is read as the later of the two. So
 * two different readings can become one key, and one replaces the other. This warns of new rows that do.
 */
export async function repeatedHourWarnings(
  engine: Engine,
  { fields, key, mode, config }: Source,
  tables: { judged: Relation; stored: Relation },
): Promise<string[]> {
  const times = key.filter((part) => findColumn(fields, part)?.type === 'timestamp');
  if (config.timezone === 'UTC' || times.length === 0) return [];
  const accepted = 'FROM judged WHERE _reason IS NULL';
  const days = await engine.rows({
    sql: times.map((time) => `SELECT DISTINCT CAST(${name(time)} AS DATE) ${accepted}`).join(' UNION '),
    tables: { judged: tables.judged },
  });
  const hours = repeatedHours(
    config.timezone,
    days.rows.map(([day]) => Date.parse(day ?? '')),
  );
  if (hours.length === 0) return [];

  const instant = (ms: number): string => literal(new Date(ms).toISOString(), 'timestamp');
  const within = times
    .flatMap((time) =>
      hours.map(([from, to]) => `(${name(time)} >= ${instant(from)} AND ${name(time)} < ${instant(to)})`),
    )
    .join(' OR ');
  // Where each file is the whole table, a key is meant to come again in the next one.
  const group = names(mode === 'upsert' ? key : [...key, '_delivery']);
  const columns = `${names(key)}, _delivery, _file, _line`;
  const earlier = mode === 'upsert' ? `UNION ALL SELECT ${columns} FROM stored WHERE ${within}` : '';
  const { rows } = await engine.rows({
    sql: `
      SELECT _file, _line, count(*) OVER () FROM (
        SELECT *, row_number() OVER (PARTITION BY ${group} ORDER BY _delivery, _line) AS _rank
        FROM (SELECT ${columns} ${accepted} AND (${within}) ${earlier})
      ) WHERE _rank > 1 ORDER BY _delivery, _line LIMIT 1`,
    tables,
  });
  return rows.map(
    ([file, line, count]) =>
      `${counted(Number(count), 'row')}, first ${file} line ${line}, repeated a key in the hour that ${config.timezone} shows twice ` +
      'when the clocks go back. Only one row of each key is kept. If they are different readings, deliver the times ' +
      'with their offsets, or add a field to the key.',
  );
}

/** The second showing of each repeated hour on or near these days, from and to, in milliseconds. */
function repeatedHours(timeZone: string, days: number[]): [number, number][] {
  const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  const offsetAt = (ms: number): number => {
    const [, sign, hours = 0, minutes = 0] = /GMT([-+])(\d+):(\d+)/.exec(format.format(ms)) ?? [];
    return (sign === '-' ? -60_000 : 60_000) * (60 * Number(hours) + Number(minutes));
  };
  const found = new Map<number, number>();
  for (const day of days.filter(Number.isFinite)) {
    let [before, after] = [day - DAY_MS, day + 2 * DAY_MS];
    const [old, shift] = [offsetAt(before), offsetAt(before) - offsetAt(after)];
    if (shift <= 0) continue;
    while (after - before > 1) {
      const middle = Math.floor((before + after) / 2);
      if (offsetAt(middle) === old) before = middle;
      else after = middle;
    }
    found.set(after, after + shift);
  }
  return [...found];
}
