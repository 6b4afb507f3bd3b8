import pg from 'pg';
import type { CsvExport } from '../../../catalog/define-source.ts';

type ExportType = CsvExport['columns'][number]['type'];

export interface PostgresColumn {
  name: string;
  type: ExportType;
  /** PostgreSQL's name for its type. */
  stored: string;
  /** SQL for its value in the export. */
  sql: string;
}

/** Any other type is exported as its text. That includes a zoneless timestamp, so that `config.timezone` applies. */
const exportTypes: Record<string, ExportType> = {
  bool: 'boolean',
  int2: 'integer',
  int4: 'integer',
  int8: 'long',
  float4: 'double',
  float8: 'double',
  numeric: 'decimal',
  money: 'decimal',
  date: 'date',
  timestamptz: 'timestamp',
};

/** The columns of a table or a subquery, found without reading a row. */
export async function describeColumns(client: pg.Client, from: string): Promise<PostgresColumn[]> {
  const { fields } = await client.query(`SELECT * FROM ${from} LIMIT 0`);
  const { rows } = await client.query<{ id: number; stored: string; category: string }>(
    'SELECT oid AS id, typname AS stored, typcategory AS category FROM pg_catalog.pg_type WHERE oid = ANY($1)',
    [fields.map(({ dataTypeID }) => dataTypeID)],
  );
  return fields.map(({ name, dataTypeID, dataTypeModifier }, at) => {
    if (fields.findIndex((other) => other.name === name) < at)
      throw new Error(`the query has two columns named ${name}. Rename one with AS.`);
    const { stored = '', category = '' } = rows.find(({ id }) => id === dataTypeID) ?? {};
    const type =
      (stored === 'numeric' && declaredDecimal(dataTypeModifier)) || exportTypes[stored] || 'string';
    return { name, type, stored, sql: exportSql(pg.escapeIdentifier(name), stored, category) };
  });
}

/** A numeric's modifier is 4 more than its precision in the upper 16 bits and its scale in the lower. */
function declaredDecimal(modifier: number): ExportType | undefined {
  const [precision, scale] = [(modifier - 4) >> 16, (modifier - 4) & 0xffff];
  return modifier > 4 && precision <= 38 && scale <= precision ? `decimal(${precision},${scale})` : undefined;
}

function exportSql(column: string, stored: string, category: string): string {
  // Arrays and composite values.
  if (category === 'A' || category === 'C' || stored === 'record') return `to_json(${column})`;
  if (stored === 'money') return `CAST(${column} AS numeric)`;
  return stored === 'bytea' ? `encode(${column}, 'hex')` : column;
}
