import { listed } from '../../base/wording.ts';
import { isView } from '../../catalog/table-name.ts';
import { RELEASE, type TableOutcome } from '../../lake/outcome.ts';
import { descendsFrom, pinnedIfKept } from '../../lake/pinned.ts';
import { currentRelease, type Release } from '../../lake/releases.ts';
import { dataIdentity, pinOf } from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';
import { prefetchLedgers, prefetchTables } from '../table-build/prefetch.ts';
import { outcomeIfNoWork } from '../table-build/refresh-table.ts';
import {
  blockedBy,
  checksAreDue,
  hasNewer,
  isAfterStart,
  type Plan,
  planTable,
} from '../table-build/staleness.ts';
import { hasAccessChanged, rememberEarlierRules } from './access.ts';
import { hasSameOrigin, isOriginUnchanged } from './release-fingerprint.ts';
import { tablesOf } from './tables-of.ts';

export type ReleasePlan =
  | { kind: 'settled'; findings: TableOutcome[] }
  | { kind: 'due'; why: string; current: Release | undefined; stale: Plan[]; unchanged: TableOutcome[] };

const PARTIAL = 'no release, since it would be partial';

export async function planRelease(context: StepContext): Promise<ReleasePlan> {
  const { lake, run, inputs } = context;
  const only = (status: TableOutcome['status'], message: string): ReleasePlan => ({
    kind: 'settled',
    findings: [{ table: RELEASE, status, message }],
  });
  const { own, foreign } = tablesOf(context);
  const sources = [...own.filter((table) => !isView(table)), ...foreign];
  await prefetchLedgers(context);
  const stop = await blockedBy({ ...context, selected: undefined }, sources, true);
  const isPartial = context.selected && stop?.stop === 'waiting';
  if (stop && stop.stop !== 'planned')
    return only(stop.stop, isPartial ? `${PARTIAL}: ${stop.why}` : stop.why);

  // Read before the views are, so that a release made meanwhile takes this one's number.
  const current = await currentRelease(lake, run.pipeline);
  await rememberEarlierRules(context, current);
  if (current?.restores !== undefined && !stop) {
    if (await hasSameOrigin(context, current)) {
      return only(
        'held',
        `the rollback to release ${current.restores} holds until new data or a changed definition arrives`,
      );
    }
    if (isAfterStart(context, current.createdAt))
      return only('superseded', 'the pipeline was rolled back after this run began');
  }
  if (
    current &&
    (await hasNewer(lake, { ...current.tables, ...current.inputs }, await inputs.pins(sources)))
  ) {
    return only('superseded', `release ${current.number} was made from later inputs`);
  }

  const stale: Plan[] = [];
  const unchanged: TableOutcome[] = [];
  await prefetchTables(context, 'publish');
  for (const node of context.nodes.filter(({ table }) => isView(table))) {
    const plan = await planTable(context, node);
    if (plan.action.kind === 'stop') return only(plan.action.stop, `${node.table}: ${plan.action.why}`);
    const outcomes = outcomeIfNoWork(context, plan);
    if (!outcomes && context.selected?.has(node.table) === false)
      return only('waiting', `${PARTIAL}: ${node.table} is not selected`);
    if (outcomes) unchanged.push(...outcomes);
    else stale.push(plan);
    if (run.pins[node.table] === undefined) run.pins[node.table] = pinOf(plan.base);
    if (plan.action.kind === 'build') run.stopped[node.table] = 'planned';
  }
  const why = await whyDue(context, current, own, stale);
  if (why) return { kind: 'due', why, current, stale, unchanged };
  return {
    kind: 'settled',
    findings: [...unchanged, { table: RELEASE, status: 'unchanged', version: current?.number }],
  };
}

async function whyDue(
  context: StepContext,
  current: Release | undefined,
  own: string[],
  stale: Plan[],
): Promise<string | undefined> {
  if (!current) return 'there is no release yet';
  const pins = await context.inputs.pins(own);
  const changed = [...new Set([...own, ...Object.keys(current.tables)])].filter(
    (table) =>
      context.run.stopped[table] === 'planned' ||
      dataIdentity(pins[table]) !== dataIdentity(current.tables[table]),
  );
  if (changed.length > 0) return `${listed(changed, 3)} changed`;
  // A rollback holds against the current release's origin, so that must be kept true even where no row changed.
  if (!(await isOriginUnchanged(context, current))) return 'an input or a definition changed';
  // The rows are the same, but the versions that the release names may be gone or damaged.
  for (const [table, pin] of Object.entries(pins)) {
    const released = current.tables[table];
    if (!pin || !released || pin.commit === released.commit) continue;
    const snapshot = context.run.options.full ? undefined : await context.inputs.snapshot(table);
    const isKept =
      snapshot &&
      (pin.version < released.version
        ? await pinnedIfKept(context.lake, table, released)
        : await descendsFrom(context.lake, table, snapshot, released));
    if (!isKept) return `${table} was rebuilt`;
  }
  if (await hasAccessChanged(context, current)) return 'its row rules changed';
  return stale.length > 0 || (await checksAreDue(context, context.releaseChecks, current.checked))
    ? 'checks are due'
    : undefined;
}
