import type { ColumnType } from '../../base/columns.ts';
import { fileLiteral } from '../../engine/duckdb/connection.ts';
import { parquetRelation } from '../../engine/duckdb/parquet-relation.ts';
import { QueryError } from '../../engine/engine.ts';
import { enforce } from './limits.ts';
import { type FileTable, type ReadContext, refusalIfUnpackingFailed } from './reading.ts';

export async function readParquet(path: string, { duckdb, limits }: ReadContext): Promise<FileTable> {
  const relation = parquetRelation(path);
  const explain = (error: unknown): unknown =>
    error instanceof QueryError || /Thrift|TProtocol/.test(String(error))
      ? refusalIfUnpackingFailed(
          'Parquet file',
          (error as Error).message.replaceAll(path, 'it').split('\n')[0],
        )
      : error;
  const describe = (sql: string): Promise<Record<string, unknown>[]> =>
    duckdb.all(sql).catch((error) => Promise.reject(explain(error)));

  // DuckDB renames columns that differ only in case, so the names come from the file's own schema.
  const stored = topLevel(
    await describe(`SELECT name, type, num_children FROM parquet_schema(${fileLiteral(path)})`),
  );
  enforce(limits, 'columns', stored.length);
  const types = await describe(`DESCRIBE FROM ${relation}`);
  const columns = stored.map(({ name, type }, position) => ({
    header: String(name),
    position,
    ...asText(`c${position}`, String(types[position]?.column_type), type === 'INT96'),
  }));
  const aliases = columns.map(({ position }) => `c${position}`).join(', ');
  const cells = columns.map(({ sql, position }) => `${sql} AS v${position}`).join(', ');
  const values = columns.map((column) => ({ ...column, sql: `v${column.position}` }));
  return {
    from: `(FROM (SELECT ${cells}, row_number() OVER () AS _line, NULL AS _error, NULL AS _extra
      FROM ${relation} AS stored(${aliases})) WHERE coalesce(${values.map(({ sql }) => sql).join(', ')}) IS NOT NULL)`,
    columns: values,
    skipped: 0,
    readAs: ['Parquet'],
    explain,
  };
}

/** The schema comes as a tree, flattened depth first below its root. */
function topLevel(elements: Record<string, unknown>[]): Record<string, unknown>[] {
  let descendants = 0;
  return elements.slice(1).filter((element) => {
    const isTop = descendants === 0;
    descendants += Number(element.num_children ?? 0) - (isTop ? 0 : 1);
    return isTop;
  });
}

function asText(cell: string, stored: string, isInt96: boolean): { sql: string; type?: ColumnType } {
  const plain = `CAST(${cell} AS VARCHAR)`;
  if (/\]$|^(STRUCT|MAP|UNION|VARIANT)/.test(stored))
    return { sql: `CAST(CAST(${cell} AS JSON) AS VARCHAR)` };
  if (/^(U?TINYINT|U?SMALLINT|INTEGER)$/.test(stored)) return { sql: plain, type: 'integer' };
  if (/^(UINTEGER|BIGINT)$/.test(stored)) return { sql: plain, type: 'long' };
  if (stored === 'UBIGINT') return { sql: plain, type: 'decimal(20,0)' };
  if (stored === 'BOOLEAN') return { sql: plain, type: 'boolean' };
  if (stored === 'DATE') return { sql: plain, type: 'date' };
  if (/^(FLOAT|DOUBLE)$/.test(stored))
    return { sql: `regexp_replace(${plain}, '\\.0$', '')`, type: 'double' };
  if (stored.startsWith('DECIMAL')) {
    return { sql: `regexp_replace(${plain}, '^(-?)\\.', '\\10.')`, type: stored.toLowerCase() as ColumnType };
  }
  if (stored.startsWith('TIMESTAMP')) {
    const local = `regexp_replace(strftime(CAST(${cell} AS TIMESTAMP), '%Y-%m-%dT%H:%M:%S.%f'), '\\.000000$|000$', '')`;
    // Spark's INT96 is an instant. One with no zone stays untyped, so that the source's `timezone` applies.
    const isInstant = isInt96 || stored.endsWith('TIME ZONE');
    return isInstant ? { sql: `${local} || 'Z'`, type: 'timestamp' } : { sql: local };
  }
  // Old writers store text as bare bytes.
  return { sql: `nullif(${stored === 'BLOB' ? `coalesce(try(decode(${cell})), ${plain})` : plain}, '')` };
}
