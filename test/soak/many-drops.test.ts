import { expect, test } from 'vitest';
import { SmallDrops, totalOf } from '../maintenance/small-drops.ts';

test('after 500 small drops and maintenance, tables have few files and the same rows, and every kept release reads', {
  timeout: 900_000,
}, async () => {
  const project = new SmallDrops();
  // Fifty releases, twelve hours apart.
  for (let run = 0; run < 50; run++) {
    project.pass({ minutes: 12 * 60 });
    await project.land(10);
  }
  project.pass({ minutes: 60 });
  const rows = await project.allRows();
  expect(await project.fileCounts()).toEqual([500, 50, 50, 50, 1, 150]);

  // Those of the last seven days.
  const kept = Array.from({ length: 14 }, (_, index) => totalOf(370 + 10 * index));
  for (let pass = 0; pass < 2; pass++) await project.maintain();
  expect(await project.fileCounts()).toEqual([1, 1, 1, 1, 1, 1]);
  expect(await project.allRows()).toEqual(rows);
  expect(await project.releaseTotals()).toEqual(kept);
  expect((await project.mustRun()).written).toEqual([]);

  project.pass({ days: 31 });
  for (let pass = 0; pass < 2; pass++) await project.maintain();
  expect(await project.releaseTotals()).toEqual(kept.slice(-10));
  expect(await project.paths('landing/')).toEqual([]);
  await project.land();
  expect(await project.lines('FROM views.total')).toEqual([String(totalOf(501))]);
});
