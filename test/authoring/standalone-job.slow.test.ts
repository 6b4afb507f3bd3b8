import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { source, TestProject } from '../support/project.ts';
import { readFolder } from '../support/read-folder.ts';

afterEach(() => vi.unstubAllEnvs());

const purchases = `name: purchases
version: v2.1.0
type: delta
location: data/purchases
entity: purchase
config: { catalog: main, schema: silver, table: purchases, incremental: true, schedule: "0 4 * * *", format: delta }
fields:
  - { name: purchase_id, type: string, required: true }
  - { name: shopper_id, type: string, required: true }
  - { name: paid_at, type: datetime }
  - { name: paid, type: float }
  - { name: aisle, type: string, default: unknown }
quality_checks:
  - { type: not_null, field: shopper_id, condition: shopper_id IS NOT NULL }
  - { type: unique, field: purchase_id, condition: COUNT(*) = COUNT(DISTINCT purchase_id) }
created_by: payments
`;
const shopperSpend = `job_name: shopper_spend
input_source:
  name: purchases
  version: v2.1.0
feature_transformers:
  - name: UserSpendAggregator
    params: { user_id_col: shopper_id, timestamp_col: paid_at, amount_col: paid, window_days: 3 }
  - name: UserMonthlyTransactionCounter
    params: { user_id_col: shopper_id, timestamp_col: paid_at }
  - name: UserCategoricalSpendAggregator
    params: { user_id_col: shopper_id, amount_col: paid, category_col: aisle, target_category_value: Pet Care }
output_sink:
  sink_type: parquet_files
  config: { path: gold/shopper_spend, mode: overwrite, partition_by: [year_month] }
`;
const entities = {
  '/registry/entity/purchase/purchase.yaml': {
    name: 'purchase',
    primary_key: 'id',
    relations: [{ to: 'shopper', type: 'many:1' }],
  },
  '/registry/entity/shopper/shopper.yaml': {
    name: 'shopper',
    primary_key: 'id',
    relations: [{ to_entity: 'purchase', relation_type: 'one_to_many' }],
  },
  '/registry/entity/shared/common_types.yaml': { types: {} },
};
const [SOURCE, JOB] = ['/source/purchases/v2/purchases.yaml', '/configs/jobs/spend.yaml'];

function layout(files = {}) {
  const project = new TestProject({ [SOURCE]: purchases, [JOB]: shopperSpend, ...entities, ...files });
  rmSync(join(project.dir, 'pipelines'), { recursive: true });
  const job = (definition, ...flags) => {
    project.write({ '/j.yaml': definition });
    return project.cli('job', 'j.yaml', ...flags);
  };
  const store = (values) =>
    job({
      sql: `SELECT * FROM (VALUES ${values}) AS t(purchase_id, shopper_id, paid_at, paid, aisle, till)`,
      output_sink: { sink_type: 'delta_table', config: { path: 'data/purchases' } },
    });
  return { project, job, store };
}
const rows = `('p1', 's', TIMESTAMP '2025-03-01 10:00:00', 10, 'Pet Care', 7), ('p2', 's', '2025-03-03 10:00:00', 20, NULL, 7),
  ('p3', 's', '2025-03-03 10:00:01', 60, 'Pet Care', 7), ('p4', 't', '2025-04-01 00:00:00', 5, 'Toys', 8)`;

test('a source, entities and a job in folders of their own validate and run with no pipeline and no lake', async () => {
  const { project, store } = layout();
  expect(await project.cli('validate')).toEqual({
    code: 0,
    stdout: 'Outside pipelines: 1 source and 1 job are valid.\n',
    stderr: '',
  });
  await store(rows);
  expect(await project.cli('job', join(project.dir, JOB))).toEqual({
    code: 0,
    stdout: `Wrote 4 rows to ${join(project.dir, 'gold/shopper_spend')}.\n`,
    stderr: 'warning: purchases: no field is declared for till.\n',
  });
  const columns =
    'purchase_id, aisle, till, user_3d_total_spend, user_3d_avg_spend, year_month, user_monthly_txn_count, user_total_spend_pet_care';
  expect(await readFolder(join(project.dir, 'gold/shopper_spend'), columns)).toEqual([
    'p1|Pet Care|7|10|10|2025-03|3|70',
    'p2|unknown|7|30|15|2025-03|3|70',
    'p3|Pet Care|7|80|40|2025-03|3|70',
    'p4|Toys|8|5|5|2025-04|1|0',
  ]);
  expect(existsSync(project.lakeDir)).toBe(false);
});

test("load_params choose the version, rows and columns, and the source's checks run", async () => {
  const { project, job, store } = layout();
  await store(rows);
  await store("('p9', 's', TIMESTAMP '2025-01-01', 1, 'a', 1), ('p8', NULL, NULL, 1, 'a', 1)");
  const read = (load_params) => job({ input_source: { name: 'purchases', load_params } });
  expect((await read({ version: 0, filter: 'paid > 50', columns: ['purchase_id'] })).stdout).toBe(
    'purchase_id\n───────────\np3\n',
  );
  expect(await read({ columns: ['purchase_id'] })).toMatchObject({
    stdout: 'purchase_id\n───────────\np9\n',
    stderr: expect.stringContaining('left out 1 row, the first at line 2: shopper_id is required'),
  });

  await store(`${rows}, ${rows}`);
  expect(await project.cli('job', JOB.slice(1))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('purchase_id=p1 occurs more than once. Nothing was written.'),
  });
  expect(readdirSync(project.dir)).not.toContain('gold');
  project.write({ [SOURCE]: purchases.replace('fields:', 'fields:\n  - { name: tip, type: double }') });
  expect(await read()).toMatchObject({ code: 1, stderr: expect.stringContaining('no column for "tip"') });
});

test('the catalog comes from the flag, else the variable, and a file source is read at its location', async () => {
  const people = (location) => source('people', 'name:string born:date', { location });
  const { project, job } = layout({
    '/a/people.yaml': people('a.csv'),
    '/b/people.yaml': people('b.csv'),
    '/a.csv': 'Name,Born\nA name that is far too long,2000-02-29\nAnother,2001-01-01',
    '/b.csv': 'name,born\nB,1990-01-01',
  });
  const ages = {
    input_source: { name: 'people' },
    feature_transformers: [{ name: 'SimpleAgeCalculator', params: { birthdate_col: 'born' } }],
    output_sink: { config: { num_rows: 1, truncate: true, path: 'out' } },
  };
  vi.stubEnv('FP_SOURCE_CATALOG_PATH', join(project.dir, 'b'));
  expect((await job(ages, '--as-of', '2025-02-28')).stdout).toMatch(/B +1990-01-01 +35\n$/);
  expect(
    await job(ages, '--as-of', '2025-02-28', '--source-catalog-path', join(project.dir, 'a')),
  ).toMatchObject({
    stdout: expect.stringMatching(/A name that is fa\.\.\. {2}2000-02-29 +25\n$/),
    stderr: expect.stringMatching(
      /j.yaml:\d+: path has no effect on this display sink\nThe first 1 of 2 rows/,
    ),
  });
  expect((await job(ages, '--source-catalog-path', 'nowhere')).code).toBe(2);
  expect((await job(ages, '--as-of', 'today')).code).toBe(2);
  expect((await project.cli('job', 'none.yaml')).stderr).toBe('error: There is no job file none.yaml.\n');
});

test("a file's warnings are told whatever its columns are called", async () => {
  const { job } = layout({
    '/source/medals.yaml': source('medals', 'team:string bronze:integer', { location: 'medals.csv' }),
    '/medals.csv': 'team,silver\nA,1',
  });
  expect((await job({ input_source: { name: 'medals' } })).stderr).toBe(
    'warning: medals: The file has no column for "bronze". Every row gets null there.\nwarning: medals: no field is declared for silver.\n',
  );
});

test("a pipeline's job can be previewed from the lake, which it leaves as it was", async () => {
  const project = new TestProject({
    'sources/sales.yaml': source('sales', 'n:integer'),
    'gold/total.sql': 'SELECT sum(n) AS total FROM silver.sales',
    '/all.yaml': { input_source: { name: 'sales' }, quality_checks: [{ type: 'row_count', min: 3 }] },
  });
  await project.drop('sales', 'a.csv', 'n\n1\n2');
  await project.mustRun();
  const before = await project.store.list('');
  expect((await project.cli('job', 'pipelines/main/gold/total.sql')).stdout).toBe('total\n─────\n    3\n');
  expect(await project.cli('job', 'all.yaml')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('there are 2 rows'),
  });
  expect(await project.store.list('')).toEqual(before);
});

test.each([
  [
    JOB,
    'UserSpendAggregator',
    'UserSpendAgregator',
    /spend.yaml:6: unknown transformer .* Did you mean "UserSpendAggregator"\?/,
  ],
  [JOB, 'window_days', 'window_day', /spend.yaml:7: unknown key "window_day". Did you mean "window_days"\?/],
  [
    JOB,
    'category_col: aisle',
    'category_col: isle',
    /spend.yaml:11: category_col: unknown column "isle". Did you mean "aisle"\?/,
  ],
  [JOB, 'v2.1.0', 'v2.1', /spend.yaml:4: unknown version of purchases "v2.1". Did you mean "v2.1.0"\?/],
  [JOB, '[year_month]', '[yearmonth]', /spend.yaml:14: .* Did you mean "year_month"\?/],
  [JOB, 'parquet_files', 'parquet_file', /spend.yaml:13: .* Did you mean "parquet_files"\?/],
  [JOB, shopperSpend, '', /spend.yaml:1: /],
  [
    SOURCE,
    'field: shopper_id',
    'field: shoper_id',
    /purchases.yaml:14: unknown column .* Did you mean "shopper_id"\?/,
  ],
])(
  'a misspelling fails validation with its file, its line and a suggestion: %#',
  async (file, right, wrong, message) => {
    const { project } = layout({ [file]: (file === JOB ? shopperSpend : purchases).replace(right, wrong) });
    expect(await project.cli('validate')).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  },
);

test.each([
  [{ '/source/copy.yaml': purchases }, 'purchases v2.1.0 is already defined'],
  [
    { '/source/v3.yaml': purchases.replace('v2.1.0', 'v3'), [JOB]: { input_source: { name: 'purchases' } } },
    'name one of v2.1.0, v3',
  ],
  [{ [JOB]: { sql: 'SELECT 1 AS n', output_sink: { sink_type: 'append_delta' } } }, 'needs a path'],
  [
    {
      '/registry/entity/x/x.yaml': {
        name: 'x',
        primary_key: 'id',
        relations: [{ to: 'shoper', type: '1:1' }],
      },
    },
    'Did you mean "shopper"?',
  ],
])('validation reads all of the catalog: %#', async (files, message) => {
  expect((await layout(files).project.cli('validate')).stderr).toContain(message);
});

test('in a pipeline, a transformer is checked even where the columns are unknown, and so are tests', async () => {
  const project = new TestProject({
    'sources/any.yaml': { name: 'any', version: 'v1', type: 'file' },
    'gold/x.yaml': { input_source: { name: 'any' }, feature_transformers: [{ name: 'withgreeting' }] },
  });
  expect((await project.cli('validate')).stderr).toMatch(/gold\/x.yaml:4: .*Did you mean "WithGreeting"\?/);
  project.write({
    'gold/x.yaml': { sql: 'SELECT 1 AS one' },
    'tests/t.yaml': 'expect:\n  gold.x: [{ on: 1 }]',
  });
  expect((await project.cli('validate')).stderr).toMatch(/tests\/t.yaml:2: .*Did you mean "one"\?/);
});

test('a definition may be saved as UTF-16, and one in a legacy code page is refused', async () => {
  const project = new TestProject({});
  const savedAs = (encoding, mark = '') => {
    writeFileSync(join(project.dir, 'j.yaml'), `${mark}job_name:\r\nsql: SELECT 'Zoë' AS who\r\n`, encoding);
    return project.cli('job', 'j.yaml');
  };
  expect((await savedAs('utf16le', '\uFEFF')).stdout).toContain('Zoë');
  expect((await savedAs('latin1')).stderr).toContain('j.yaml:2: this line is not valid UTF-8');
});
