/** Up to this many columns, DuckDB's own buffers fit a function's memory. */
const NARROW_COLUMNS = 256;

/** DuckDB holds a whole row group, at up to 16 bytes a cell, and writes none of under 2,048 rows. */
const WIDE_GROUP_CELLS = 2 ** 22;

/**
 * The options of a COPY to Parquet. With DuckDB's own dictionary limit, a fifth of the work goes into filling one
 * with keys or amounts, only to give it up. Each column's dictionary is allocated whole before its first value, so
 * those of a thousand columns would fill a function's memory, however few the rows.
 */
export function parquetOptions(columnCount: number): string {
  if (columnCount <= NARROW_COLUMNS) return 'FORMAT parquet, DICTIONARY_SIZE_LIMIT 8192';
  const rows = Math.max(2048, Math.floor(WIDE_GROUP_CELLS / columnCount));
  return `FORMAT parquet, DICTIONARY_SIZE_LIMIT 256, STRING_DICTIONARY_PAGE_SIZE_LIMIT 8192, ROW_GROUP_SIZE ${rows}`;
}

/** For scratch files that must take little room: about 40% of the above, at twice the work. Only DuckDB reads them. */
export function packedParquetOptions(columnCount: number): string {
  return `${parquetOptions(columnCount)}, COMPRESSION zstd, COMPRESSION_LEVEL 1, PARQUET_VERSION v2`;
}
