import { names } from '../../base/quote.ts';
import type { Feed } from '../../catalog/feed.ts';
import { type Delivery, filesOfDeliveries, isLoaded } from '../../lake/ledger.ts';
import { relationOf, type TableContents } from '../../lake/table-state.ts';
import { validateRowsSql, withArrivedFields } from '../../quality/validate-rows.ts';
import type { Workspace } from '../../workspace.ts';

/**
 * Monday's file is sent again with a bad row fixed, after Tuesday's. Were it simply the latest, its other
 * rows would undo Tuesday's. So a file that has an earlier one's name and all its good rows, and differs
 * only in place of rejected rows, is that file corrected, and ranks where it did. One that merely repeats
 * most of it may as well be next Monday's, so it ranks last, with a warning.
 */
export async function detectCorrection(
  workspace: Workspace,
  feed: Feed,
  bronze: TableContents,
  earlier: Delivery[],
  delivery: Delivery,
): Promise<Pick<Delivery, 'corrects' | 'warnings'> | undefined> {
  const loaded = earlier.filter(isLoaded);
  const first = loaded.findLast(({ file }) => file === delivery.file);
  const place = first?.corrects ?? first?.number ?? 0;
  const between = loaded.findLast(({ number, file }) => number > place && file !== delivery.file);
  if (!first || !between || feed.newest.mode !== 'upsert') return undefined;

  const both = [first, delivery];
  const declared = withArrivedFields(feed.newest, both);
  // Ingest has no graph, so it cannot run a check that may read another table.
  const checks = declared.checks.filter(({ type }) => type !== 'references' && type !== 'custom');
  const judged = `(${validateRowsSql({ ...declared, checks }, both, 'delivered')})`;
  const goodRows = ({ number }: Delivery): string =>
    `SELECT ${names(declared.fields)} FROM ${judged} WHERE _reason IS NULL AND _delivery = ${number}`;
  const { engine } = await workspace.embedded();
  const files = filesOfDeliveries(bronze.files, [first.number, delivery.number]);
  const { rows } = await engine.rows({
    sql: `SELECT (SELECT count(*) FROM (${goodRows(first)})),
            (SELECT count(*) FROM (${goodRows(first)} INTERSECT ALL ${goodRows(delivery)}))`,
    tables: { delivered: relationOf(feed.bronze, { ...bronze, files }) },
  });
  const [good = 0, repeated = 0] = rows[0]?.map(Number) ?? [];
  if (good > 0 && repeated === good && good < first.rows && delivery.rows <= first.rows) {
    const note = `It corrects delivery ${first.number}, so it does not override the files that came after that one.`;
    return { corrects: place, warnings: [...delivery.warnings, note] };
  }
  if (feed.newest.sequenceBy || repeated === 0 || repeated * 2 < first.rows) return undefined;
  const note =
    `It repeats rows of delivery ${first.number}, and they now override later files, such as ${between.file}. ` +
    'If it is an old file sent again, retract it and drop only the changed rows, or set silver.sequence_by.';
  return { warnings: [...delivery.warnings, note] };
}
