import { availableParallelism, totalmem } from 'node:os';
import { z } from 'zod';
import { UsageError } from './errors.ts';

export type Environment = Readonly<Record<string, string | undefined>>;

/** Reads the variables that a schema names. An error gives a variable's name, never its value. */
export function readSettings<Schema extends z.ZodObject>(schema: Schema, env: Environment): z.output<Schema> {
  const given = Object.keys(schema.shape).map((name) => [name, env[name] || undefined]);
  const parsed = schema.safeParse(Object.fromEntries(given));
  if (parsed.success) return parsed.data;
  throw new UsageError(
    parsed.error.issues
      .map(({ path, message }) => `The setting ${String(path[0])} is wrong: ${message}`)
      .join('\n'),
  );
}

const count = z.coerce.number({ error: 'expected a whole number' }).int().positive();

/** Found once: each look reads several files of the kernel's, and every request reads these settings. */
let machine: { memory: number; cores: number } | undefined;

function thisMachine(): NonNullable<typeof machine> {
  machine ??= {
    memory: Math.min(process.constrainedMemory() || Infinity, totalmem()),
    cores: availableParallelism(),
  };
  return machine;
}

/** How much of the machine the platform may use. */
export const resourceSettings = z.object({
  MILLRACE_MEMORY_MB: count.default(() => Math.floor(thisMachine().memory / 2 / 2 ** 20)),
  MILLRACE_THREADS: count.default(() => thisMachine().cores),
  MILLRACE_SCRATCH_MB: count.default(20_000),
  MILLRACE_CACHE_MB: count.default(2_000),
});

/**
 * How many tables are worked on at once. Each needs so much room that sharing it seldom makes work fail, and
 * may hold one of Node's four worker threads, of which storage needs one. Two cores have time for three, since
 * a small table is mostly waited for.
 */
export function workerCount(env: Environment): number {
  const { MILLRACE_THREADS, MILLRACE_MEMORY_MB, MILLRACE_SCRATCH_MB } = readSettings(resourceSettings, env);
  const fitting = Math.min(
    MILLRACE_THREADS > 1 ? 3 : 1,
    MILLRACE_MEMORY_MB / 2000,
    MILLRACE_SCRATCH_MB / 5000,
  );
  return Math.max(1, Math.floor(fitting));
}
