import { expect, test } from 'vitest';
import { StorageError } from '../../shared/base/errors.ts';
import { source, TestProject } from '../support/project.ts';
import { recording, storeWith } from '../support/stores.ts';

async function withRows(files, options?) {
  const project = new TestProject(
    { 'sources/t.yaml': source('t', 'id:string qty:integer'), ...files },
    options,
  );
  await project.drop('t', 'a.csv', 'id,qty\nA,1\nB,2\n');
  return project;
}
const total = {
  'gold/total.sql': 'SELECT sum(qty) AS qty FROM silver.t',
  'views/total.sql': 'SELECT * FROM gold.total',
};

test('a run with nothing new writes nothing and reads no data file', async () => {
  const project = await withRows(total);
  await project.mustRun();
  const { store, requests } = recording(storeWith(project.store, { localPath: undefined }));
  expect((await project.run({}, store)).written).toEqual([]);
  expect(requests.filter((request) => !/^(get|list|stat) /.test(request) || /part-/.test(request))).toEqual(
    [],
  );
});

test('comments and layout make nothing stale; a changed query makes it and its readers stale', async () => {
  const project = await withRows({ ...total, 'gold/other.sql': 'SELECT id FROM silver.t' });
  await project.mustRun();
  project.write({ 'gold/total.sql': '-- The sum.\nselect sum(qty) as qty\nfrom silver.t;\n' });
  expect((await project.mustRun()).written).toEqual([]);
  project.write({ 'gold/total.sql': 'SELECT max(qty) AS qty FROM silver.t' });
  expect((await project.mustRun()).written).toEqual(['gold.total', 'views.total', 'release']);
});

test('only a table that reads the as-of date is stale when the date moves', async () => {
  const options = { clock: () => new Date('2025-03-01T23:30:00Z') };
  const project = await withRows(
    {
      ...total,
      'pipeline.yaml': { timezone: 'Europe/Berlin' },
      'gold/today.sql': 'SELECT as_of_date() AS day',
    },
    options,
  );
  await project.mustRun();
  expect(await project.lines('FROM gold.today')).toEqual(['2025-03-02']);
  expect((await project.mustRun({ asOf: '2025-01-31' })).written).toEqual(['gold.today', 'release']);
  expect(await project.lines('FROM gold.today')).toEqual(['2025-01-31']);
});

test('a moved date makes a freshness check due, though no input changed', async () => {
  const project = new TestProject({
    'sources/t.yaml': source('t', 'day:date', {
      quality_checks: [{ type: 'freshness', field: 'day', max_lag_days: 2 }],
    }),
  });
  await project.drop('t', 'a.csv', 'day\n2025-01-10\n');
  await project.mustRun({ asOf: '2025-01-12' });
  expect((await project.run({ asOf: '2025-01-13' })).problems).toEqual([
    expect.stringContaining('ends on 2025-01-10, 3 days before 2025-01-13'),
  ]);
});

test('a dry run writes nothing, and names the tables that the run then writes', async () => {
  const project = await withRows(total);
  const { store, requests } = recording(project.store);
  const planned = (await project.run({ dryRun: true }, store)).outcomes.filter(
    ({ status }) => status === 'planned',
  );
  expect(requests.filter((request) => !/^(get|list|stat) /.test(request))).toEqual([]);
  expect(planned.map(({ table }) => table)).toEqual((await project.mustRun()).written);
});

test('a full rebuild neither clears nor doubles a table that accumulates', async () => {
  const project = await withRows({
    'gold/log.yaml': {
      sql: 'SELECT count(*) AS n FROM silver.t',
      output_sink: { config: { mode: 'append' } },
    },
  });
  await project.mustRun();
  await project.drop('t', 'b.csv', 'id,qty\nC,3\n');
  await project.mustRun();
  expect((await project.mustRun({ full: true })).written).toContain('silver.t');
  await project.mustRun();
  expect(await project.lines('FROM gold.log ORDER BY n')).toEqual(['2', '3']);
});

test('one step runs alone, and publish waits for a step that was left out', async () => {
  const project = await withRows(total);
  expect((await project.run({ step: 'ingest' })).written).toEqual(['bronze.t']);
  expect((await project.run({ step: 'aggregate' })).status).toBe('waiting');
  expect((await project.run({ step: 'clean' })).written).toEqual(['silver.t']);
  expect((await project.run({ step: 'publish' })).status).toBe('waiting');
  expect((await project.run({ step: 'aggregate' })).written).toEqual(['gold.total']);
  expect((await project.run({ step: 'publish' })).written).toEqual(['views.total', 'release']);
  expect((await project.mustRun()).written).toEqual([]);
});

test('a sum of integers is a long, a zoneless timestamp is UTC, and no rows still give columns', async () => {
  const project = await withRows({
    'gold/typed.sql': "SELECT sum(qty) AS total, TIMESTAMP '2025-01-01 12:00:00.000900' AS at FROM silver.t",
    'gold/none.sql': 'SELECT id, qty FROM silver.t WHERE qty > 9',
  });
  await project.mustRun();
  expect((await project.snapshot('gold.typed')).columns.map(({ type }) => type)).toEqual([
    'long',
    'timestamp',
  ]);
  expect(
    await project.lines(`SELECT "at" FROM gold.typed WHERE "at" > '2025-01-01 12:00:00.000500Z'`),
  ).toEqual(['2025-01-01T12:00:00.000900Z']);
  expect(await project.snapshot('gold.none')).toMatchObject({
    columns: [{ name: 'id' }, { name: 'qty' }],
    files: [],
  });
});

test('of two writers that overwrite one version, the loser plans again, and no version holds both results', async () => {
  const project = await withRows(total);
  let rival: Promise<unknown> | undefined;
  const overtaken = storeWith(project.store, {
    async create(path, content) {
      if (path.startsWith('tables/gold/total/_delta_log')) {
        rival ??= project.drop('t', 'b.csv', 'id,qty\nC,4\n').then(() => project.mustRun());
        await rival;
      }
      return project.store.create(path, content);
    },
  });
  expect((await project.run({}, overtaken)).status).toBe('succeeded');
  expect(await project.lines('FROM views.total')).toEqual(['7']);
  expect(await project.snapshot('gold.total')).toMatchObject({ version: 0, files: [{ rows: 1 }] });
  expect(
    (await project.store.list('tables/gold/total/')).filter(({ path }) => path.endsWith('.parquet')),
  ).toHaveLength(1);
});

test.each(['is retried by the client', 'is thrown'])(
  'a stored commit whose lost reply %s is not made twice',
  async (fate) => {
    const project = await withRows(total);
    const forgetful = storeWith(project.store, {
      async create(path, content) {
        const isNew = await project.store.create(path, content);
        if (!isNew || !/_delta_log|releases/.test(path)) return isNew;
        if (fate === 'is thrown') throw new StorageError('The reply was lost.');
        return false;
      },
    });
    for (let tries = 0; tries < 12; tries++) await project.run({}, forgetful).catch(() => {});
    expect(await project.lines('FROM views.total')).toEqual(['3']);
    for (const table of ['bronze.t', 'silver.t', 'gold.total', 'views.total'])
      expect((await project.snapshot(table)).version).toBe(0);
  },
);

test('the audit has a row for each table of a run', async () => {
  const project = await withRows({
    ...total,
    'gold/bad.sql': 'SELECT CAST(id AS INTEGER) AS n FROM silver.t',
  });
  expect((await project.run()).problems).toEqual([
    expect.stringMatching(/^gold\.bad: Could not convert string '[AB]'/),
  ]);
  expect(
    await project.lines(
      'SELECT step, table_name, status, rows_out, error IS NULL FROM gold.pipeline_audit ORDER BY step DESC, table_name',
    ),
  ).toEqual([
    'publish|views.total|blocked|null|false',
    'ingest|bronze.t|succeeded|2|true',
    'clean|quarantine.t|succeeded|0|true',
    'clean|silver.t|succeeded|2|true',
    'aggregate|gold.bad|failed|null|false',
    'aggregate|gold.total|succeeded|1|true',
  ]);
});

test('a lake of a newer format is refused', async () => {
  const project = await withRows({});
  expect(JSON.parse(Buffer.from((await project.store.get('control/format.json')).bytes).toString())).toEqual({
    format: 2,
  });
  await project.store.put('control/format.json', Buffer.from('{"format":3}'));
  await expect(project.run()).rejects.toThrow(/has format 3.*Upgrade Millrace/);
});
