/** Before a table is built upon: is it, and is what it was built from, still what Millrace wrote? */
import type { SourceNode, TableNode } from '../../compiler/graph.ts';
import { tableRoot } from '../../lake/lake.ts';
import { descendsFrom } from '../../lake/pinned.ts';
import {
  dataIdentity,
  foreignCommit,
  foreignCommitMessage,
  type Pins,
  stateOf,
  type TableState,
} from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';
import type { Action, Plan } from './staleness.ts';

/** Such a table keeps its past, so it cannot be computed again. */
export function accumulates(node: TableNode): boolean {
  return node.kind === 'job' && node.job.sink.mode !== 'overwrite';
}

/** What is to be done if the table cannot be built upon: a rebuild where that makes it right, else a stop. */
export async function checkIdentity(
  context: StepContext,
  { node, base, companion }: Omit<Plan, 'action'>,
): Promise<Action | undefined> {
  const { lake, run } = context;
  const state = base && stateOf(base);
  const inputs = state?.recipe?.inputs ?? {};
  const bronze = node.kind === 'source' ? await checkBronze(context, node, inputs) : undefined;
  if (bronze?.kind === 'refuse') return bronze;
  const waiting = await awaitedRelease(context, node, inputs);
  if (waiting) return waiting;

  const foreign = base && (await foreignCommit(lake, node.table, base));
  const isTainted = Boolean(foreign);
  if (run.reset === node.table)
    return { kind: 'build', why: 'a reset was asked for', isReset: true, isTainted };
  const isCompanionLost = state?.companion && companion && !companion.agreed;
  const damage =
    foreign ??
    companion?.foreign ??
    (isCompanionLost ? `the version of ${companion.table} that belongs with it is gone` : undefined);
  if (!damage) return bronze ?? checkIncrements(context, node, state);
  return accumulates(node)
    ? { kind: 'refuse', why: foreignCommitMessage(node.table, damage, node.table) }
    : { kind: 'build', why: damage, isTainted };
}

/** Format 1 computed by partition wherever it was asked to, also where that gives other rows than a rebuild. */
async function checkIncrements(
  { inputs, run }: StepContext,
  node: TableNode,
  state: TableState | undefined,
): Promise<Action | undefined> {
  if (node.kind !== 'job' || !node.incremental || node.incremental.kind === 'proved') return undefined;
  const recipe = state?.recipe;
  if (!recipe || recipe.pipeline !== undefined || state.dataVersion === 0) return undefined;
  const pins = Object.entries(await inputs.pins(node.rows.tables));
  return {
    kind: 'build',
    why: 'an earlier release built it by increments, which its query does not allow',
    isRecomputed:
      recipe.definition === node.rows.fingerprint &&
      (recipe.asOf ?? run.asOf) === run.asOf &&
      pins.every(([table, pin]) => dataIdentity(pin) === dataIdentity(recipe.inputs[table])),
  };
}

/** Silver's cursor counts deliveries, and means nothing in another bronze table or another history of it. */
async function checkBronze(
  { lake, inputs }: StepContext,
  { feed: { bronze: table } }: SourceNode,
  builtFrom: Pins,
): Promise<Action | undefined> {
  const bronze = await inputs.snapshot(table);
  if (!bronze) return undefined;
  const foreign = await foreignCommit(lake, table, bronze);
  if (foreign) return { kind: 'refuse', why: foreignCommitMessage(table, foreign) };
  const pin = builtFrom[table];
  // A run that fixed an older version with the same rows has nothing to add.
  if (!pin || dataIdentity(pin) === dataIdentity(await inputs.pin(table))) return undefined;
  return (await descendsFrom(lake, table, bronze, pin))
    ? undefined
    : { kind: 'build', why: `${table} was replaced` };
}

/** Silver has rows, and the bronze table that they came from holds no delivery. */
export async function lostBronze(
  { lake }: StepContext,
  { table, feed }: SourceNode,
  builtFrom: Pins | undefined,
): Promise<Action | undefined> {
  const pin = builtFrom?.[feed.bronze];
  if (!pin) return undefined;
  const latest = await lake.table(feed.bronze).latest();
  if (latest && (await descendsFrom(lake, feed.bronze, latest, pin))) return undefined;
  const why = `It was built from ${feed.bronze}, which is gone. Restore ${tableRoot(feed.bronze)} from a backup, drop the files again, or delete ${tableRoot(table)} too.`;
  return { kind: 'refuse', why };
}

/** A pipeline that takes back an earlier name finds its old releases. Its readers must not go back to those. */
async function awaitedRelease(
  { inputs }: StepContext,
  node: TableNode,
  builtFrom: Pins,
): Promise<Action | undefined> {
  for (const [table, pin] of Object.entries(await inputs.pins(node.rows.tables))) {
    const before = builtFrom[table];
    if (!pin?.pipeline || before?.id !== pin.id || before.version <= pin.version) continue;
    const hasMoved = before.release === undefined || (before.pipeline ?? pin.pipeline) !== pin.pipeline;
    if (hasMoved && dataIdentity(before) !== dataIdentity(pin))
      return { kind: 'stop', stop: 'waiting', why: `waiting for ${pin.pipeline} to release ${table}` };
  }
  return undefined;
}
