import { text } from '../../base/quote.ts';
import { fileLiteral } from '../../engine/duckdb/connection.ts';

export interface CsvFile {
  path: string;
  delimiter: string;
  columns: string[];
  /** No row has more bytes than this. */
  longestRow: number;
  /** Rows may stop before the last column. */
  ragged: boolean;
}

export function csvCell(cell: string): string {
  return cell === '' ? '' : `"${doubleQuotes(cell)}"`;
}

export function doubleQuotes(cell: string): string {
  return cell.includes('"') ? cell.replaceAll('"', '""') : cell;
}

/**
 * DuckDB's reader over a file known to be well formed. It takes the line end from the file's first line
 * break, because DuckDB 1.5 loses rows when `new_line` is set to CRLF. It guesses nothing else.
 */
export function csvRelation({ path, delimiter, columns, longestRow, ragged }: CsvFile): string {
  const lineSize = longestRow + 1024;
  return `read_csv(${fileLiteral(path)}, auto_detect = false, header = false, compression = 'none',
    hive_partitioning = false, delim = ${text(delimiter)}, quote = '"', escape = '"', comment = '',
    strict_mode = true,
    null_padding = ${ragged}, parallel = false, max_line_size = ${lineSize}, buffer_size = ${4 * lineSize},
    columns = {${columns.map((column) => `${column}: 'VARCHAR'`).join(', ')}})`;
}
