import { fileLiteral } from '../../../engine/duckdb/connection.ts';
import { parquetRelation } from '../../../engine/duckdb/parquet-relation.ts';
import { enforce, type Limits } from '../limits.ts';
import { FileRefusedError } from '../reader-types.ts';
import { leavesOf, parseType } from './stored-type.ts';
import type { StoredColumn } from './to-text.ts';
import { footerMeanings, type TypeHint } from './type-hints.ts';

type Row = Record<string, unknown>;
export type RunSql = (sql: string) => Promise<Row[]>;

export interface Footer {
  columns: StoredColumn[];
  entries: Map<string, string>;
  rows: number;
}

/** Reads a file's footer. Refuses by name what is valid Parquet, but DuckDB would misread or call damaged. */
export async function readFooter(path: string, ask: RunSql, limits: Limits): Promise<Footer> {
  const file = fileLiteral(path);
  // DuckDB renames columns that differ only in case, so the names come from the file's own schema.
  const stored = topLevel(
    await ask(`SELECT name, type, num_children, precision, scale FROM parquet_schema(${file})`),
  );
  enforce(limits, 'columns', stored.length);
  const [facts = {}] = await ask(`
    SELECT * FROM (SELECT num_rows, created_by, encryption_algorithm FROM parquet_file_metadata(${file})),
      (SELECT list([try(decode(key)), try(decode(value))]) AS entries FROM parquet_kv_metadata(${file})),
      (SELECT min(path_in_schema) FILTER (encodings LIKE '%BYTE_STREAM_SPLIT%' AND type NOT IN ('FLOAT', 'DOUBLE')) AS split,
         min(path_in_schema) FILTER (compression = 'LZO') AS lzo
       FROM parquet_metadata(${file}))`);
  if (facts.encryption_algorithm)
    throw new FileRefusedError('The Parquet file has encrypted columns. Write it without encryption.');
  if (facts.split)
    throw unsupported(
      facts.split,
      'the encoding BYTE_STREAM_SPLIT, on values that are not floating-point',
      'Write it with the default encoding.',
    );
  if (facts.lzo) throw unsupported(facts.lzo, 'the compression LZO', 'Write it with Snappy or Zstandard.');
  for (const { name, leaves } of stored) {
    const wide = leaves.find(({ precision }) => Number(precision) > 38);
    if (wide)
      throw unsupported(
        name,
        `the type decimal(${wide.precision},${wide.scale})`,
        'Write it with at most 38 digits, or as text.',
      );
  }

  const entries = new Map((facts.entries ?? []) as [string, string][]);
  const described = footerMeanings(entries);
  // Impala stores text as bare bytes, and says so nowhere else.
  const unlabelled: TypeHint | undefined = /^impala/i.test(String(facts.created_by))
    ? { kind: 'text' }
    : undefined;
  const types = await ask(`DESCRIBE FROM ${parquetRelation(path)}`);
  const columns = stored.map(({ name, leaves }, position): StoredColumn => {
    const type = parseType(String(types[position]?.column_type));
    const own = leavesOf(type);
    const descriptions = described.filter(([column, said]) => column === name && said.length === own.length);
    const meanings = own.map(
      ({ leaf }) => descriptions.map(([, said]) => said[leaf]).find(Boolean) ?? unlabelled,
    );
    return { header: name, type, meanings, isInt96: leaves[0]?.type === 'INT96' };
  });
  return { columns, entries, rows: Number(facts.num_rows) };
}

function unsupported(column: unknown, what: string, remedy: string): FileRefusedError {
  return new FileRefusedError(
    `The Parquet column "${column}" has ${what}, which Millrace does not support. ${remedy}`,
  );
}

/** The schema comes as a tree, flattened depth first below its root. */
function topLevel(elements: Row[]): { name: string; leaves: Row[] }[] {
  const columns: { name: string; leaves: Row[] }[] = [];
  let descendants = 0;
  for (const element of elements.slice(1)) {
    if (descendants === 0) columns.push({ name: String(element.name), leaves: [] });
    else descendants--;
    descendants += Number(element.num_children ?? 0);
    if (!element.num_children || Number(element.num_children) === 0) columns.at(-1)?.leaves.push(element);
  }
  return columns;
}
