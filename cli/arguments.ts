import { statSync } from 'node:fs';
import { UsageError } from '../shared/base/errors.ts';
import { runOptionsSchema } from '../shared/lake/run.ts';

export function requireFile(file: string): void {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new UsageError(`There is no file ${file}.`);
}

export function requireAsOf(asOf: string | undefined): void {
  if (!runOptionsSchema.shape.asOf.safeParse(asOf).success)
    throw new UsageError(`--as-of takes a date as YYYY-MM-DD, not "${asOf}".`);
}
