import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { gold } from './baselines/definitions.ts';
import type { Baseline } from './options.ts';

/**
 * Throws unless a baseline's folder has exactly Millrace's gold rows. The lake must have had one run only,
 * so that all of its files are current.
 */
export async function checkAgreement(lake: string, baseline: Baseline, dir: string): Promise<void> {
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  const rows = async (sql: string): Promise<unknown[][]> =>
    (await connection.runAndReadAll(sql)).getRowsJson();
  try {
    if (baseline === 'dbt') await connection.run(`ATTACH '${join(dir, 'lake.duckdb')}' AS dbt (READ_ONLY)`);
    for (const { name } of gold.filter(({ isEmpty }) => !isEmpty)) {
      const ours = `read_parquet('${lake}/tables/gold/${name}/**/*.parquet', hive_partitioning = false)`;
      const theirs = baseline === 'dbt' ? `dbt.gold_${name}` : `'${dir}/gold_${name}/**/*.parquet'`;
      const columns = (await rows(`DESCRIBE FROM ${ours}`)).map(([column]) => column).join(', ');
      const only = (a: string, b: string): string =>
        `(SELECT ${columns} FROM ${a} EXCEPT ALL SELECT ${columns} FROM ${b})`;
      const [differing] = await rows(`${only(ours, theirs)} UNION ALL ${only(theirs, ours)} LIMIT 1`);
      if (differing) throw new Error(`Millrace and ${baseline} differ in gold.${name}, as in ${differing}.`);
    }
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}
