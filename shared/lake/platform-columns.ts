import type { Column } from '../base/columns.ts';

/** Where a row came from. Silver carries these after its fields. */
export const lineageColumns: Column[] = [
  { name: '_file', type: 'string' },
  { name: '_line', type: 'long' },
  { name: '_delivery', type: 'long' },
];

/** An SCD2 table's periods: from inclusive, to exclusive. */
const periodColumns: Column[] = [
  { name: '_valid_from', type: 'timestamp' },
  { name: '_valid_to', type: 'timestamp' },
  { name: '_is_current', type: 'boolean' },
];

/** Cells as text, their lineage, and for a malformed row what is wrong with it and what did not fit. */
export function bronzeColumns(cells: readonly string[]): Column[] {
  return [
    ...cells.map((name): Column => ({ name, type: 'string' })),
    ...lineageColumns,
    { name: '_ingested_at', type: 'timestamp' },
    { name: '_error', type: 'string' },
    { name: '_extra', type: 'string' },
  ];
}

export function quarantineColumns(bronze: Column[]): Column[] {
  return [...bronze, { name: '_reason', type: 'string' }];
}

export function silverColumns({ fields, mode }: { fields: Column[]; mode: string }): Column[] {
  return [
    ...fields.map(({ name, type }) => ({ name, type })),
    ...lineageColumns,
    ...(mode === 'scd2' ? periodColumns : []),
  ];
}

/** When a feature's value became known. */
export const featureTimestamp: Column = { name: 'feature_timestamp', type: 'timestamp' };

/** In a feature table's history: when the next value became known. */
export const replacedAt: Column = { name: '_replaced_at', type: 'timestamp' };

export const auditColumns: Column[] = [
  { name: 'run_id', type: 'string' },
  { name: 'pipeline', type: 'string' },
  { name: 'step', type: 'string' },
  { name: 'table_name', type: 'string' },
  { name: 'status', type: 'string' },
  { name: 'table_version', type: 'long' },
  { name: 'input_versions', type: 'string' },
  { name: 'rows_in', type: 'long' },
  { name: 'rows_out', type: 'long' },
  { name: 'rows_quarantined', type: 'long' },
  { name: 'values_rounded', type: 'long' },
  { name: 'schema_mismatch_count', type: 'long' },
  { name: 'check_results', type: 'string' },
  { name: 'warnings', type: 'string' },
  { name: 'error', type: 'string' },
  { name: 'as_of_date', type: 'date' },
  { name: 'started_at', type: 'timestamp' },
  { name: 'duration_ms', type: 'long' },
  { name: 'memory_mb', type: 'long' },
];
