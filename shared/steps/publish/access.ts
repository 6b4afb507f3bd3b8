import { distinctRules, rowRules, type StoredRule, sameRules } from '../../catalog/access.ts';
import { recordEarlierRules, rulesOfRelease } from '../../lake/release-access.ts';
import { type Release, readRelease } from '../../lake/releases.ts';
import type { StepContext } from '../context.ts';
import { tablesOf } from './tables-of.ts';

/**
 * The rules that a new release records: the pipeline's own, and those of the releases that it reads. A rule that
 * has left the project still holds for the rows of such a release, and so for what is computed from them.
 */
export async function accessOf(context: StepContext): Promise<StoredRule[]> {
  const pins = Object.values(await context.inputs.pins(tablesOf(context).foreign));
  const rules = ownRules(context);
  for (const [pipeline, number] of new Map(pins.map((pin) => [pin?.pipeline, pin?.release]))) {
    if (pipeline && number)
      rules.push(...(await rulesOfRelease(context.lake, await readRelease(context.lake, pipeline, number))));
  }
  return distinctRules(rules);
}

/** Whether a release is due for its rules alone. While they all stand, this reads no other release. */
export async function hasAccessChanged(context: StepContext, current: Release): Promise<boolean> {
  const [own, today] = [ownRules(context), rowRules(context.workspace.project)];
  const recorded = await rulesOfRelease(context.lake, current);
  if (!current.access && recorded.length === 0) return false;
  if (sameRules(recorded, [...recorded, ...own]) && sameRules(today, [...today, ...recorded])) return false;
  return !sameRules(recorded, await accessOf(context));
}

export async function rememberEarlierRules(
  context: StepContext,
  current: Release | undefined,
): Promise<void> {
  if (current && !context.dryRun) await recordEarlierRules(context.lake, current, ownRules(context));
}

function ownRules({ pipeline }: StepContext): StoredRule[] {
  return distinctRules(rowRules({ pipelines: [pipeline] }));
}
