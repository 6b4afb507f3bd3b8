import { fingerprint } from '../../base/fingerprint.ts';
import { listed } from '../../base/wording.ts';
import { isView, layerOf } from '../../catalog/table-name.ts';
import { tablesRead } from '../../compiler/graph.ts';
import { RELEASE, type TableOutcome } from '../../lake/outcome.ts';
import { currentRelease, type Release } from '../../lake/releases.ts';
import { dataIdentity } from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';
import { outcomeIfNoWork } from '../table-build/refresh-table.ts';
import { blockedBy, checksAreDue, hasNewer, type Plan, planTable } from '../table-build/staleness.ts';

export type ReleasePlan =
  | { kind: 'settled'; findings: TableOutcome[] }
  | { kind: 'due'; why: string; current: Release | undefined; stale: Plan[]; unchanged: TableOutcome[] };

/** The pipeline's own tables, and the tables of other pipelines that it reads. */
export function tablesOf({ graph, pipeline, nodes, releaseChecks }: StepContext): {
  own: string[];
  foreign: string[];
} {
  const own = [...graph.owners]
    .filter(([, owner]) => owner.pipeline === pipeline.name)
    .map(([table]) => table);
  return {
    own,
    foreign: tablesRead({ nodes, releaseChecks }).filter(
      (table) => graph.owners.has(table) && !own.includes(table),
    ),
  };
}

/** Stands for the deliveries and definitions that a release comes from. The date is no part of it. */
export async function originOf(context: StepContext): Promise<string> {
  const { own, foreign } = tablesOf(context);
  const data = await context.inputs.pins([...own.filter((table) => layerOf(table) === 'bronze'), ...foreign]);
  const definitions = context.nodes.map(({ table, rows, checks }) => [
    table,
    rows.fingerprint,
    checks.fingerprint,
  ]);
  return fingerprint([Object.values(data).map(dataIdentity), definitions, context.releaseChecks.fingerprint]);
}

export async function planRelease(context: StepContext): Promise<ReleasePlan> {
  const { lake, run, inputs } = context;
  const only = (status: TableOutcome['status'], message: string): ReleasePlan => ({
    kind: 'settled',
    findings: [{ table: RELEASE, status, message }],
  });
  const { own, foreign } = tablesOf(context);
  const sources = [...own.filter((table) => !isView(table)), ...foreign];
  const stop = await blockedBy(context, sources, true);
  if (stop && stop.stop !== 'planned') return only(stop.stop, stop.why);

  // Read before the views are, so that a release made meanwhile takes this one's number.
  const current = await currentRelease(lake, run.pipeline);
  if (current?.restores !== undefined && !stop) {
    if (current.origin === (await originOf(context))) {
      return only(
        'held',
        `the rollback to release ${current.restores} holds until new data or a changed definition arrives`,
      );
    }
    if (current.createdAt > run.startedAt)
      return only('superseded', 'the pipeline was rolled back after this run began');
  }
  if (current && hasNewer({ ...current.tables, ...current.inputs }, await inputs.pins(sources))) {
    return only('superseded', `release ${current.number} was made from later inputs`);
  }

  const stale: Plan[] = [];
  const unchanged: TableOutcome[] = [];
  for (const node of context.nodes.filter(({ table }) => isView(table))) {
    const plan = await planTable(context, node);
    if (plan.action.kind === 'stop') return only(plan.action.stop, `${node.table}: ${plan.action.why}`);
    const outcomes = outcomeIfNoWork(context, plan);
    if (outcomes) unchanged.push(...outcomes);
    else stale.push(plan);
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
  return stale.length > 0 || (await checksAreDue(context, context.releaseChecks, current.checked))
    ? 'checks are due'
    : undefined;
}
