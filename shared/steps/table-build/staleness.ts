import { MINUTE_MS } from '../../base/clock.ts';
import { fingerprint } from '../../base/fingerprint.ts';
import { inputsOf, isSeed, type TableNode } from '../../compiler/graph.ts';
import type { Dependencies } from '../../compiler/query-scope.ts';
import type { Snapshot } from '../../delta/table.ts';
import { type Companion, companionOf } from '../../lake/companion.ts';
import type { Lake } from '../../lake/lake.ts';
import { isInBronze, readLedger } from '../../lake/ledger.ts';
import { currentRelease } from '../../lake/releases.ts';
import { type NotBuiltReason, stopSchema } from '../../lake/run.ts';
import { dataIdentity, type Pin, type Pins, pinOf, sameColumns, stateOf } from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';
import { refuseIfEmptied } from '../renames/emptied-fields.ts';
import { unclaimedHistory } from '../renames/unclaimed-history.ts';
import { descriptionsAreDue } from './descriptions-due.ts';
import { failsOnMismatch } from './schema-mismatches.ts';
import { accumulates, checkIdentity, lostBronze } from './table-identity.ts';

/** How far two machines' clocks may differ. */
const CLOCK_SKEW_MS = MINUTE_MS;

export type Action =
  | { kind: 'none' }
  | { kind: 'stop'; stop: NotBuiltReason; why: string }
  | {
      kind: 'build';
      why: string;
      /** The inputs that moved, where nothing else did: only then may the work be incremental. */
      changed?: string[];
      /** Its inputs hold the rows, and the date is the one, that it was last built from. */
      hasSameInputs?: boolean;
      /** So is its definition. */
      isRecomputed?: boolean;
      /** What it has accumulated is dropped. */
      isReset?: boolean;
      /** Another writer has changed it, so nothing that it holds is used. */
      isTainted?: boolean;
    }
  /** It cannot be made right without a person. This fails as a build would, so it is audited and alerted. */
  | { kind: 'refuse'; why: string }
  /** The rows are up to date, but their checks are due or their companion table is behind. */
  | { kind: 'verify'; why: string };

/** What is to be done about one table, and the version that it was decided on. */
export interface Plan {
  node: TableNode;
  base: Snapshot | undefined;
  companion: Companion | undefined;
  action: Action;
}

export async function planTable(context: StepContext, node: TableNode): Promise<Plan> {
  const base = await context.lake.table(node.table).prefetchedOrLatest();
  const companion = node.companion ? await companionOf(context.lake, node.companion, base) : undefined;
  return { node, base, companion, action: await decide(context, node, base, companion) };
}

async function decide(
  context: StepContext,
  node: TableNode,
  base: Snapshot | undefined,
  companion: Companion | undefined,
): Promise<Action> {
  const { run, inputs, lake } = context;
  const { recipe, checked } = base ? stateOf(base) : { recipe: undefined, checked: undefined };
  if (node.kind === 'source') {
    const why = await unclaimedHistory(context, node.feed, !recipe?.inputs[node.feed.bronze]);
    if (why) return { kind: 'refuse', why };
  }
  if (node.kind === 'source' && !(await hasDelivered(context, node.feed.bronze))) {
    if (run.stopped[node.feed.bronze])
      return (await blockedBy(context, [node.feed.bronze])) ?? { kind: 'none' };
    const refusal = (await lostBronze(context, node, recipe?.inputs)) ?? refuseIfEmptied(node, base);
    if (refusal) return refusal;
    // Where an edit has had every file refused, silver is emptied, as a rebuild would leave it. Its readers wait.
    const ledger = await readLedger(lake, await inputs.snapshot(node.feed.bronze));
    if (!base || !ledger.some(isInBronze)) return { kind: 'none' };
  }
  const stop = await blockedBy(context, inputsOf(node), node.kind === 'job' && !isSeed(node));
  if (stop && stop.stop !== 'planned') return stop;

  const pins = await inputs.pins(node.rows.tables);
  // Format 1 recorded no date for SQL that reads the clock, and an upgrade must add no row to a table that accumulates.
  const isDated = node.rows.readsAsOf && !(accumulates(node) && recipe && !recipe.asOf);
  const dateMoved = isDated && hasDateMoved(context, recipe?.asOf);
  if (
    recipe &&
    ((await hasNewer(lake, recipe.inputs, pins)) ||
      (dateMoved && !run.options.asOf && isAfterStart(context, recipe.runStartedAt)))
  ) {
    return { kind: 'stop', stop: 'superseded', why: 'a later run has already built it' };
  }
  const untrusted = await checkIdentity(context, { node, base, companion });
  if (untrusted) return untrusted;
  if (!recipe) return { kind: 'build', why: 'it has not been built yet' };

  const isChanging = (table: string): boolean => run.stopped[table] === 'planned' || inputs.drafts.has(table);
  const changed = Object.keys(pins).filter(
    (table) => isChanging(table) || dataIdentity(pins[table]) !== dataIdentity(recipe.inputs[table]),
  );
  const hasSameInputs = changed.length === 0 && !(dateMoved && recipe.asOf);
  if (recipe.definition !== node.rows.fingerprint)
    return { kind: 'build', why: 'its definition changed', hasSameInputs };
  const empty = inputs.emptyColumns(pins);
  // Format 1 did not record them, so there only the table's own columns can tell.
  const isRedeclared = recipe.emptyInputs
    ? recipe.emptyInputs !== empty
    : !accumulates(node) && base && node.columns && !sameColumns(base.columns, node.columns);
  if (empty && isRedeclared)
    return { kind: 'build', why: 'an input with no data has other columns', hasSameInputs };
  if (recipe.mismatches && failsOnMismatch(context.workspace.env))
    return { kind: 'build', why: 'it was built with a schema mismatch' };
  if (dateMoved) return { kind: 'build', why: `the as-of date moved from ${recipe.asOf} to ${run.asOf}` };
  if (run.options.full && !accumulates(node))
    return { kind: 'build', why: 'a full rebuild was asked for', isRecomputed: hasSameInputs };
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
  if (descriptionsAreDue(node, base)) return { kind: 'verify', why: 'its descriptions changed' };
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

const stopWords: Record<NotBuiltReason, string> = {
  failed: 'failed',
  blocked: 'is held back by a failure',
  superseded: 'has been built by a later run',
  waiting: 'is not up to date or not released yet',
  planned: 'will change',
};

async function awaitedSources(context: StepContext): Promise<string[]> {
  const feeds = context.pipeline.feeds.filter(({ bronze }) => context.selected?.has(bronze) !== false);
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
  const deliveries = await readLedger(lake, await inputs.recorded(bronze));
  return deliveries.some(({ status }) => status === 'loaded' || status === 'retracted');
}

/**
 * True if something was made from later inputs than this run's. It must then not be replaced. A higher number
 * alone does not show that: a renamed pipeline counts its releases from 1, and a restored table has lost versions.
 */
export async function hasNewer(lake: Lake, recorded: Pins, mine: Pins): Promise<boolean> {
  const age = (pin: Pin): number => pin.release ?? pin.dataVersion;
  for (const [table, pin] of Object.entries(mine)) {
    const theirs = recorded[table];
    if (!theirs || theirs.id !== pin?.id || age(theirs) <= age(pin)) continue;
    if ((theirs.release === undefined) !== (pin.release === undefined)) continue;
    const newest = pin.pipeline
      ? (await currentRelease(lake, pin.pipeline))?.number
      : pin.release === undefined
        ? pinOf(await lake.table(table).latest())?.dataVersion
        : Infinity;
    if ((newest ?? -1) > age(pin)) return true;
  }
  return false;
}

/** Whether something happened after this run began. A time that has not come yet was written by a wrong clock. */
export function isAfterStart({ run, lake }: StepContext, time: string): boolean {
  return time > run.startedAt && Date.parse(time) <= lake.clock().getTime() + CLOCK_SKEW_MS;
}

/** Stands for some checks together with all that they read. The date follows a slash, where it matters. */
export async function checkStamp({ inputs, run }: StepContext, checks: Dependencies): Promise<string> {
  return stampOfChecks(checks, Object.values(await inputs.pins(checks.tables)), run.asOf);
}

export function stampOfChecks(checks: Dependencies, read: (Pin | null | undefined)[], asOf: string): string {
  return `${fingerprint([checks.fingerprint, read.map(dataIdentity)])}/${checks.readsAsOf ? asOf : ''}`;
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
  if (currentFrom === undefined) return recorded !== run.asOf;
  // A date in the future would otherwise stand until that day came.
  return recorded < currentFrom || (currentFrom !== '' && recorded > run.asOf);
}
