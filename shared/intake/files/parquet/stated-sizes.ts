import { type DuckDb, fileLiteral } from '../../../engine/duckdb/connection.ts';

/** An item of a list or a map becomes at least a character and a comma, so it counts for that much. */
export const LEAST_ITEM_BYTES = 2;

/** An item that is a number counts as it is spelt. The longest is a decimal of 38 digits. */
const MOST_NUMBER_BYTES = 42;

/** What a file's footer tells of its size, once decompressed. */
export interface StatedSizes {
  path: string;
  rows: number;
  pageBytes: number;
  /** The pages of the largest row group. */
  groupBytes: number;
  /** Some row has about this many bytes in one column. */
  meanRowBytes: number;
  /** No file with this footer has more bytes of text, binary and items than this. */
  mostBytes: number;
  /** Whether DuckDB copies a repeated value each time that it occurs: in a list or a map, or with shared prefixes. */
  copiesValues: boolean;
}

/** A file with no rows is left out. */
export async function readStatedSizes(paths: string[], duckdb: DuckDb): Promise<StatedSizes[]> {
  const files = `[${paths.map(fileLiteral)}]`;
  const found = await duckdb.all(`
    WITH groups AS (
      SELECT file_name, any_value(row_group_num_rows) AS rows, sum(total_uncompressed_size) AS bytes,
        max(total_uncompressed_size // greatest(row_group_num_rows, 1)) AS mean,
        sum(CAST(num_values AS DOUBLE) * (if(type LIKE '%BYTE_ARRAY', total_uncompressed_size, 0)
          + if(num_values > row_group_num_rows, if(type = 'BYTE_ARRAY', ${LEAST_ITEM_BYTES}, ${MOST_NUMBER_BYTES}), 0))) AS most,
        bool_or(encodings LIKE '%DELTA_BYTE_ARRAY%') AS shares_prefixes
      FROM parquet_metadata(${files}) GROUP BY file_name, row_group_id)
    SELECT file_name, sum(rows) AS rows, sum(bytes) AS page_bytes, max(bytes) AS group_bytes,
      max(mean) AS mean, sum(most) AS most,
      bool_or(shares_prefixes) OR file_name IN (
        SELECT file_name FROM parquet_schema(${files}) WHERE repetition_type = 'REPEATED'
      ) AS copies
    FROM groups GROUP BY file_name ORDER BY file_name`);
  return found.map((file) => ({
    path: String(file.file_name),
    rows: Number(file.rows),
    pageBytes: Number(file.page_bytes),
    groupBytes: Number(file.group_bytes),
    meanRowBytes: Number(file.mean),
    mostBytes: Number(file.most),
    copiesValues: file.copies === true,
  }));
}
