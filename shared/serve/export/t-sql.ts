import type { ColumnType } from '../../base/columns.ts';
import { UsageError } from '../../base/errors.ts';
import { text } from '../../base/quote.ts';
import { tableRoot } from '../../lake/lake.ts';
import type { WarehouseView } from './warehouse-views.ts';

/** Fabric reads the lake through a lakehouse's shortcuts, and Synapse by its account's URL. */
export type Warehouse = { kind: 'fabric'; lakehouse: string } | { kind: 'synapse'; lakeUrl: string };

const types: Partial<Record<ColumnType, string>> = {
  // Under any other collation, Synapse garbles what is not ASCII.
  string: 'VARCHAR(8000) COLLATE Latin1_General_100_BIN2_UTF8',
  integer: 'INT',
  long: 'BIGINT',
  double: 'FLOAT',
  boolean: 'BIT',
  timestamp: 'DATETIME2(6)',
};

function name(identifier: string): string {
  // A line break could put a GO on a line of its own, where clients cut the script.
  if (!/^\P{Cc}{1,128}$/u.test(identifier))
    throw new UsageError(
      `${JSON.stringify(identifier)} is no name for T-SQL: one line of up to 128 characters.`,
    );
  return `[${identifier.replaceAll(']', ']]')}]`;
}

const lines = (items: string[]): string => items.map((item) => `  ${item}`).join(',\n');

/** A script that creates or alters each view. Each is a batch of its own, as CREATE VIEW must be. */
export function warehouseScript(views: WarehouseView[], warehouse: Warehouse): string {
  const batches = views.map((view) =>
    [
      `CREATE OR ALTER VIEW [dbo].${name(view.name)} AS`,
      'SELECT',
      lines(view.columns.map((column) => name(column.name))),
      `FROM ${source(view, warehouse)}${view.only ? `\nWHERE ${name(view.only)} = 1` : ''};`,
      'GO\n',
    ].join('\n'),
  );
  return ['-- Written by millrace export. These views apply no row security.\n', ...batches].join('\n');
}

function source({ table, columns, only }: WarehouseView, warehouse: Warehouse): string {
  if (warehouse.kind === 'fabric') return [warehouse.lakehouse, ...table.split('.')].map(name).join('.');
  const declared = columns.map(
    (column) => `${name(column.name)} ${types[column.type] ?? column.type.toUpperCase()}`,
  );
  if (only && !columns.some((column) => column.name === only)) declared.push(`${name(only)} BIT`);
  const folder = text(`${warehouse.lakeUrl}/${tableRoot(table)}/`);
  return `OPENROWSET(BULK ${folder}, FORMAT = 'DELTA') WITH (\n${lines(declared)}\n) AS [delta]`;
}
