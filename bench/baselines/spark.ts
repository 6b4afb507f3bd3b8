// The pipeline on PySpark in local mode.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { measure, type Run } from '../measure.ts';
import { inRepo } from '../project.ts';
import { sources } from './definitions.ts';
import { pythonBin } from './python.ts';
import { checkedPipeline, type Table } from './tables.ts';

/** Spark divides decimals exactly, so Millrace's two functions have plain equivalents. */
function inSparkSql({ sql, ...rest }: Table): Table {
  const plain = sql
    // An expanded macro has a quoted alias, which Spark would take for text.
    .replace(/\bAS "(\w+)"/g, 'AS $1')
    .replace(/month_start\(([\w.]+)\)/g, "trunc($1, 'MM')")
    .replace(/divide\((.+?), ([\w.]+), (\d)\)/g, 'round(try_divide($1, $2), $3)')
    // A sort of the whole table costs Spark a sampling pass and a shuffle, which its users would spare it.
    .replace(/^ORDER BY .*$/m, '');
  return { ...rest, sql: plain };
}

/** Also gives `workSeconds`: the time from a ready session to the last test. */
export async function spark(input: string, dir: string): Promise<Run & { workSeconds: number }> {
  const { tables, tests } = checkedPipeline();
  const job = {
    files: Object.fromEntries(sources.map(({ name }) => [name, join(input, `${name}.csv`)])),
    tables: tables.map(inSparkSql),
    tests: tests.map((test) => ({ ...test, sql: test.sql.replaceAll('days_between(', 'date_diff(DAY, ') })),
  };
  writeFileSync(join(dir, 'job.json'), JSON.stringify(job));
  const python = join(pythonBin('spark', 'test/spark/requirements.txt'), 'python');
  const result = await measure(python, [inRepo('bench/baselines/spark_job.py'), 'job.json'], {
    cwd: dir,
    env: { SPARK_LOCAL_IP: '127.0.0.1', SPARK_REMOTE: undefined },
  });
  return { ...result, workSeconds: Number(result.stdout.trim().split('\n').at(-1)) };
}
