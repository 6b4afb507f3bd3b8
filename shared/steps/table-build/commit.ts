import type { Snapshot } from '../../delta/table.ts';
import { commitCompanion } from '../../lake/companion.ts';
import type { TableOutcome } from '../../lake/outcome.ts';
import {
  commitTable,
  discard,
  filesNotIn,
  hasFormat1Rows,
  pinOf,
  rowCount,
  sameContents,
  stateOf,
  versionsOf,
} from '../../lake/table-state.ts';
import { describeFindings } from '../../quality/run-checks.ts';
import { tableProperties } from '../../sinks/destination.ts';
import type { StepContext } from '../context.ts';
import { batchesAfter } from './append-batches.ts';
import type { CheckedDraft, Draft } from './draft.ts';
import { checkStamp, type Plan } from './staleness.ts';

/** Deletes the files of a draft that will never be committed. */
export async function discardDraft(
  { lake }: StepContext,
  { node, base, companion }: Plan,
  draft: Draft,
): Promise<void> {
  await discard(lake, node.table, filesNotIn(draft.contents.files, base?.files));
  if (companion && draft.companion)
    await discard(lake, companion.table, filesNotIn(draft.companion.files, companion.agreed?.files));
}

/** The commit point of a table. Gives nothing if another writer came first; the table must then be planned again. */
export async function commitDraft(
  context: StepContext,
  plan: Plan,
  draft: CheckedDraft,
): Promise<TableOutcome[] | undefined> {
  const { lake, run } = context;
  const { node, base, companion, action } = plan;
  const before = base && stateOf(base);
  const inputs = await context.inputs.pins(node.rows.tables);
  const versions = versionsOf(inputs);
  const why = [draft.how, 'why' in action && action.why].filter(Boolean).join(', because ');
  const { rowsIn, quarantined, rounded, schemaMismatches } = draft.measures;
  const info = { runId: run.id, pipeline: run.pipeline, asOf: run.asOf, inputs: versions, why };

  const isSame = sameContents(base, draft.contents);
  const side = draft.companion;
  const companionPin =
    companion &&
    side &&
    (await commitCompanion(lake, companion.table, side, { info, state: draft.companionIdentity ?? {} }));
  const mayKeepRows =
    action.kind === 'build' &&
    action.changed &&
    (node.kind === 'source' || node.incremental?.kind === 'proved');
  const recipe =
    action.kind === 'build'
      ? {
          definition: node.rows.fingerprint,
          pipeline: run.pipeline,
          inputs,
          asOf: node.rows.readsAsOf ? run.asOf : undefined,
          runStartedAt: run.startedAt,
          emptyInputs: context.inputs.emptyColumns(inputs),
          mismatches: schemaMismatches,
          extendsFormat1: (mayKeepRows && before && hasFormat1Rows(before)) || undefined,
        }
      : before?.recipe;
  const snapshot = await commitTable(lake, node.table, base, {
    contents: draft.contents,
    overridesForeign: true,
    state: {
      ...draft.identity,
      recipe,
      batches: recipe && batchesAfter(context, plan, recipe),
      checked: await checkStamp(context, node.checks),
      hasNoWarnings: draft.checks.every(({ result }) => result === 'passed') || undefined,
      companion: companionPin,
      cursor: draft.cursor,
    },
    operation: isSame ? 'CHECK' : 'WRITE',
    description: (node.kind === 'job' ? node.job.description : node.version.source.description) ?? undefined,
    comments: node.descriptions,
    properties: node.kind === 'job' ? { ...tableProperties(node.job), ...draft.properties } : undefined,
    // The audit is filled in from these if the process dies before it writes its own rows.
    info: { ...info, rowsIn, quarantined, rounded, schemaMismatches },
  });
  if (!snapshot) {
    // The companion's files stay: its log names them.
    await discardDraft(context, plan, { ...draft, companion: undefined });
    return undefined;
  }

  run.pins[node.table] = pinOf(snapshot);
  if (companion) run.pins[companion.table] = companionPin ?? null;
  const outcomes: TableOutcome[] = [{ ...outcomeOf(plan, draft, snapshot), message: why, inputs: versions }];
  if (
    companion &&
    side &&
    companionPin &&
    side.files.length + (companion.agreed?.files.length ?? 0) > 0 &&
    !sameContents(companion.agreed, side)
  ) {
    outcomes.push({
      table: companion.table,
      status: 'written',
      version: companionPin.version,
      inputs: versions,
      rowsOut: rowCount(side.files),
    });
  }
  return outcomes;
}

function outcomeOf({ node, base, action }: Plan, draft: CheckedDraft, snapshot: Snapshot): TableOutcome {
  return {
    ...draft.measures,
    table: node.table,
    status: action.kind === 'build' ? 'written' : 'unchanged',
    version: snapshot.version,
    rowsOut: rowCount(snapshot.files),
    rowsBefore: base && rowCount(base.files),
    checks: draft.checks,
    warnings: [...(draft.measures.warnings ?? []), ...describeFindings(draft.checks, 'warned')],
  };
}
