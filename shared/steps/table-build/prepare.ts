import { WorkError } from '../../base/errors.ts';
import { inputsOf, isSeed } from '../../compiler/graph.ts';
import { stateOf } from '../../lake/table-state.ts';
import { describeFindings } from '../../quality/run-checks.ts';
import { checkDeliveries } from '../clean/check-deliveries.ts';
import { checkSilver } from '../clean/check-silver.ts';
import { draftSilver } from '../clean/draft-silver.ts';
import type { StepContext } from '../context.ts';
import { checkJob } from './check-job.ts';
import { withEmbedded, withEngine } from './choose-engine.ts';
import type { CheckedDraft, Draft } from './draft.ts';
import { draftJob } from './draft-job.ts';
import { explainError } from './explain-error.ts';
import { withMissingBatchColumns } from './missing-batch-columns.ts';
import { identifyRows } from './row-identity.ts';
import type { Plan } from './staleness.ts';

/** Writes a table's new files and runs its checks. Nothing that a reader sees has changed yet. */
export async function prepare(step: StepContext, plan: Plan): Promise<CheckedDraft> {
  const { node, base, action } = plan;
  if (action.kind === 'refuse') throw new WorkError(action.why);
  // A seed's file is read by DuckDB, as a delivery is.
  const context = isSeed(node)
    ? { ...(await withEmbedded(step)), isOnSpark: false }
    : await withEngine(step, inputsOf(node));
  const where = context.isOnSpark ? ' (on Spark)' : '';
  context.workspace.progress(`${action.kind === 'build' ? 'building' : 'checking'} ${node.table}${where}`);
  let computed: Draft | undefined;
  try {
    computed =
      action.kind !== 'build' && base
        ? { contents: base, cursor: stateOf(base).cursor, measures: {} }
        : await (node.kind === 'source' ? draftSilver(context, node, plan) : draftJob(context, node, plan));
    const identified = await withRowIdentities(context, plan, computed);
    const draft = node.kind === 'job' ? await withMissingBatchColumns(context, node, identified) : identified;
    const checks =
      node.kind === 'source'
        ? [
            ...(await checkDeliveries(context, node, plan, draft)),
            ...(await checkSilver(context, node, plan, draft)),
          ]
        : await checkJob(context, plan, draft);
    return { ...draft, checks: [...(draft.checks ?? []), ...checks] };
  } catch (error) {
    throw await explainError(context, node, computed, error);
  } finally {
    await context.engine.unstage();
  }
}

async function withRowIdentities(
  context: Parameters<typeof identifyRows>[0],
  { node, base, companion, action }: Plan,
  draft: Draft,
): Promise<Omit<CheckedDraft, 'checks'> & Draft> {
  const { isRecomputed, isTainted } = action.kind === 'build' ? action : {};
  const own = { table: node.table, base: isTainted ? undefined : base, isRecomputed };
  const identified = { ...draft, ...(await identifyRows(context, own, draft.contents)) };
  const side = draft.companion ?? companion?.agreed;
  if (!companion || !side) return identified;
  const { contents, identity } = await identifyRows(
    context,
    { table: companion.table, base: companion.agreed },
    side,
  );
  return { ...identified, companion: contents, companionIdentity: identity };
}

/** Why a draft must not be committed, if a check failed. */
export function failureMessage({ node }: Plan, { checks }: CheckedDraft): string | undefined {
  const failures = describeFindings(checks, 'failed');
  if (failures.length === 0) return undefined;
  const remedy =
    node.kind === 'source'
      ? `A correcting file, a changed definition or "millrace retract ${node.feed.name} FILE" clears this.`
      : 'Corrected inputs or a changed definition clear this.';
  return `${failures.join('; ')}. ${remedy}`;
}
