import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { checkAgreement } from '../agreement.ts';
import { dbt } from '../baselines/dbt.ts';
import { floor } from '../baselines/floor.ts';
import { spark } from '../baselines/spark.ts';
import { inventory, inventoryFolder, megabytes } from '../data.ts';
import type { Run } from '../measure.ts';
import type { Baseline, Options } from '../options.ts';
import { Project } from '../project.ts';
import { median, say, sayRatio, sayRuns } from '../report.ts';

const baselines = { floor, dbt, spark };

/** A full run and an idle one, taking turns with the baselines so that all meet the same machine. */
export async function compare({ work, rows, repeat, against }: Options): Promise<void> {
  const files = await inventory(work, rows);
  say('input', `${megabytes(files).toFixed(0)} MB of CSV`);
  const runs: Record<'full' | 'idle' | Baseline, (Run & { workSeconds?: number })[]> = {
    full: [],
    idle: [],
    floor: [],
    dbt: [],
    spark: [],
  };
  for (let turn = 0; turn < repeat; turn++) {
    const project = new Project(work, 'inventory');
    await project.land(files);
    runs.full.push(await project.millrace('run'));
    runs.idle.push(await project.millrace('run'));
    for (const name of against) {
      const dir = mkdtempSync(join(work, `${name}-`));
      runs[name].push(await baselines[name](inventoryFolder(work, rows), dir));
      if (turn === 0) await checkAgreement(project.lake, name, dir);
      rmSync(dir, { recursive: true });
    }
    project.remove();
  }

  const full = sayRuns('Millrace, full run', runs.full);
  sayRatio('nothing new / full run', sayRuns('Millrace, nothing new', runs.idle) / full, { most: 0.1 });
  if (runs.floor.length > 0) sayRatio('Millrace / floor', full / sayRuns('floor', runs.floor), { most: 1.5 });
  if (runs.dbt.length > 0) sayRatio('dbt / Millrace', sayRuns('dbt-duckdb', runs.dbt) / full, { least: 2 });
  if (runs.spark.length > 0) {
    sayRatio('PySpark / Millrace', sayRuns('PySpark', runs.spark) / full, { least: 5 });
    const started = median(runs.spark.map(({ workSeconds }) => workSeconds ?? NaN));
    say('PySpark without start-up', `${started.toFixed(2)} s`);
    sayRatio('the same / Millrace', started / full);
  }
  if (against.length > 0) say('gold rows', `agree with ${against.join(', ')}`);
}
