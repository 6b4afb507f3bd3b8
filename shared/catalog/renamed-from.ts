import { z } from 'zod';

/**
 * The key `renamed_from`, as a list of earlier names. `false` gives an empty one, which says that this is
 * new, though something else went away in the same edit. Left out, it stays out, and so changes no fingerprint.
 */
export function renamedFromSchema(name: z.ZodType<string>, description: string) {
  return z
    .union([name, z.array(name).min(1), z.literal(false)], {
      error: 'expected the earlier name, a list of earlier names, or false',
    })
    .transform((value): string[] => (value === false ? [] : [value].flat()))
    .optional()
    .describe(description);
}
