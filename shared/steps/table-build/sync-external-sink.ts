import { posix } from 'node:path';
import { fingerprint } from '../../base/fingerprint.ts';
import type { Sink } from '../../catalog/sink.ts';
import type { TableNode } from '../../compiler/graph.ts';
import type { Snapshot } from '../../delta/table.ts';
import type { TableOutcome } from '../../lake/outcome.ts';
import { ancestryOf } from '../../lake/renamed-table.ts';
import { filesNotIn } from '../../lake/table-state.ts';
import { evolvedColumns } from '../../sinks/destination.ts';
import { commitToExternalSink } from '../../sinks/external/delta-folder.ts';
import { type ExternalSink, openExternalSink } from '../../sinks/external/external-sink.ts';
import { syncParquetFolder } from '../../sinks/external/parquet-folder.ts';
import type { StepContext } from '../context.ts';
import { attempt } from './attempt.ts';

/**
 * A pipeline's job with a `path` writes its own table, and then keeps a copy of that table there. Each
 * copied file is named after its original, so after a crash the next run finishes the copy and doubles nothing.
 * Gives a finding only if that fails.
 */
export async function syncExternalSink(context: StepContext, node: TableNode): Promise<TableOutcome[]> {
  const { lake, workspace } = context;
  if (node.kind !== 'job' || node.job.sink.path === undefined || workspace.isBranch) return [];
  const { table, job } = node;
  const { path = '', type, mode } = job.sink;
  const snapshot = await lake.table(table).latest();
  if (!snapshot) return [];
  const stamp = fingerprint([snapshot.id, snapshot.version, path, type]);
  const outcomes = await attempt(
    context,
    { table, subject: `copy.${table}`, reads: [], stamp, planned: [] },
    async () => {
      const externalSink = await openExternalSink(path, workspace.project.dir, workspace.env);
      // Under a new tag, a renamed table's files would be copied beside their earlier copies.
      const tag = `${fingerprint(ancestryOf(snapshot).firstId)}-`;
      if (type === 'delta') await copyTable(context, externalSink, snapshot, { tag, mode });
      else
        await syncParquetFolder(
          (await workspace.embedded()).duckdb,
          externalSink,
          { ...snapshot, local: lake.files, tag },
          mode === 'append' ? 'keep' : 'delete',
        );
      return [];
    },
  );
  return outcomes ?? [];
}

async function copyTable(
  { lake }: StepContext,
  externalSink: ExternalSink,
  { root, columns, partitionBy, files, description, comments }: Snapshot,
  { tag, mode }: { tag: string; mode: Sink['mode'] },
): Promise<void> {
  const copies = files.map((file) => ({
    ...file,
    original: file.path,
    path: file.path.replace(/[^/]*$/, `${tag}$&`),
  }));
  await commitToExternalSink(
    externalSink,
    lake.clock,
    async (base) => {
      const others = (base?.files ?? []).filter(
        ({ path }) => mode !== 'overwrite' && !posix.basename(path).startsWith(tag),
      );
      const all = evolvedColumns(base && { ...base, files: others }, columns, partitionBy);
      const missing = filesNotIn(copies, base?.files);
      for (const { original, path } of copies.filter((copy) => missing.includes(copy)))
        await lake.files.borrow([`${root}/${original}`], ([file = '']) =>
          externalSink.store.put(externalSink.pathOf(path), { file }),
        );
      return { columns: all, partitionBy, files: [...others, ...copies] };
    },
    { description, comments: comments ?? {} },
  );
}
