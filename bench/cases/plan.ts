// What it costs to see a change: a plan for one edited view beside a full run, and the making of a branch.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import { inventory } from '../data.ts';
import type { Run } from '../measure.ts';
import type { Options } from '../options.ts';
import { Project } from '../project.ts';
import { say, sayRatio, sayRuns } from '../report.ts';

const VIEW = 'vw_monthly_sales_summary';
const EDITED = 'SELECT * FROM gold.go_monthly_sales_summary WHERE month(summary_month) > 1';

export async function plan({ work, rows, repeat }: Options): Promise<void> {
  const files = await inventory(work, rows);
  const runs: Record<'full' | 'plan' | 'branch', Run[]> = { full: [], plan: [], branch: [] };
  let copied = 0;
  for (let turn = 0; turn < repeat; turn++) {
    const project = new Project(work, 'inventory');
    await project.land(files);
    runs.full.push(await project.millrace('run'));
    writeFileSync(join(project.dir, 'pipelines/inventory/views', `${VIEW}.sql`), EDITED);
    const planned = await project.millrace('plan', '--format', 'json');
    const differing = String(JSON.parse(planned.stdout).map(({ table }: { table: string }) => table));
    if (differing !== `views.${VIEW}`) throw new Error(`The plan names ${differing || 'no table'}.`);
    runs.plan.push(planned);
    runs.branch.push(await project.millrace('query', `SELECT count(*) FROM views.${VIEW}`, '--branch', 'b'));
    const own = await new FolderStore(project.dir).list('.branches/');
    copied += own.filter(({ path }) => /\.(parquet|csv)$/.test(path)).length;
    project.remove();
  }
  const full = sayRuns('full run', runs.full);
  sayRatio('plan / full run', sayRuns('plan for one edited view', runs.plan) / full, { most: 0.25 });
  sayRuns('making a branch, and a query on it', runs.branch);
  say('data files copied into the branch', String(copied));
}
