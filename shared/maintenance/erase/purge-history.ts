/**
 * A value outlives its row in old data files, and in the log's statistics and partition values. So each
 * table gets one more commit, which names no file, and a checkpoint of it with no tombstones. All that
 * came before can then go.
 */
import { MINUTE_MS } from '../../base/clock.ts';
import { WorkError } from '../../base/errors.ts';
import { AUDIT_TABLE } from '../../catalog/table-name.ts';
import { encodeCheckpoint } from '../../delta/checkpoint.ts';
import { LogFiles } from '../../delta/log-files.ts';
import type { Snapshot } from '../../delta/table.ts';
import { type Lake, tableRoot } from '../../lake/lake.ts';
import {
  createRelease,
  currentRelease,
  releasedPipelines,
  releaseNumbers,
  releasePath,
} from '../../lake/releases.ts';
import { commitTable, dataIdentity, type Pin, type Pins, pinOf, stateOf } from '../../lake/table-state.ts';
import { deleteEmptyFolders } from '../../storage/empty-folders.ts';
import type { Entry } from '../../storage/store.ts';
import type { Workspace } from '../../workspace.ts';
import { PURGED } from '../compact.ts';
import { deletion, deletionInOrder } from '../task.ts';
import { pathsOf } from '../vacuum.ts';

interface Sealed {
  snapshot: Snapshot;
  /** Listed before the seal. A writer who had written one of these but not committed it can no longer commit. */
  stored: Entry[];
}

/** Leaves each of these tables with one version, and each pipeline that owns any with one release. */
export async function purgeHistory(workspace: Workspace, tables: string[]): Promise<void> {
  const { lake } = workspace;
  const sealed = new Map<string, Sealed>();
  for (const table of [...tables, AUDIT_TABLE]) {
    const stored = await lake.store.list(`${tableRoot(table)}/`);
    const snapshot = await seal(lake, table, sealed);
    if (snapshot) sealed.set(table, { snapshot, stored });
  }
  // Readers move to the sealed versions before any other is deleted.
  for (const pipeline of await releasedPipelines(lake)) await replaceReleases(workspace, pipeline, sealed);
  for (const [table, each] of sealed) {
    workspace.progress(`${table}: deleting old versions`);
    await deleteFiles(lake, table, each);
    await truncateLog(lake, table, each.snapshot);
  }
}

/** The same rows at their sealed version, if they have one. */
function repinned<T extends Pin | null | undefined>(table: string, pin: T, sealed: Map<string, Sealed>): T {
  const now = pinOf(sealed.get(table)?.snapshot);
  return pin && now && dataIdentity(now) === dataIdentity(pin) ? { ...pin, ...now } : pin;
}

function allRepinned(pins: Pins, sealed: Map<string, Sealed>): Pins {
  return Object.fromEntries(
    Object.entries(pins).map(([table, pin]) => [table, repinned(table, pin, sealed)]),
  );
}

async function seal(lake: Lake, table: string, sealed: Map<string, Sealed>): Promise<Snapshot | undefined> {
  for (;;) {
    const base = await lake.table(table).latest();
    if (!base) return undefined;
    const change = {
      operation: 'ERASE',
      properties: { [PURGED]: String(base.version + 1) },
      info: { why: 'deleted all earlier versions' },
    };
    if (table === AUDIT_TABLE) {
      const result = await lake.table(table).commit(base, { ...change, columns: base.columns });
      if (result.kind === 'committed') return result.snapshot;
      continue;
    }
    const { recipe, companion, ...rest } = stateOf(base);
    const [side = ''] = [...sealed].find(([, { snapshot }]) => snapshot.id === companion?.id) ?? [];
    const state = {
      ...rest,
      recipe: recipe && { ...recipe, inputs: allRepinned(recipe.inputs, sealed) },
      companion: repinned(side, companion, sealed),
    };
    const snapshot = await commitTable(lake, table, base, { ...change, contents: base, state });
    if (snapshot) return snapshot;
  }
}

async function replaceReleases(
  { lake, project }: Workspace,
  pipeline: string,
  sealed: Map<string, Sealed>,
): Promise<void> {
  const current = await currentRelease(lake, pipeline);
  const pinned = [...sealed].filter(([table]) => current?.tables[table]);
  if (!current || pinned.length === 0) return;
  // Nothing can be read through the releases of a pipeline that the project no longer has.
  if (project.pipelines.some(({ name }) => name === pipeline)) {
    const [behind] =
      pinned.find(
        ([table, { snapshot }]) => dataIdentity(pinOf(snapshot)) !== dataIdentity(current.tables[table]),
      ) ?? [];
    const release = {
      ...current,
      number: current.number + 1,
      createdAt: lake.clock().toISOString(),
      tables: allRepinned(current.tables, sealed),
      inputs: allRepinned(current.inputs, sealed),
    };
    if (behind || !(await createRelease(lake, release)))
      throw new WorkError(
        `The current release of ${pipeline} does not have the latest rows of ${behind ?? 'its tables'}.`,
      );
  }
  const old = (await releaseNumbers(lake, pipeline)).filter((number) => number <= current.number);
  const paths = old.map((number) => releasePath(pipeline, number));
  for (const { execute } of deletionInOrder(lake, pipeline, 'release', paths)) await execute();
}

async function deleteFiles(lake: Lake, table: string, { snapshot, stored }: Sealed): Promise<void> {
  const { root } = snapshot;
  const live = new Set(pathsOf(snapshot));
  const removed = new Set(
    [...(await lake.table(table).tombstones(snapshot)).keys()].map((path) => `${root}/${path}`),
  );
  // An append to the audit keeps its file when it loses a race, so a recent one may yet be committed.
  const mayBeAppended = ({ path, modifiedAt }: Entry): boolean =>
    table === AUDIT_TABLE && !removed.has(path) && Date.now() - modifiedAt < 10 * MINUTE_MS;
  const unused = stored.filter(
    (entry) =>
      !entry.path.startsWith(`${root}/_delta_log/`) && !live.has(entry.path) && !mayBeAppended(entry),
  );
  for (const { execute } of deletion(lake, table, 'file', unused)) await execute();
  await deleteEmptyFolders(lake.store, `${root}/`);
}

async function truncateLog(lake: Lake, table: string, snapshot: Snapshot): Promise<void> {
  const { version, root } = snapshot;
  const log = new LogFiles(lake.store, root);
  await lake.table(table).checkpoint(snapshot);
  const checkpoint = await log.readCheckpoint(version);
  if (!checkpoint)
    throw new WorkError(`The checkpoint of version ${version} of ${table} cannot be read back.`);
  const actions = checkpoint.actions.filter(({ remove }) => !remove);
  await lake.store.put(log.path(version, 'checkpoint.parquet'), await encodeCheckpoint(actions));
  // The hint gives the checkpoint's size, which has changed.
  await log.writeCheckpoint(version, actions);

  const folder = `${root}/_delta_log/`;
  const earlier = (await lake.store.list(folder))
    .map(({ path }) => path)
    .filter((path) => Number.parseInt(path.slice(folder.length), 10) < version);
  for (const { execute } of deletionInOrder(lake, table, 'log file', earlier)) await execute();
}
