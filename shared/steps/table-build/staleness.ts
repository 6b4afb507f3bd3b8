import { fingerprint } from '../../base/fingerprint.ts';
import { inputsOf, type TableNode } from '../../compiler/graph.ts';
import type { Dependencies } from '../../compiler/query-scope.ts';
import type { Snapshot } from '../../delta/table.ts';
import { type Companion, companionOf } from '../../lake/companion.ts';
import { readLedger } from '../../lake/ledger.ts';
import { type Stop, stopSchema } from '../../lake/run.ts';
import { dataIdentity, type Pin, type Pins, stateOf } from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';
import { failsOnMismatch } from './schema-mismatches.ts';

export type Action =
  | { kind: 'none' }
  | { kind: 'stop'; stop: Stop; why: string }
  /** `changed` lists the inputs that moved, where nothing else did: only then may the work be incremental. */
  | { kind: 'build'; why: string; changed?: string[]; isForced?: boolean }
  /** The rows stand, but their checks are due or their companion is out of step. */
  | { kind: 'verify'; why: string };

/** What is to be done about one table, and the version that it was decided on. */
export interface Plan {
  node: TableNode;
  base: Snapshot | undefined;
  companion: Companion | undefined;
  action: Action;
}

export async function planTable(context: StepContext, node: TableNode): Promise<Plan> {
  const base = await context.lake.table(node.table).latest();
  const companion = node.companion ? await companionOf(context.lake, node.companion, base) : undefined;
  return { node, base, companion, action: await decide(context, node, base, companion) };
}

async function decide(
  context: StepContext,
  node: TableNode,
  base: Snapshot | undefined,
  companion: Companion | undefined,
): Promise<Action> {
  const { run, inputs } = context;
  if (node.kind === 'source' && !(await hasDelivered(context, node.feed.bronze))) {
    return run.stopped[node.feed.bronze]
      ? ((await blockedBy(context, [node.feed.bronze])) ?? { kind: 'none' })
      : { kind: 'none' };
  }
  const stop = await blockedBy(context, inputsOf(node), node.kind === 'job');
  if (stop && stop.stop !== 'planned') return stop;

  const { recipe, checked } = base ? stateOf(base) : { recipe: undefined, checked: undefined };
  if (!recipe) return { kind: 'build', why: 'it has not been built yet' };
  const pins = await inputs.pins(node.rows.tables);
  const dateMoved = node.rows.readsAsOf && hasDateMoved(context, recipe.asOf);
  if (
    hasNewer(recipe.inputs, pins) ||
    (dateMoved && !run.options.asOf && recipe.runStartedAt > run.startedAt)
  ) {
    return { kind: 'stop', stop: 'superseded', why: 'a later run has already built it' };
  }
  if (recipe.definition !== node.rows.fingerprint) return { kind: 'build', why: 'its definition changed' };
  if (recipe.mismatches && failsOnMismatch(context.workspace.env))
    return { kind: 'build', why: 'it was built with a schema mismatch' };
  if (dateMoved) return { kind: 'build', why: `the as-of date moved from ${recipe.asOf} to ${run.asOf}` };

  const isChanging = (table: string): boolean => run.stopped[table] === 'planned' || inputs.drafts.has(table);
  const changed = Object.keys(pins).filter(
    (table) => isChanging(table) || dataIdentity(pins[table]) !== dataIdentity(recipe.inputs[table]),
  );
  const accumulates = node.kind === 'job' && node.job.sink.mode !== 'overwrite';
  if (run.options.full && !accumulates)
    return { kind: 'build', why: 'a full rebuild was asked for', isForced: changed.length === 0 };
  if (changed.length > 0)
    return {
      kind: 'build',
      why: `${changed.join(', ')} changed`,
      changed: recipe.mismatches ? undefined : changed,
    };
  if (companion && !companion.isInStep)
    return { kind: 'verify', why: `${companion.table} was left half written` };
  if (node.checks.tables.some(isChanging) || (await checksAreDue(context, node.checks, checked)))
    return { kind: 'verify', why: 'its checks are due' };
  return { kind: 'none' };
}

/** What, among these inputs, keeps a table from being built. Jobs also wait for the sources that are not optional. */
export async function blockedBy(
  context: StepContext,
  tables: readonly string[],
  waitsForSources = false,
): Promise<(Action & { kind: 'stop' }) | undefined> {
  await context.inputs.pins(tables);
  const awaited = waitsForSources ? await awaitedSources(context) : [];
  // The gravest reason first.
  for (const stop of stopSchema.options) {
    if (stop === 'waiting' && awaited.length > 0)
      return { kind: 'stop', stop, why: `waiting for the first delivery of ${awaited.join(', ')}` };
    const table = tables.find((each) => context.run.stopped[each] === stop);
    if (table)
      return { kind: 'stop', stop: stop === 'failed' ? 'blocked' : stop, why: `${table} ${stopWords[stop]}` };
  }
  return undefined;
}

const stopWords: Record<Stop, string> = {
  failed: 'failed',
  blocked: 'is held back by a failure',
  superseded: 'has been built by a later run',
  waiting: 'is not up to date or not released yet',
  planned: 'will change',
};

async function awaitedSources(context: StepContext): Promise<string[]> {
  const { feeds } = context.pipeline;
  const silent = [];
  for (const feed of feeds) if (!(await hasDelivered(context, feed.bronze))) silent.push(feed);
  const required = silent.filter(({ versions }) => versions.some(({ source }) => !source.optional));
  // Where every source is optional, there is still nothing to publish until one of them delivers.
  if (
    required.length === 0 &&
    feeds.length > 0 &&
    silent.length === feeds.length &&
    context.upstream.length === 0
  )
    return ['any source'];
  return required.map(({ name }) => name);
}

async function hasDelivered({ run, lake, inputs }: StepContext, bronze: string): Promise<boolean> {
  if (run.stopped[bronze] === 'planned') return true;
  const deliveries = await readLedger(lake, await inputs.snapshot(bronze));
  return deliveries.some(({ status }) => status === 'loaded' || status === 'retracted');
}

/** True if something was made from later inputs than this run's. It must then not be replaced. */
export function hasNewer(recorded: Pins, mine: Pins): boolean {
  const age = (pin: Pin): number => pin.release ?? pin.dataVersion;
  return Object.entries(mine).some(([table, pin]) => {
    const theirs = recorded[table];
    return Boolean(
      theirs &&
        pin &&
        theirs.id === pin.id &&
        (theirs.release === undefined) === (pin.release === undefined) &&
        age(theirs) > age(pin),
    );
  });
}

/** Stands for some checks together with all that they read. The date follows a slash, where it matters. */
export async function checkStamp({ inputs, run }: StepContext, checks: Dependencies): Promise<string> {
  const read = Object.values(await inputs.pins(checks.tables)).map(dataIdentity);
  return `${fingerprint([checks.fingerprint, read])}/${checks.readsAsOf ? run.asOf : ''}`;
}

export async function checksAreDue(
  context: StepContext,
  checks: Dependencies,
  passed: string | undefined,
): Promise<boolean> {
  const [stamp] = (await checkStamp(context, checks)).split('/');
  const [passedStamp, passedAsOf] = passed?.split('/') ?? [];
  return stamp !== passedStamp || (checks.readsAsOf && hasDateMoved(context, passedAsOf));
}

function hasDateMoved({ run, currentFrom }: StepContext, recorded = ''): boolean {
  return currentFrom === undefined ? recorded !== run.asOf : recorded < currentFrom;
}
