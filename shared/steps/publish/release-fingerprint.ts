/** What a release comes from: deliveries and definitions, and not the date. A rollback holds while that stays. */
import { fingerprint } from '../../base/fingerprint.ts';
import { layerOf } from '../../catalog/table-name.ts';
import type { TableNode } from '../../compiler/graph.ts';
import type { Release } from '../../lake/releases.ts';
import { dataIdentity } from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';
import { upstreamNodes } from '../table-build/upstream-nodes.ts';
import { tablesOf } from './tables-of.ts';

type Origin = Required<Pick<Release, 'origin' | 'origins'>>;

/** A fingerprint of the pipeline's deliveries and of the rows of these other tables, with these definitions. */
async function stampOf(context: StepContext, foreign: string[], nodes: TableNode[]): Promise<string> {
  const bronze = tablesOf(context).own.filter(isBronze);
  const data = Object.values(await context.inputs.pins([...bronze, ...foreign])).map(dataIdentity);
  const definitions = nodes.map(({ table, rows, checks }) => [table, rows.fingerprint, checks.fingerprint]);
  return fingerprint([data, definitions, context.releaseChecks.fingerprint]);
}

/** The graph's order depends on which pipelines were bound first, so it is no part of an origin. */
function sortedStampOf(context: StepContext, foreign: string[]): Promise<string> {
  return stampOf(
    context,
    foreign.toSorted(),
    context.nodes.toSorted((a, b) => (a.table < b.table ? -1 : 1)),
  );
}

/** Whether a release comes from these very deliveries, definitions and upstream rows. Format 1 did not sort them. */
export async function isOriginUnchanged(context: StepContext, release: Release): Promise<boolean> {
  const { foreign } = tablesOf(context);
  return (
    release.origin ===
    (await (release.origins ? sortedStampOf(context, foreign) : stampOf(context, foreign, context.nodes)))
  );
}

export async function originOf(context: StepContext): Promise<Origin> {
  const { graph, inputs } = context;
  const upstream: Origin['origins']['upstream'] = {};
  for (const table of tablesOf(context).foreign) {
    const nodes = upstreamNodes(graph, table);
    const bronze = await inputs.pins([table, ...nodes.flatMap(({ rows }) => rows.tables)].filter(isBronze));
    const origin = fingerprint([
      Object.values(bronze).map(dataIdentity),
      nodes.map(({ rows }) => rows.fingerprint),
    ]);
    upstream[table] = { rows: dataIdentity(await inputs.pin(table)), origin };
  }
  return {
    origin: await sortedStampOf(context, tablesOf(context).foreign),
    origins: { own: await sortedStampOf(context, []), upstream },
  };
}

const isBronze = (table: string): boolean => layerOf(table) === 'bronze';

/** Another pipeline's rows also change with the date. That is no new data: their origin must have changed too. */
export async function hasSameOrigin(context: StepContext, release: Release): Promise<boolean> {
  if (await isOriginUnchanged(context, release)) return true;
  const now = await originOf(context);
  const before = release.origins;
  return (
    before?.own === now.origins.own &&
    Object.entries(now.origins.upstream).every(
      ([table, { rows, origin }]) =>
        before.upstream[table]?.rows === rows || before.upstream[table]?.origin === origin,
    )
  );
}
