import { UsageError } from '../base/errors.ts';
import { distinctRules, rowRules, sameGrants } from '../catalog/access.ts';
import { withCurrentBridge } from '../catalog/renames.ts';
import { isView } from '../catalog/table-name.ts';
import { rulesOfRelease } from '../lake/release-access.ts';
import { currentRelease, type Release } from '../lake/releases.ts';
import { stateOf } from '../lake/table-state.ts';
import { ForbiddenError, type Viewer } from './caller.ts';
import { bridgeIsGone, grantsOf, ruleColumn } from './grants.ts';
import type { Reader, ResolvedTable } from './reader.ts';
import { type Filter, filterOn } from './scan/filter.ts';

export interface PermittedTable extends ResolvedTable {
  /** A row may be served only if it passes them all. There are none unless the view is secured. */
  restrictions: Filter[];
}

/** The viewer of someone who holds the lake, and may ask what a user would get from a table. */
export function viewerOf(asUser: string | undefined, table: string): Viewer {
  if (asUser === undefined) return { kind: 'owner' };
  if (!isView(table)) throw new UsageError(`A user can read only views, and ${table} is not one.`);
  return { kind: 'user', name: asUser };
}

/**
 * Finds a table for a viewer. Every path that serves rows comes through here, and what is in doubt is refused.
 * Both today's rules and those of the release hold, so dropping a rule opens no rows that were released under it.
 */
export async function resolveForViewer(
  viewer: Viewer,
  reader: Reader,
  table: string,
): Promise<PermittedTable> {
  const found = await reader.find(table);
  if (viewer.kind === 'owner') return { ...found, restrictions: [] };
  const { project, lake } = reader.workspace;
  const remembered = await rulesOfRelease(lake, found.release);
  const rules = distinctRules([
    ...rowRules(project),
    ...remembered.map((rule) => withCurrentBridge(project, reader.owners, rule)),
  ]);

  const own = rules.filter(({ view }) => view === table);
  const others = rules.filter((other) => !own.some((rule) => sameGrants(other, rule)));
  const upstream = others.length > 0 ? await upstreamOf(reader, table, found.release) : undefined;
  const evaded = others.find(({ view }) => upstream?.has(view));
  if (evaded) throw new ForbiddenError(`${table} was built on ${evaded.view}, and lacks its row security.`);

  const restrictions: Filter[] = [];
  for (const rule of own) {
    if (viewer.kind !== 'user')
      throw new ForbiddenError(
        `${table} has row security, so only a signed-in user can read it. A function key names no user: turn on sign-in, or read it with millrace query.`,
      );
    // Nothing updates a bridge that has left the project, so alone it would keep grants that were taken back.
    if (!own.some(({ bridge }) => reader.owners.has(bridge))) throw bridgeIsGone(rule);
    const column = ruleColumn(table, found.columns, rule.column);
    for (const granted of await grantsOf(viewer.name, rule, reader))
      restrictions.push(filterOn(column, granted, 'ignore-case'));
  }
  return { ...found, restrictions };
}

/**
 * The tables that stored rows came from, as far as they may lead to a view. `validate` checks today's SQL,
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
