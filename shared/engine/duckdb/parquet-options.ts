/** Up to this many columns, dictionaries of the usual size fit a function's memory. */
const NARROW_COLUMNS = 256;

/** DuckDB holds a whole row group, at up to 16 bytes a cell. Its own size of group stands up to 68 columns. */
const GROUP_CELLS = 2 ** 23;
const MOST_GROUP_ROWS = 122_880;

/**
 * The options of a COPY to Parquet. With DuckDB's own dictionary limit, a fifth of the work goes into filling one
 * with keys or amounts, only to give it up. Each column's dictionary is allocated whole before its first value, so
 * those of a thousand columns would fill a function's memory, however few the rows.
 */
export function parquetOptions(columnCount: number): string {
  const isNarrow = columnCount <= NARROW_COLUMNS;
  const dictionary = isNarrow ? '8192' : '256, STRING_DICTIONARY_PAGE_SIZE_LIMIT 8192';
  // The buffers of very many columns leave less room for rows.
  const rows = Math.min(MOST_GROUP_ROWS, Math.ceil(GROUP_CELLS / (isNarrow ? 1 : 2) / columnCount));
  return `FORMAT parquet, DICTIONARY_SIZE_LIMIT ${dictionary}, ROW_GROUP_SIZE ${rows}`;
}

/** For scratch files that must take little room: about 40% of the above, at twice the work. Only DuckDB reads them. */
export function packedParquetOptions(columnCount: number): string {
  return `${parquetOptions(columnCount)}, COMPRESSION zstd, COMPRESSION_LEVEL 1, PARQUET_VERSION v2`;
}
