import { type Column, findColumn } from '../base/columns.ts';
import { UsageError } from '../base/errors.ts';
import { type RowRule, rowRules, sameGrants } from '../catalog/access.ts';
import { isView } from '../catalog/table-name.ts';
import { currentRelease, type Release } from '../lake/releases.ts';
import { stateOf } from '../lake/table-state.ts';
import { ForbiddenError, type Viewer } from './caller.ts';
import type { Reader, ResolvedTable } from './reader.ts';
import { type Filter, filterOn } from './scan/filter.ts';
import { cellOf, valuesOf } from './scan/values.ts';

export interface PermittedTable extends ResolvedTable {
  /** For a secured view: the only rows that may be served. */
  restriction?: Filter;
}

/** The viewer of someone who holds the lake, and may ask what a user would get from a table. */
export function viewerOf(asUser: string | undefined, table: string): Viewer {
  if (asUser === undefined) return { kind: 'owner' };
  if (!isView(table)) throw new UsageError(`A user can read only views, and ${table} is not one.`);
  return { kind: 'user', name: asUser };
}

/** Finds a table for a viewer. Every path that serves rows comes through here, and what is in doubt is refused. */
export async function resolveForViewer(
  viewer: Viewer,
  reader: Reader,
  table: string,
): Promise<PermittedTable> {
  const found = await reader.find(table);
  const rules = rowRules(reader.workspace.project);
  if (viewer.kind === 'owner' || rules.length === 0) return found;

  const rule = rules.find(({ view }) => view === table);
  const others = rules.filter((other) => !sameGrants(other, rule));
  const upstream = others.length > 0 ? await upstreamOf(reader, table, found.release) : undefined;
  const evaded = others.find(({ view }) => upstream?.has(view));
  if (evaded) throw new ForbiddenError(`${table} was built on ${evaded.view}, and lacks its row security.`);

  if (!rule) return found;
  if (viewer.kind !== 'user')
    throw new ForbiddenError(
      `${table} has row security, so only a signed-in user can read it. A function key names no user: turn on sign-in, or read it with millrace query.`,
    );
  const column = columnIn(table, found.columns, rule.column);
  return {
    ...found,
    restriction: filterOn(column, await grantsOf(viewer.name, rule, reader), 'ignore-case'),
  };
}

/** The bridge is read as it stands, never through a release, so that a rollback restores no access. */
async function grantsOf(user: string, rule: RowRule, { workspace: { lake } }: Reader): Promise<string[]> {
  const bridge = await lake.table(rule.bridge).latest();
  if (!bridge || user === '') return [];
  const filters = [filterOn(columnIn(rule.bridge, bridge.columns, rule.userColumn), [user], 'ignore-case')];
  // An SCD2 table keeps the grants that were taken back.
  const isCurrent = findColumn(bridge.columns, '_is_current');
  if (isCurrent) filters.push(filterOn(isCurrent, ['true']));

  const column = columnIn(rule.bridge, bridge.columns, rule.valueColumn);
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

function columnIn(table: string, columns: Column[], name: string): Column {
  const column = findColumn(columns, name);
  if (column) return column;
  throw new ForbiddenError(`Row security needs the column ${name}, which this version of ${table} lacks.`);
}

/**
 * The tables that stored rows came from, as far as they may lead to a view. `validate` judges today's SQL,
 * but a release may be older than a rule, and a project may be deployed without being validated.
 */
async function upstreamOf(reader: Reader, start: string, release: Release | undefined): Promise<Set<string>> {
  const { lake } = reader.workspace;
  const releases = new Map([[release?.pipeline, release]]);
  const tables = new Set([start]);
  for (const table of tables) {
    // A view that has since been deleted has no owner, but its release still pins it.
    const owner = reader.owners.get(table);
    const pipeline = owner?.pipeline ?? release?.pipeline;
    if (pipeline && !releases.has(pipeline)) releases.set(pipeline, await currentRelease(lake, pipeline));
    const { tables: pins = {}, inputs = {} } = releases.get(pipeline) ?? {};
    const pin = pins[owner?.table ?? table];
    // Within a pipeline, only a view can read a view.
    if (!pin || (!isView(table) && Object.keys(inputs).length === 0)) continue;
    const { recipe } = stateOf(await lake.table(owner?.table ?? table).at(pin.version));
    for (const input of Object.keys(recipe?.inputs ?? {})) tables.add(input);
  }
  return tables;
}
