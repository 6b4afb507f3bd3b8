import { expect, test } from 'vitest';
import { onLanded } from '../../shared/orchestration/handlers.ts';
import { source, TestProject } from '../support/project.ts';
import { onEveryStore } from '../support/stores.ts';

function stock(more: object = {}, store?) {
  const project = new TestProject(
    {
      'pipeline.yaml': { retention: { raw_days: 0 } },
      'sources/stock.yaml': source('stock', 'sku:string n:long day:date', more),
    },
    { store },
  );
  const put = async (files: Record<string, string>) => {
    for (const [name, text] of Object.entries(files))
      await project.store.put(`landing/stock/${name}`, Buffer.from(text));
  };
  const rows = () => project.lines('SELECT sku, n, day, _delivery FROM silver.stock ORDER BY ALL');
  return { project, put, rows };
}
const csv = (row: string) => `sku,n\n${row}\n`;

onEveryStore((emptyStore) => {
  test('a folder is one snapshot once _SUCCESS is there, and holds up no other file till then', async () => {
    const { project, put, rows } = stock({ silver: { mode: 'snapshot' } }, await emptyStore());
    await put({ 'out/day=2025-01-01/part-0.csv': csv('a,5'), 'z.csv': csv('z,1') });
    expect((await project.mustRun()).warnings.join()).toContain(
      'out/ holds part files, and is not loaded until',
    );
    expect(await rows()).toEqual(['z|1|null|1']);

    await put({ 'out/day=2025-01-02/part-0.csv': csv('a,5'), 'out/_SUCCESS': '' });
    const { outcomes } = await project.use((workspace) => onLanded(workspace, 'landing/stock/out/_SUCCESS'));
    expect(outcomes).toMatchObject([{ status: 'written', rowsIn: 2 }]);
    await project.mustRun();
    expect(await rows()).toEqual(['a|5|2025-01-01|2', 'a|5|2025-01-02|2']);

    await put({ 'out/day=2025-01-02/part-0.csv': csv('a,5') });
    expect((await project.mustRun()).written).toEqual([]);
    await put({ 'out/day=2025-01-02/part-0.csv': csv('a,6') });
    await project.mustRun();
    expect(await rows()).toEqual(['a|5|2025-01-01|3', 'a|6|2025-01-02|3']);
  });
});

test.each(['out/', ''])(
  'parts appended to "%s" add only their own rows, through retraction and retention',
  async (at) => {
    const { project, put, rows } = stock();
    await put({ [`${at}part-0.csv`]: csv('a,1'), [`${at}part-1.csv`]: csv('b,2'), [`${at}_SUCCESS`]: '' });
    await project.mustRun();
    await put({ [`${at}part-2.csv`]: csv('c,4') });
    await project.mustRun();
    expect(await rows()).toEqual(['a|1|null|1', 'b|2|null|1', 'c|4|null|2']);

    expect((await project.cli('retract', 'stock', at || './', '--delivery', '2')).code).toBe(0);
    await put({ [`${at}part-3.csv`]: csv('d,8') });
    project.write({ 'sources/stock.yaml': source('stock', 'sku:string n:integer day:date') });
    await project.mustRun();
    expect(await rows()).toEqual(['a|1|null|1', 'b|2|null|1', 'd|8|null|3']);

    expect((await project.cli('maintain')).code).toBe(0);
    expect(await project.store.list('landing/')).toEqual([]);
    expect((await project.mustRun()).written).toEqual([]);
  },
);

test('files that were taken in one by one are not loaded again with their folder', async () => {
  const { project, put, rows } = stock();
  await put({ 'out/day=2025-01-01/x.csv': csv('a,5'), 'out/day=2025-01-02/x.csv': csv('a,5') });
  await project.mustRun();
  await put({ 'out/_SUCCESS': '' });
  expect((await project.mustRun()).written).toEqual([]);
  await put({ 'out/day=2025-01-03/x.csv': csv('a,5') });
  await project.mustRun();
  expect(await rows()).toEqual(['a|5|2025-01-01|1', 'a|5|2025-01-02|2', 'a|5|2025-01-03|3']);
});

test('a folder that was appended to is read whole once its source is a snapshot', async () => {
  const { project, put, rows } = stock();
  await put({ 'out/part-0.csv': csv('a,1'), 'out/_SUCCESS': '' });
  await project.mustRun();
  await put({ 'out/part-1.csv': csv('b,2') });
  await project.mustRun();
  project.write({
    'sources/stock.yaml': source('stock', 'sku:string n:long day:date', { silver: { mode: 'snapshot' } }),
  });
  await project.mustRun();
  expect(await rows()).toEqual(['a|1|null|2', 'b|2|null|2']);
});

test('a Delta table is refused whole, and so is a folder with one bad part', async () => {
  const { project, put } = stock();
  await put({ 't/part-0.csv': csv('a,1'), 't/_delta_log/00000000000000000000.json': '{}' });
  await put({ 'u/part-0.csv': csv('a,1'), 'u/part-1.csv': '%PDF-1.7', 'u/_SUCCESS': '' });
  expect((await project.run()).problems).toEqual([
    expect.stringMatching(/t\/ was refused. It is a Delta table.*type: delta/),
    expect.stringContaining('u/ was refused. part-1.csv: The file is a PDF'),
  ]);
});

test('erasing a row deletes the folder that still holds it, whichever delivery took its part', async () => {
  const { project, put } = stock();
  await put({ 'out/part-0.csv': csv('secret,1'), 'out/_SUCCESS': '' });
  await project.mustRun();
  await put({ 'out/part-1.csv': csv('b,2') });
  await project.mustRun();
  expect((await project.cli('erase', 'stock', '--where', 'sku=secret')).stderr).not.toContain('error');
  expect(await project.store.stat('landing/stock/out/part-0.csv')).toBeUndefined();
  await project.mustRun();
  expect(await project.lines('SELECT sku FROM silver.stock')).toEqual(['b']);
});
