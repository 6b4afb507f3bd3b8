import type { ColumnType } from '../../base/columns.ts';
import { exactly, matches, padded } from '../../base/sql-patterns.ts';
import type { FileConfig } from '../../catalog/file-config.ts';

// Not a dash, which is zero in accounts; nor NaN or #DIV/0!, which mean that a formula failed.
const usualNulls = ['null', '(null)', '<null>', 'none', 'nil', 'n/a', '#n/a', 'na', 'n.a.', '<na>', '\\n'];

/** SQL, never null: the cell is blank, or is a word for null. In a string only the source's own words count. */
export function meansNull(cell: string, type: ColumnType, config: FileConfig): string {
  const usual = type === 'string' ? [] : [`(?i:${usualNulls.map(exactly).join('|')})`];
  return `coalesce(${matches(cell, padded([...usual, ...ownNulls(config), ''].join('|')))}, TRUE)`;
}

/** SQL: the cell is one of the source's `null_values`, which may look like values: -999, 9999-12-31. */
export function namedNull(cell: string, config: FileConfig): string | undefined {
  return config.null_values.length > 0 ? matches(cell, padded(ownNulls(config).join('|'))) : undefined;
}

function ownNulls(config: FileConfig): string[] {
  return config.null_values.map((value) => exactly(value.trim()));
}
