import { z } from 'zod';
import { type Environment, readSettings } from '../../base/settings.ts';
import type { Draft } from './draft.ts';

const settings = z.object({
  FAIL_ON_SCHEMA_MISMATCH: z.stringbool({ error: 'expected true or false' }).default(false),
});

export function failsOnMismatch(env: Environment): boolean {
  return readSettings(settings, env).FAIL_ON_SCHEMA_MISMATCH;
}

/** Counts the schema mismatches that a job's transformers met. Each is a check that warns or fails. */
export function withMismatches(draft: Draft, mismatches: string[], env: Environment): Draft {
  if (mismatches.length === 0) return draft;
  const fails = failsOnMismatch(env);
  const consequence = fails ? 'FAIL_ON_SCHEMA_MISMATCH is true' : 'They are left out';
  return {
    ...draft,
    checks: mismatches.map((mismatch) => ({
      check: 'no schema mismatch',
      result: fails ? 'failed' : 'warned',
      found: `${mismatch}. ${consequence}`,
    })),
    measures: { ...draft.measures, schemaMismatches: mismatches.length },
  };
}
