import { z } from 'zod';
import type { Snapshot } from '../delta/table.ts';

const PROPERTY = 'millrace.renames';

/** On a table that another has taken over from: that table's name. */
export const RENAMED_TO = 'millrace.renamedTo';

export function renamedTo({ properties }: Snapshot): string | undefined {
  return properties[RENAMED_TO] || undefined;
}

const ancestrySchema = z.object({
  /** The id of the table under its first name. */
  firstId: z.string(),
  /** How many times it has been renamed. Of two tables with one first id, the later has the higher count. */
  count: z.number(),
});

export function ancestryOf({ id, properties }: Snapshot): z.output<typeof ancestrySchema> {
  const recorded = properties[PROPERTY];
  return recorded ? ancestrySchema.parse(JSON.parse(recorded)) : { firstId: id, count: 0 };
}

/** The properties of a table that takes over from this one. */
export function successorProperties(former: Snapshot): Record<string, string> {
  const { firstId, count } = ancestryOf(former);
  return { [PROPERTY]: JSON.stringify({ firstId, count: count + 1 }), [RENAMED_TO]: '' };
}

export function succeeds(table: Snapshot, former: Snapshot): boolean {
  const [own, theirs] = [ancestryOf(table), ancestryOf(former)];
  return own.firstId === theirs.firstId && own.count > theirs.count;
}
