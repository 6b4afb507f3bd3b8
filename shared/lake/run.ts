import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { type Clock, dateIn } from '../base/clock.ts';
import type { Pipeline } from '../catalog/project.ts';
import { type Step, steps } from '../catalog/table-name.ts';
import { engineNames } from '../engine/engine.ts';
import { pinsSchema } from './table-state.ts';

/** What a person may ask of a run. */
export const runOptionsSchema = z.strictObject({
  step: z.enum(steps).optional().describe('Run this step only'),
  full: z.boolean().optional().describe('Rebuild from bronze, even what is up to date'),
  asOf: z.iso
    .date({ error: 'expected a date as YYYY-MM-DD' })
    .optional()
    .describe("What as_of_date() gives. Default: today in the pipeline's time zone"),
  engine: z.enum(engineNames).optional().describe("Default: the pipeline's own"),
});
export type RunOptions = z.output<typeof runOptionsSchema>;

/** Why a table was not brought up to date. Each holds back everything downstream. */
export const stopSchema = z.enum(['failed', 'blocked', 'superseded', 'waiting', 'planned']);
export type NotBuiltReason = z.output<typeof stopSchema>;

export const runSchema = z.object({
  id: z.string(),
  pipeline: z.string(),
  /** Only a manual run tries again what has already failed on the same inputs. */
  trigger: z.enum(['manual', 'event', 'timer']),
  startedAt: z.string(),
  asOf: z.string(),
  options: runOptionsSchema,
  /** A table that accumulates, to be emptied and built afresh. It is no option, since HTTP takes those. */
  reset: z.string().optional(),
  /** The tables that have their audit row. */
  audited: z.array(z.string()).optional(),
  /** The version of each table that this run has written or read so far. Later steps read exactly these. */
  pins: pinsSchema,
  stopped: z.record(z.string(), stopSchema),
  /** The landed files whose close event started this run, and which are therefore whole. */
  closed: z.array(z.string()).optional(),
  /** The tables whose row count has moved far enough for an alert. */
  moved: z.record(z.string(), z.enum(['rose', 'fell'])).optional(),
});

/** One pass of a pipeline through the steps. It is plain data: a signal carries it from function to function. */
export type Run = z.output<typeof runSchema>;

export function newRun(pipeline: Pipeline, trigger: Run['trigger'], options: RunOptions, clock: Clock): Run {
  const now = clock();
  const startedAt = now.toISOString();
  return {
    // Ids sort by time.
    id: `${startedAt.replace(/\D/g, '')}-${randomBytes(4).toString('hex')}`,
    pipeline: pipeline.name,
    trigger,
    startedAt,
    asOf: options.asOf ?? dateIn(pipeline.settings.timezone, now),
    options,
    pins: {},
    stopped: {},
  };
}

/** When a run began, as its id tells, in milliseconds since 1970. NaN for any other text. */
export function startOfRun(id: string): number {
  const parts = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d{3})-/.exec(id)?.slice(1).map(Number) ?? [];
  const [year = NaN, month = NaN, ...rest] = parts;
  return Date.UTC(year, month - 1, ...rest);
}

export function stepsOf(run: Run): readonly Step[] {
  return run.options.step ? [run.options.step] : steps;
}
