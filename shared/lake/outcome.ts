import { z } from 'zod';
import { steps } from '../catalog/table-name.ts';
import { stopSchema } from './run.ts';

/** Stands in the place of a table for what became of the release itself. */
export const RELEASE = 'release';

/** Stands in the place of a table for a step that could not go on. Its run ends there. */
export const STEP = 'step';

export const outcomeSchema = z.object({
  step: z.enum(steps),
  table: z.string(),
  /** `refused` is of one file, `held` of a release that a rollback keeps back, `planned` of a dry run. */
  status: z.enum(['written', 'unchanged', 'refused', 'held', ...stopSchema.options]),
  /** Why the work was due, or what stopped it. */
  message: z.string().optional(),
  /** A failure that an earlier run met and reported. */
  isRepeat: z.boolean().optional(),
  version: z.number().optional(),
  inputs: z.record(z.string(), z.number().nullable()).optional(),
  rowsIn: z.number().optional(),
  /** The rows that the table now holds, and held before. */
  rowsOut: z.number().optional(),
  rowsBefore: z.number().optional(),
  quarantined: z.number().optional(),
  rounded: z.number().optional(),
  schemaMismatches: z.number().optional(),
  checks: z
    .array(
      z.object({
        check: z.string(),
        result: z.enum(['passed', 'warned', 'failed']),
        found: z.string().optional(),
      }),
    )
    .optional(),
  warnings: z.array(z.string()).optional(),
  startedAt: z.string().optional(),
  milliseconds: z.number().optional(),
  /** The process's resident memory when the work ended. */
  memoryMb: z.number().optional(),
});

/** What a step did about one table. */
export type Outcome = z.output<typeof outcomeSchema>;

export type TableOutcome = Omit<Outcome, 'step'>;

export function isFailure({ status }: Pick<Outcome, 'status'>): boolean {
  return status === 'failed' || status === 'refused' || status === 'blocked';
}

export function statusOf(outcomes: Pick<Outcome, 'status'>[]): 'failed' | 'waiting' | 'succeeded' {
  if (outcomes.some(isFailure)) return 'failed';
  return outcomes.some(({ status }) => status === 'waiting') ? 'waiting' : 'succeeded';
}

/** Starts a stopwatch, which gives the fields that say what work cost. */
export function startStopwatch(
  clock: () => Date,
): () => Pick<Outcome, 'startedAt' | 'milliseconds' | 'memoryMb'> {
  const startedAt = clock().toISOString();
  const start = performance.now();
  return () => ({
    startedAt,
    milliseconds: Math.round(performance.now() - start),
    memoryMb: Math.round(process.memoryUsage.rss() / 2 ** 20),
  });
}
