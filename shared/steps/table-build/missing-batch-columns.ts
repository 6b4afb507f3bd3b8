import { findColumn } from '../../base/columns.ts';
import { listed } from '../../base/wording.ts';
import { findSourceTable } from '../../catalog/feed.ts';
import { isDelivered } from '../../catalog/field.ts';
import { allFeeds } from '../../catalog/project.ts';
import type { JobNode } from '../../compiler/graph.ts';
import { isLoaded, readLedger } from '../../lake/ledger.ts';
import { relationOf, stateOf } from '../../lake/table-state.ts';
import { deliveryCells } from '../../quality/delivery-cells.ts';
import type { WorkContext } from '../context.ts';
import type { Draft } from './draft.ts';
import { failsOnMismatch } from './schema-mismatches.ts';

/**
 * Under FAIL_ON_SCHEMA_MISMATCH, fails a union of events with batch rows whose files lacked declared columns.
 * The mapping fits the declaration, so nothing else would notice that those columns are null on one side only.
 */
export async function withMissingBatchColumns<T extends Draft>(
  context: WorkContext,
  { table, job }: JobNode,
  draft: T,
): Promise<T> {
  const { workspace, inputs, lake, engine } = context;
  const isUnion = job.transformers.some(({ name }) => name === 'UnionEvents');
  if (!isUnion || job.input.kind !== 'source' || !failsOnMismatch(workspace.env)) return draft;
  const feeds = allFeeds(workspace.project);
  const silver = findSourceTable(feeds, job.input, job);
  const feed = feeds.find(({ versions }) => versions.some((version) => version.silver === silver));
  const source = feed?.versions.find((version) => version.silver === silver)?.source;
  const batch = await inputs.snapshot(silver);
  if (!feed || !source || !batch) return draft;

  const fields = source.fields.filter(isDelivered);
  const through = stateOf(batch).cursor?.through ?? 0;
  const ledger = await readLedger(lake, await lake.table(feed.bronze).latest());
  const loaded = ledger.filter((delivery) => isLoaded(delivery) && delivery.number <= through);
  const [gap] = (source.mode === 'snapshot' ? loaded.slice(-1) : loaded).flatMap((delivery) => {
    const cells = deliveryCells(fields, delivery);
    const missing = fields.filter((_, at) => !cells[at]).map(({ name }) => name);
    return delivery.rows > 0 && missing.length > 0
      ? `${delivery.file} has no column for ${listed(missing, 20)}`
      : [];
  });
  if (!gap) return draft;
  // As with a mapping, a table that has no events has no mismatch.
  if (findColumn(draft.contents.columns, '_origin')) {
    const sql = "SELECT 1 AS one FROM united WHERE _origin = 'stream' LIMIT 1";
    const { rows } = await engine.rows({ sql, tables: { united: relationOf(table, draft.contents) } });
    if (rows.length === 0) return draft;
  }
  const found = `the batch file ${gap}. FAIL_ON_SCHEMA_MISMATCH is true`;
  return {
    ...draft,
    checks: [...(draft.checks ?? []), { check: 'no schema mismatch', result: 'failed', found }],
    measures: { ...draft.measures, schemaMismatches: (draft.measures.schemaMismatches ?? 0) + 1 },
  };
}
