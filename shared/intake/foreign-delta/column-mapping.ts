import { WorkError } from '../../base/errors.ts';
import type { Metadata } from '../../delta/actions.ts';
import { type DuckDb, fileLiteral } from '../../engine/duckdb/connection.ts';
import type { Naming } from './fields.ts';

function mappingMode({ configuration }: Metadata): string {
  return configuration['delta.columnMapping.mode']?.toLowerCase() ?? 'none';
}

/** The names that the log's partition values and statistics go by. */
export function physicalNaming(metadata: Metadata, table: string): Naming {
  const mode = mappingMode(metadata);
  if (mode === 'none') return ({ name }) => name;
  if (mode !== 'name' && mode !== 'id')
    throw new WorkError(
      `Cannot read ${table}: it needs the column mapping mode "${mode}", which Millrace does not support.`,
    );
  return (field) => String(field.metadata?.['delta.columnMapping.physicalName'] ?? field.name);
}

/** Groups data files by what they call the columns. Only under mapping by id may that differ between them. */
export async function byNaming<File extends { local: string }>(
  files: File[],
  { metadata, name: table }: { metadata: Metadata; name: string },
  duckdb: DuckDb,
): Promise<{ naming: Naming; files: File[] }[]> {
  if (mappingMode(metadata) !== 'id') return [{ naming: physicalNaming(metadata, table), files }];
  const groups = new Map<string, { naming: Naming; files: File[] }>();
  for (const file of files) {
    const stored = await duckdb.all(
      `SELECT field_id, name FROM parquet_schema(${fileLiteral(file.local)}) WHERE field_id IS NOT NULL`,
    );
    if (stored.length === 0)
      throw new WorkError(
        `Cannot read ${table}: it maps columns by id, and one of its files has no field ids.`,
      );
    const names = new Map(stored.map(({ field_id, name }) => [Number(field_id), String(name)]));
    const naming: Naming = (field) => {
      const id = Number(field.metadata?.['delta.columnMapping.id']);
      return names.get(id) ?? `absent field ${id}`;
    };
    const key = JSON.stringify(stored);
    const group = groups.get(key) ?? { naming, files: [] };
    groups.set(key, group);
    group.files.push(file);
  }
  return [...groups.values()];
}
