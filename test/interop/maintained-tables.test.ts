import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rollBack } from '../../shared/steps/publish/rollback.ts';
import { SmallDrops, totalOf } from '../maintenance/small-drops.ts';
import { runPython } from '../support/python.ts';

test('delta-rs reads tables that were merged, vacuumed, cut to a checkpoint and rolled back', async () => {
  const project = new SmallDrops({ 'pipeline.yaml': { retention: { releases: 2 } } });
  for (let run = 0; run < 12; run++) await project.land();
  for (let pass = 0; pass < 2; pass++) {
    project.pass({ days: 31 });
    await project.maintain();
  }
  await project.use((workspace) => rollBack(workspace, 'main'));
  expect((await project.paths('tables/silver/t/_delta_log/'))[0]).toMatch(/0010\.checkpoint/);

  const paths = project.tables.map((table) => ({
    path: join(project.lakeDir, 'tables', ...table.split('.')),
  }));
  const [bronze, silver, quarantine, rows, total, audit] = runPython('interop', 'read_tables.py', paths);
  expect([bronze, silver, quarantine, rows, audit].map((table) => table.rows.length)).toEqual([
    24, 12, 12, 11, 60,
  ]);
  expect(total.rows).toEqual([[String(totalOf(11))]]);
});
