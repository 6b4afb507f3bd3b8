import { z } from 'zod';
import { NotFoundError } from '../base/errors.ts';
import { suggest } from '../base/suggest.ts';
import { AUDIT_TABLE } from '../catalog/table-name.ts';
import { tableOwners } from '../catalog/table-owners.ts';
import type { Lake } from '../lake/lake.ts';
import { currentRelease, releasesBefore } from '../lake/releases.ts';
import { rowCount } from '../lake/table-state.ts';
import type { Workspace } from '../workspace.ts';

/** One version of a table, and where it came from. */
export interface TableVersion {
  version: number;
  committedAt: string;
  operation: string;
  /** Null where the log no longer reaches back far enough to tell. */
  rows: number | null;
  runId: string | null;
  why: string | null;
  /** The version of each table that it was computed from. Null for one that had had no data. */
  inputs: Record<string, number | null>;
  /** The kept releases that pin it. */
  releases: number[];
}

/** Another writer's commit has none of these. */
const provenance = z.object({
  runId: z.string().nullable().catch(null),
  why: z.string().nullable().catch(null),
  inputs: z.record(z.string(), z.number().nullable()).catch({}),
});

/** A table's latest versions, newest first. */
export async function tableHistory(
  { lake, project }: Workspace,
  name: string,
  limit: number,
): Promise<TableVersion[]> {
  const table = name.toLowerCase();
  const owners = tableOwners(project);
  const pipeline = owners.get(table)?.pipeline;
  if (!pipeline && table !== AUDIT_TABLE)
    throw new NotFoundError(`Unknown table "${name}". ${suggest(name, [...owners.keys(), AUDIT_TABLE])}`);

  const versions: TableVersion[] = [];
  // Oldest first, since each version is read by way of the one before.
  for (const { info, ...entry } of (await lake.table(table).history(limit)).reverse()) {
    const rows = await rowsAt(lake, table, entry.version);
    versions.unshift({ ...entry, rows, ...provenance.parse(info), releases: [] });
  }
  if (pipeline) await markReleases(lake, pipeline, table, versions);
  return versions;
}

async function rowsAt(lake: Lake, table: string, version: number): Promise<number | null> {
  const snapshot = await lake.table(table).atIfKept(version);
  return snapshot ? rowCount(snapshot.files) : null;
}

async function markReleases(
  lake: Lake,
  pipeline: string,
  table: string,
  versions: TableVersion[],
): Promise<void> {
  const oldest = versions.at(-1)?.version ?? Infinity;
  const current = await currentRelease(lake, pipeline);
  for await (const { number, tables, restores } of releasesBefore(
    lake,
    pipeline,
    (current?.number ?? 0) + 1,
  )) {
    const pinned = tables[table]?.version ?? -1;
    if (pinned < oldest && restores === undefined) return;
    versions.find(({ version }) => version === pinned)?.releases.unshift(number);
  }
}
