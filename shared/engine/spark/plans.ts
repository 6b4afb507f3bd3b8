import type { Column, ColumnType } from '../../base/columns.ts';
import { sparkName } from './dialect/spelling.ts';

/** The three things that Millrace asks of Spark, as messages of protocol.ts. */

export function sparkType(type: ColumnType): string {
  return type === 'long' ? 'BIGINT' : type.toUpperCase();
}

export function queryPlan(query: string): object {
  return { root: { sql: { query } } };
}

/** Names some Parquet files. Given the columns, Spark reads one that a file lacks as null. */
export function viewPlan(name: string, columns: Column[], urls: string[], withFileName: boolean): object {
  const schema = columns.map((column) => `${sparkName(column.name)} ${sparkType(column.type)}`).join(', ');
  // Spark takes each path for a pattern.
  const paths = urls.map((url) => url.replace(/[\\*?[\]{}]/g, '\\$&'));
  const selected = withFileName ? ['*', '_metadata.file_name AS _data_file'] : ['*'];
  const project = {
    input: { read: { dataSource: { format: 'parquet', schema, paths } } },
    expressions: selected.map((expression) => ({ expressionString: { expression } })),
  };
  return { command: { createDataframeView: { name, input: { project } } } };
}

const ERROR_IF_EXISTS = 3;

export function writePlan(query: string, url: string, partitioningColumns: string[]): object {
  const input = { sql: { query } };
  return {
    command: {
      writeOperation: { input, source: 'parquet', path: url, mode: ERROR_IF_EXISTS, partitioningColumns },
    },
  };
}
