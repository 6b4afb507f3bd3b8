/** Millrace's own columns in bronze, silver and quarantine. */
const stored = `file line delivery ingested_at error extra reason digest valid_from valid_to is_current replaced_at`;

/** Columns that the generated SQL carries beside a source's fields. */
const working = `
  at computed data_file deletes dropped first has_side is_paired keyless malformed millrace_row mistyped next_deleting
  next_mention next_starts place rank recorded_at result rounded side sign since starts unreadable value`;

const numbered = /^_(breaks|foreign|invalid|partition|qualifies|text|value)_?\d*$/;

const reserved = new Set(`${stored} ${working}`.split(/\s+/).map((name) => `_${name}`));

/** Any other name may begin with `_`, as the columns of Fivetran and Airbyte do. */
export function isReservedColumn(name: string): boolean {
  return reserved.has(name.toLowerCase()) || numbered.test(name.toLowerCase());
}
