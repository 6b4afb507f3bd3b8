import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { StorageError } from '../../shared/base/errors.ts';
import { verify } from '../../shared/reconciliation/verify.ts';
import { decodeJson } from '../../shared/storage/store.ts';
import { definitions, differences, later } from '../simulation/scenario.ts';
import { TestProject } from '../support/project.ts';
import { storeWith } from '../support/stores.ts';

// Each fixture is a lake as a release wrote it, from the scenario's earlier files: paths, and their bytes in
// base64. It stands for users' lakes, so it is never written again. A new format adds a fixture of its own.
async function releasedLake(format: string) {
  const project = new TestProject(definitions);
  const files = JSON.parse(gunzipSync(readFileSync(`test/lake/${format}.json.gz`)).toString());
  for (const [path, bytes] of Object.entries(files))
    await project.store.put(path, Buffer.from(bytes, 'base64'));
  return project;
}
const formatOf = async ({ store }: TestProject) => decodeJson((await store.get('control/format.json')).bytes);

test.each([1, 2])('a lake of format %i opens whole, and takes more files', async (format) => {
  const project = await releasedLake(`format-${format}`);
  expect(await project.lines('FROM views.total')).toEqual(['11']);
  expect(await project.lines('SELECT id FROM quarantine.sales')).toEqual(['3']);
  expect(await formatOf(project), 'reading leaves the format alone').toEqual({ format });

  for (const drop of later) await project.drop(...drop);
  await project.mustRun();
  expect(await differences(project)).toEqual([]);
  expect(await formatOf(project)).toEqual({ format: 2 });
});

test.each([1, 2])('a lake of format %i is not rebuilt, and no table accumulates a row', async (format) => {
  const project = await releasedLake(`format-${format}`);
  expect((await project.mustRun()).written).toEqual([]);
  await project.drop('prices', '2.csv', 'sku,price\nP,2\n');
  expect((await project.mustRun()).written).toEqual(['bronze.prices', 'silver.prices', 'release']);
  await project.mustRun({ full: true });
  expect((await project.mustRun()).written).toEqual([]);
  expect(await project.lines('FROM gold.note_counts')).toEqual(['1']);
  expect(await project.lines('FROM features.sold_history')).toEqual([]);
});

test("a file that today's rules would read in another date order is named, until the order is set", async () => {
  const project = await releasedLake('format-1');
  await project.drop(
    'sales',
    'short.csv',
    'id,sku,day,amount\n8,P,25-01-13,1\n9,P,25-02-14,1\n10,P,32-01-15,1\n11,P,33-01-16,1\n',
  );
  await project.mustRun();
  const doubts = async () =>
    (await project.use(verify)).problems.filter(({ table }) => table === 'bronze.sales');
  expect(await doubts()).toEqual([]);
  // Format 1 knew no year-first order, and recorded this one.
  for (const { path } of await project.store.list('tables/bronze/sales/_ledger/')) {
    const ledger = Buffer.from((await project.store.get(path)).bytes).toString();
    await project.store.put(path, Buffer.from(ledger.replace('"ymd"', '"dmy"')));
  }

  const advice = expect.stringMatching(/^short.csv .* may be misread.* date_order: ymd/);
  expect((await project.mustRun({ full: true })).warnings).toContainEqual(advice);
  expect(await project.lines("SELECT day FROM silver.sales WHERE id = '8'")).toEqual(['2013-01-25']);
  expect(await doubts()).toEqual([{ table: 'bronze.sales', message: advice }]);

  const ordered = (each) => (each.name === 'sales' ? { ...each, config: { date_order: 'ymd' } } : each);
  project.write({ 'sources/all.yaml': definitions['sources/all.yaml'].map(ordered) });
  await project.mustRun();
  expect(await project.lines("SELECT day FROM silver.sales WHERE id = '8'")).toEqual(['2025-01-13']);
  expect(await doubts()).toEqual([]);
});

test.each(['before', 'after'])('an upgrade that is cut short %s its write is harmless', async (when) => {
  const project = await releasedLake('format-1');
  const dying = storeWith(project.store, {
    async replace(...args) {
      if (when === 'after') await project.store.replace(...args);
      throw new StorageError('gone');
    },
  });
  await expect(project.use(({ lake }) => lake.recordFormat(), dying)).rejects.toThrow('gone');
  for (const drop of later) await project.drop(...drop);
  await project.mustRun();
  expect([await differences(project), await formatOf(project)]).toEqual([[], { format: 2 }]);
});

test('an upgrade never lowers the format that a newer release wrote meanwhile', async () => {
  const project = await releasedLake('format-1');
  const upgrade = project.use(async ({ lake }) => {
    await project.store.put('control/format.json', Buffer.from('{"format":3}'));
    await lake.recordFormat();
  });
  await expect(upgrade).rejects.toThrow('has format 3');
});
