import { z } from 'zod';
import { type StoredRule, storedRuleSchema } from '../catalog/access.ts';
import { encodeJson } from '../storage/store.ts';
import { type Lake, readRecord } from './lake.ts';
import type { Release } from './releases.ts';

/** Releases of format 1 recorded no rules. This stands for them all: the rules in force at the first run since. */
const earlierRulesPath = (pipeline: string): string => `control/access/${pipeline}.json`;
const earlierRulesSchema = z.object({ rules: z.array(storedRuleSchema) });

/** The row rules that a release was made under. */
export async function rulesOfRelease(lake: Lake, release: Release | undefined): Promise<StoredRule[]> {
  if (!release || release.access) return release?.access ?? [];
  return (await readRecord(lake.store, earlierRulesPath(release.pipeline), earlierRulesSchema))?.rules ?? [];
}

/** Does nothing unless the current release is of format 1. The first record stands. */
export async function recordEarlierRules(lake: Lake, current: Release, rules: StoredRule[]): Promise<void> {
  if (current.access || rules.length === 0 || (await rulesOfRelease(lake, current)).length > 0) return;
  await lake.store.create(earlierRulesPath(current.pipeline), encodeJson({ rules }));
}
