/** What a release comes from: deliveries and definitions, and not the date. A rollback holds while that stays. */
import { fingerprint } from '../../base/fingerprint.ts';
import { layerOf } from '../../catalog/table-name.ts';
import type { Release } from '../../lake/releases.ts';
import { dataIdentity } from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';
import { upstreamNodes } from '../table-build/upstream-nodes.ts';
import { tablesOf } from './tables-of.ts';

type Origin = Required<Pick<Release, 'origin' | 'origins'>>;

/** A fingerprint of the pipeline's deliveries and definitions, and of the rows of these other tables. */
export async function originStamp(
  context: StepContext,
  foreign = tablesOf(context).foreign,
): Promise<string> {
  const bronze = tablesOf(context).own.filter(isBronze);
  const data = Object.values(await context.inputs.pins([...bronze, ...foreign])).map(dataIdentity);
  const definitions = context.nodes.map(({ table, rows, checks }) => [
    table,
    rows.fingerprint,
    checks.fingerprint,
  ]);
  return fingerprint([data, definitions, context.releaseChecks.fingerprint]);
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
  return { origin: await originStamp(context), origins: { own: await originStamp(context, []), upstream } };
}

const isBronze = (table: string): boolean => layerOf(table) === 'bronze';

/** Another pipeline's rows also change with the date. That is no new data: their origin must have changed too. */
export function hasSameOrigin(release: Release, now: Origin): boolean {
  if (release.origin === now.origin) return true;
  const before = release.origins;
  return (
    before?.own === now.origins.own &&
    Object.entries(now.origins.upstream).every(
      ([table, { rows, origin }]) =>
        before.upstream[table]?.rows === rows || before.upstream[table]?.origin === origin,
    )
  );
}
