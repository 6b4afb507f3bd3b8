import { z } from 'zod';

/** The keys of `config` for a source of the type `postgres`. */
export const postgresConfig = z
  .object({
    table: z.string().min(1).optional().describe('postgres: a table or a view, written as in SQL'),
    query: z.string().min(1).optional().describe('postgres: one SELECT, in place of table'),
  })
  .refine(
    ({ table, query }) => (table === undefined) !== (query === undefined),
    'a postgres source needs either table or query',
  );

export type PostgresConfig = z.output<typeof postgresConfig>;
