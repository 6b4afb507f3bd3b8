import { findColumn, isNumeric, timestampCell } from '../../base/columns.ts';
import { name } from '../../base/quote.ts';
import type { Feed, FeedVersion } from '../../catalog/feed.ts';
import { isIncremental, lookbackOf } from '../../catalog/remote-config.ts';
import { parseTimestamp } from '../../delta/timestamps.ts';
import type { Watermark } from '../../intake/remote/watermark.ts';
import { type Delivery, deliveryFilter } from '../../lake/ledger.ts';
import { relationOf } from '../../lake/table-state.ts';
import type { RunContext } from '../context.ts';

/**
 * The greatest `sequence_by` that these polls gave silver, less the look-back. Nothing means that the whole table is
 * wanted. Silver may still hold rows of a poll that was just retracted, or of another query, and those must not count.
 */
export async function watermarkOf(
  { lake, workspace }: RunContext,
  feed: Feed,
  polls: Delivery[],
): Promise<Watermark | undefined> {
  const { source, silver } = feed.versions.at(-1) as FeedVersion;
  const field = isIncremental(source) ? findColumn(source.fields, source.sequenceBy ?? '') : undefined;
  const stored = field && (await lake.table(silver).latest());
  if (!stored || findColumn(stored.columns, field.name)?.type !== field.type) return undefined;

  // A range with no gaps keeps the condition short, and a duplicate or refused poll has no rows in silver.
  const counting = polls.filter(({ status }) => status !== 'retracted').map(({ number }) => number);
  const { engine } = await workspace.embedded();
  const { rows } = await engine.rows({
    sql: `SELECT max(${name(field.name)}) AS greatest FROM stored WHERE ${deliveryFilter(counting)}`,
    tables: { stored: relationOf(silver, stored) },
  });
  const greatest = rows[0]?.[0] ?? '';
  const lookback = BigInt(lookbackOf(source, field));
  if (isNumeric(field.type)) {
    const [, whole, fraction] = /^(-?\d{1,37})(\.\d+)?$/.exec(greatest) ?? [];
    return whole ? { field, value: String(BigInt(whole) - lookback - (fraction ? 1n : 0n)) } : undefined;
  }
  const micros = parseTimestamp(field.type === 'date' ? `${greatest}T00:00:00` : greatest);
  if (micros === undefined) return undefined;
  // One row dated in the year 2099 must not keep out every other until then.
  const now = BigInt(lake.clock().getTime()) * 1000n;
  return { field, value: timestampCell((micros < now ? micros : now) - lookback * 1000n) };
}
