import type { z } from 'zod';
import { UsageError } from '../base/errors.ts';

/** Checks what a caller has sent. */
export function validateInput<T>(schema: z.ZodType<T>, given: unknown): T {
  const parsed = schema.safeParse(given);
  if (parsed.success) return parsed.data;
  throw new UsageError(
    parsed.error.issues.map(({ path, message }) => [...path.map(String), message].join(': ')).join('; '),
  );
}
