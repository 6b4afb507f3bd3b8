// The console's page imports this file, so it imports nothing.

/** What can become of a row. `pending` lasts until clean has caught up with the row's file. */
export const rowOutcomes = ['current', 'superseded', 'quarantined', 'retracted', 'pending'] as const;
export type RowOutcome = (typeof rowOutcomes)[number];

/** `received` is the sum of the others, and of `erased`, which a source has once any of its rows were. */
export const rowCounts = ['received', ...rowOutcomes] as const;
export type RowCounts = Record<(typeof rowCounts)[number], number> & { erased?: number };
