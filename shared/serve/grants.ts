import { type Column, findColumn } from '../base/columns.ts';
import type { StoredRule } from '../catalog/access.ts';
import { isView, layerOf } from '../catalog/table-name.ts';
import type { Snapshot } from '../delta/table.ts';
import type { Lake } from '../lake/lake.ts';
import { areStored, pinnedIfKept } from '../lake/pinned.ts';
import { currentRelease, type Release, readRelease, releasesBefore } from '../lake/releases.ts';
import { dataIdentity, type Pin, stateOf } from '../lake/table-state.ts';
import { ForbiddenError } from './caller.ts';
import type { Reader } from './reader.ts';
import { filterOn } from './scan/filter.ts';
import { cellOf, valuesOf } from './scan/values.ts';

/**
 * The values that a bridge pairs with a user: one list for each version of the bridge that must agree. The first
 * is its latest, never a release's. Where a rollback has reached that, the second is the last that none had.
 */
export async function grantsOf(user: string, rule: StoredRule, reader: Reader): Promise<string[][]> {
  const { lake } = reader.workspace;
  const latest = await lake.table(rule.bridge).latest();
  if (!latest && !reader.owners.has(rule.bridge)) throw bridgeIsGone(rule);
  if (!latest || user === '') return [[]];
  const before = await beforeRollbacks(reader, rule.bridge, latest);
  const versions = before.version === latest.version ? [latest] : [latest, before];
  return Promise.all(versions.map((bridge) => grantsIn(lake, bridge, user, rule)));
}

export function bridgeIsGone({ view, bridge }: StoredRule): ForbiddenError {
  return new ForbiddenError(
    `This release of ${view} is secured by ${bridge}, which the project does not define. Read a later release, or define it.`,
  );
}

export function ruleColumn(table: string, columns: Column[], name: string): Column {
  const column = findColumn(columns, name);
  if (column) return column;
  throw new ForbiddenError(`Row security needs the column ${name}, which this version of ${table} lacks.`);
}

async function grantsIn(lake: Lake, bridge: Snapshot, user: string, rule: StoredRule): Promise<string[]> {
  const filters = [filterOn(ruleColumn(rule.bridge, bridge.columns, rule.userColumn), [user], 'ignore-case')];
  // An SCD2 table keeps the grants that were taken back.
  const isCurrent = findColumn(bridge.columns, '_is_current');
  if (isCurrent) filters.push(filterOn(isCurrent, ['true']));

  const column = ruleColumn(rule.bridge, bridge.columns, rule.valueColumn);
  const { scan } = await import('./scan/scan.ts');
  const granted = new Set<string>();
  for await (const batch of scan(lake.store, bridge, { columns: [column], filters })) {
    const valueAt = valuesOf(batch.data.children[0], column.type);
    for (let row = 0; row < batch.numRows; row++) {
      const cell = cellOf(valueAt(row), column.type);
      if (cell !== null) granted.add(cell);
    }
  }
  return [...granted];
}

/** A rollback reaches a view of its own pipeline, and any table that another pipeline computes from its release. */
async function beforeRollbacks(reader: Reader, table: string, latest: Snapshot): Promise<Snapshot> {
  const { lake } = reader.workspace;
  const pipeline = reader.owners.get(table)?.pipeline;
  const current = pipeline && isView(table) ? await currentRelease(lake, pipeline) : undefined;
  let snapshot: Snapshot | undefined = latest;
  if (current?.restores !== undefined) {
    const pin = (await lastPublished(lake, current))?.tables[table];
    // A hold can outlast that release. A rollback that knew the view for a bridge has left it alone.
    const isUntouched = current.access?.some(({ bridge }) => bridge === table);
    snapshot = (pin && (await pinnedIfKept(lake, table, pin))) ?? (isUntouched ? latest : undefined);
  }
  while (snapshot && (await readsRestoredRows(reader, snapshot)))
    snapshot = snapshot.version > 0 ? await lake.table(table).atIfKept(snapshot.version - 1) : undefined;
  const unsure = snapshot?.files.filter(({ path }) => !latest.files.some((file) => file.path === path));
  if (snapshot && unsure && (await areStored(lake, snapshot, unsure))) return snapshot;
  throw new ForbiddenError(
    `A rollback has changed ${table}, and its grants from before are not kept. Access returns with the next release.`,
  );
}

async function readsRestoredRows(reader: Reader, snapshot: Snapshot): Promise<boolean> {
  for (const [input, pin] of Object.entries(stateOf(snapshot).recipe?.inputs ?? {})) {
    if (!pin || layerOf(input) === 'bronze') continue;
    if (await isRestored(reader, input, pin)) return true;
    const read = await pinnedIfKept(reader.workspace.lake, input, pin);
    if (read && (await readsRestoredRows(reader, read))) return true;
  }
  return false;
}

/** Whether rows were read through a rollback, and are not those that their pipeline last published. */
async function isRestored(
  { workspace: { lake }, owners }: Reader,
  table: string,
  pin: Pin,
): Promise<boolean> {
  const pipeline = pin.pipeline ?? owners.get(table)?.pipeline;
  if (!pipeline || pin.release === undefined) return false;
  const release = await readRelease(lake, pipeline, pin.release);
  if (release?.restores === undefined) return false;
  const published = await lastPublished(lake, await currentRelease(lake, pipeline));
  return dataIdentity(pin) !== dataIdentity(published?.tables[table]);
}

/** The newest release that is no rollback. */
async function lastPublished(lake: Lake, current: Release | undefined): Promise<Release | undefined> {
  if (current?.restores === undefined) return current;
  for await (const release of releasesBefore(lake, current.pipeline, current.number))
    if (release.restores === undefined) return release;
  return undefined;
}
