import { z } from 'zod';
import { isPermanent } from '../base/errors.ts';
import { fingerprint } from '../base/fingerprint.ts';
import { listed } from '../base/wording.ts';
import type { Project } from '../catalog/project.ts';
import { renamedTables } from '../catalog/renames.ts';
import { AUDIT_TABLE, isView, layerOf, layers, withoutLayer } from '../catalog/table-name.ts';
import { tableOwners } from '../catalog/table-owners.ts';
import { readRecord } from '../lake/lake.ts';
import { isLakeTable } from '../lake/table-state.ts';
import { encodeJson } from '../storage/store.ts';
import type { Workspace } from '../workspace.ts';

/** Saves a run the listing of every table. It holds while the project owns the same tables. */
export const ORPHAN_CACHE = 'control/orphans.json';
const cacheSchema = z.object({ owned: z.string(), orphans: z.array(z.string()) });

const logFile = new RegExp(`^tables/(${layers.join('|')})/([^/]+)/_delta_log/`);

/** The tables that Millrace wrote and that no definition owns any longer. A source's is its bronze table. */
export async function findOrphans({ project, lake }: Workspace): Promise<string[]> {
  const owners = tableOwners(project);
  const stored = (await lake.store.list('tables/')).flatMap(
    ({ path }) => logFile.exec(path)?.slice(1).join('.') ?? [],
  );
  const orphans: string[] = [];
  for (const table of new Set(stored)) {
    if (owners.has(table) || table === AUDIT_TABLE) continue;
    // Someone else's table may lie here too, with features that this log cannot read.
    const latest = await lake
      .table(table)
      .latest()
      .catch((error: unknown) => (isPermanent(error) ? undefined : Promise.reject(error)));
    if (latest && isLakeTable(latest)) orphans.push(table);
  }
  return orphans;
}

/** One request, unless a table was defined or removed. Only a run that has written anyway stores the answer. */
export async function orphansAfterRun(
  workspace: Workspace,
  { hasWritten }: { hasWritten: boolean },
): Promise<string[]> {
  const { project, lake } = workspace;
  const owned = fingerprint([...tableOwners(project).keys()].sort());
  const cached = await readRecord(lake.store, ORPHAN_CACHE, cacheSchema);
  if (cached?.owned === owned) return cached.orphans;
  const orphans = await findOrphans(workspace);
  if (hasWritten) await lake.store.put(ORPHAN_CACHE, encodeJson({ owned, orphans }));
  return orphans;
}

/** The orphans among the views that still hold rows. Only a release empties a view, and a removed pipeline makes none. */
export async function frozenViews(workspace: Workspace): Promise<string[]> {
  const frozen: string[] = [];
  for (const view of (await orphansAfterRun(workspace, { hasWritten: true })).filter(isView))
    if ((await workspace.lake.table(view).latest())?.files.length) frozen.push(view);
  return frozen;
}

/** What to tell a person about them: a line for each source, and one for the other tables. */
export function describeOrphans(project: Project, orphans: readonly string[]): string[] {
  const others = orphans.filter((table) => layerOf(table) !== 'bronze');
  const describeSource = (table: string): string => {
    const successor = renamedTables(project).get(table);
    const kept = successor
      ? `It is renamed to ${withoutLayer(successor)}, and its old table stays`
      : `Its deliveries stay in ${table}`;
    return `No definition owns the source ${withoutLayer(table)}. ${kept} until "millrace maintain --delete-orphans ${table}".`;
  };
  const sources = orphans.filter((table) => !others.includes(table)).map(describeSource);
  const tables = `No definition owns ${listed(others, 20)}. "millrace maintain --delete-orphans" deletes such tables.`;
  // Only a release empties a view, and a pipeline that is removed whole makes no more.
  const views = others.some(isView)
    ? ' A view that was removed with its whole pipeline shows outside readers its last figures until then.'
    : '';
  return others.length > 0 ? [...sources, tables + views] : sources;
}
