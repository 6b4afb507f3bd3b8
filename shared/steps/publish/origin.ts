/** What a release comes from: deliveries and definitions, and not the date. A rollback holds while that stays. */
import { fingerprint } from '../../base/fingerprint.ts';
import { layerOf } from '../../catalog/table-name.ts';
import { type Release, readRelease } from '../../lake/releases.ts';
import { dataIdentity } from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';
import { tablesOf } from './tables-of.ts';

type Origin = Required<Pick<Release, 'origin' | 'origins'>>;

export async function originOf(context: StepContext): Promise<Origin> {
  const { lake, inputs } = context;
  const { own, foreign } = tablesOf(context);
  const bronze = Object.values(await inputs.pins(own.filter((table) => layerOf(table) === 'bronze'))).map(
    dataIdentity,
  );
  const definitions = context.nodes.map(({ table, rows, checks }) => [
    table,
    rows.fingerprint,
    checks.fingerprint,
  ]);
  const stamp = (data: string[]): string =>
    fingerprint([data, definitions, context.releaseChecks.fingerprint]);

  const upstream: Origin['origins']['upstream'] = {};
  const releases = new Map<string, Release | undefined>();
  for (const [table, pin] of Object.entries(await inputs.pins(foreign))) {
    if (pin?.pipeline && pin.release && !releases.has(pin.pipeline))
      releases.set(pin.pipeline, await readRelease(lake, pin.pipeline, pin.release));
    upstream[table] = { rows: dataIdentity(pin), origin: upstreamOrigin(releases.get(pin?.pipeline ?? '')) };
  }
  const origin = stamp([...bronze, ...Object.values(upstream).map(({ rows }) => rows)]);
  return { origin, origins: { own: stamp(bronze), upstream } };
}

/** Changes with that pipeline's deliveries and definitions, those of its own upstream, and a rollback. */
function upstreamOrigin(release: Release | undefined): string {
  const { own = release?.origin, upstream = {} } = release?.origins ?? {};
  return fingerprint([own, Object.values(upstream).map(({ origin }) => origin), release?.restores]);
}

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
