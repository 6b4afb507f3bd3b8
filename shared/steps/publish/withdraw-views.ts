import { isView } from '../../catalog/table-name.ts';
import type { Release } from '../../lake/releases.ts';
import { commitTable } from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';

/**
 * Outside readers open a view's own table, and would go on reading a removed view's last figures as if they
 * were current. So the release that removes it empties that table. Earlier releases keep their versions.
 */
export async function withdrawRemovedViews(
  { lake, graph, run }: StepContext,
  current: Release | undefined,
): Promise<void> {
  const removed = Object.keys(current?.tables ?? {}).filter(
    (table) => isView(table) && !graph.owners.has(table),
  );
  for (const table of removed) {
    for (let latest = await lake.table(table).latest(); latest?.files.length; ) {
      await commitTable(lake, table, latest, {
        contents: { ...latest, files: [] },
        state: {},
        operation: 'DELETE',
        overridesForeign: true,
        info: { runId: run.id, pipeline: run.pipeline, why: 'its definition was removed' },
      });
      latest = await lake.table(table).latest();
    }
  }
}
