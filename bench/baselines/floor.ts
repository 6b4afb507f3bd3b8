// The floor: one DuckDB script that writes bronze, silver and gold as Parquet, with no checks and no log.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { measure, type Run } from '../measure.ts';
import { inRepo } from '../project.ts';
import { gold, sources } from './definitions.ts';
import { duckDbMacros, latestSql, typedSql } from './tables.ts';

/** Without these two filters its gold could not be compared: the data has negative quantities. */
const KEPT: Record<string, string> = {
  inventory_transactions: 'WHERE quantity >= 0',
  sales_transactions: 'WHERE quantity_sold >= 0',
};

function written(table: string, sql: string, partitionBy?: string): string {
  const layout = partitionBy ? `PARTITION_BY (${partitionBy})` : 'PER_THREAD_OUTPUT';
  return `COPY (${sql}) TO '${table}' (FORMAT parquet, ${layout});
    CREATE VIEW ${table} AS FROM '${table}/**/*.parquet';`;
}

export function floor(input: string, dir: string): Promise<Run> {
  const script = [
    duckDbMacros,
    ...sources.flatMap((source) => [
      `COPY (FROM read_csv('${join(input, source.name)}.csv', all_varchar = true, header = true)) TO 'bronze_${source.name}.parquet';`,
      `CREATE VIEW bronze_${source.name} AS SELECT *, file_row_number AS _line FROM 'bronze_${source.name}.parquet';`,
      written(
        `silver_${source.silver.table}`,
        latestSql(source, `(${typedSql(source, 'CAST')}) ${KEPT[source.name] ?? ''}`),
      ),
    ]),
    ...gold.map(({ name, sql, partitionBy, isEmpty }) =>
      isEmpty ? `CREATE TABLE gold_${name} AS ${sql};` : written(`gold_${name}`, sql, partitionBy),
    ),
  ];
  writeFileSync(join(dir, 'floor.sql'), script.join('\n'));
  return measure(process.execPath, [inRepo('bench/baselines/run-sql.js'), 'floor.sql'], { cwd: dir });
}
