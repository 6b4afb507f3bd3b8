import { expect, test, vi } from 'vitest';
import { DuckDbEngine } from '../../shared/engine/duckdb/duckdb-engine.ts';
import { createFunctions } from '../../shared/engine/duckdb/functions.ts';
import { emptyRelation } from '../../shared/engine/engine.ts';
import { ownFunctions } from '../../shared/engine/spark/dialect/own-functions.ts';
import { validatingEngine } from '../../shared/engine/spark/validating-engine.ts';
import { millrace } from '../support/cli.ts';
import { source, TestProject } from '../support/project.ts';
import { tempFolder } from '../support/stores.ts';

const orders = { 'sources/orders.yaml': source('orders', 'id:integer ratio:double note:string') };

test('validate names each query that will not run on Spark, downstream of another too', async () => {
  const project = new TestProject({
    ...orders,
    'gold/a.sql': 'SELECT id,\n  hash(note) AS h FROM silver.orders',
    'gold/b.sql': 'SELECT DISTINCT ON (id) id FROM gold.a',
    'gold/c.yaml': {
      sql: 'SELECT note FROM silver.orders',
      quality_checks: [{ type: 'custom', condition: "note ~ '[[:alpha:]]'" }],
    },
    'views/fine.sql': 'SELECT * EXCLUDE (h) FROM gold.a QUALIFY row_number() OVER (ORDER BY id::TEXT) = 1',
    'checks/d.sql': "SELECT ratio || '%' FROM silver.orders",
  });
  expect((await project.cli('validate')).code).toBe(0);
  const { code, stderr } = await project.cli('validate', '--engine', 'spark');
  expect(code).toBe(2);
  expect(stderr).toContain('only the translation was checked');
  expect(stderr.match(/(?<=pipelines\/main\/).*(?= does not run on Spark)/g)?.sort()).toEqual([
    'checks/d.sql:1: Turning a DOUBLE into text',
    'gold/a.sql:2: hash(VARCHAR)',
    'gold/b.sql:1: DISTINCT ON',
    'gold/c.yaml:3: A class such as [[:alpha:]]',
  ]);
});

test('a pipeline that is set to Spark is checked for it without the flag', async () => {
  const project = new TestProject({
    ...orders,
    'pipeline.yaml': { engine: { spark_above_mb: 500 } },
    'gold/a.sql': 'SELECT hash(1) AS h',
  });
  expect((await project.cli('validate')).stderr).toContain(
    'gold/a.sql:1: hash(INTEGER) does not run on Spark',
  );
  expect((await project.cli('validate', '--engine', 'duckdb')).code).toBe(0);
});

test('the shipped pipelines can be translated', async () => {
  const { code, stderr } = await millrace('validate', '--engine', 'spark', '--lake', tempFolder());
  expect(code, stderr).toBe(0);
});

test("each of Millrace's functions has a form on Spark", () => {
  const defined = createFunctions.match(/(?<=CREATE MACRO )\w+/g) ?? [];
  const translated = Object.keys(ownFunctions).map((key) => key.split('/')[0]);
  expect(defined.filter((name) => !translated.includes(name))).toEqual([
    'as_of_date',
    '_scaled',
    '_rounded_quotient',
  ]);
});

test('asking for Spark without one is a wrong call', async () => {
  const { code, stderr } = await new TestProject(orders).cli('run', '--engine', 'spark');
  expect(code).toBe(2);
  expect(stderr).toMatch(/No Spark is configured: set SPARK_REMOTE/);
});

test('work that does not fit names the ways out, and commits nothing', async () => {
  const project = new TestProject(
    { 'gold/big.sql': 'SELECT md5(CAST(i AS STRING)) AS code FROM range(20000000) AS t(i) ORDER BY 1' },
    { env: { MILLRACE_MEMORY_MB: '30', MILLRACE_SCRATCH_MB: '1' } },
  );
  expect((await project.run()).problems).toEqual([
    expect.stringMatching(/does not fit.*MILLRACE_MEMORY_MB.*--engine spark/s),
  ]);
  expect(await project.snapshot('gold.big')).toBeUndefined();
});

test('what types and checks a source can be translated, with every convention and format', async () => {
  const { fields, ...rest } = source('t', 'at:timestamp day:date amount:decimal(9,2) currency:string', {
    config: { timezone: 'Europe/Berlin', date_order: 'ymd' },
    silver: { key: ['at'] },
    quality_checks: [
      { type: 'quarantine_rate', max: 0, except: 'range', on_fail: 'warn' },
      { type: 'range', field: 'amount', max: 9 },
    ],
  });
  const more = [
    { name: 'share', type: 'decimal(5,4)', format: 'percent' },
    { name: 'part', type: 'long', expression: 'amount * share' },
  ];
  const project = new TestProject({ 'sources/t.yaml': { ...rest, fields: [...fields, ...more] } });
  const row = '24-10-27 02:30,3 Okt 2024,€4,EUR,50%\n';
  await project.drop('t', 'a.csv', `at,day,amount,currency,share\n${row}${row}x,,,,\n`);
  const [rows, stage] = [vi.spyOn(DuckDbEngine.prototype, 'rows'), vi.spyOn(DuckDbEngine.prototype, 'stage')];
  await project.mustRun();
  const queries = [...rows.mock.calls, ...stage.mock.calls]
    .map(([query]) => query)
    .filter(({ sql, tables }) => /_mistyped|_rank > 1 ORDER|DISTINCT CAST/.test(sql) && tables);
  expect(queries.length).toBeGreaterThanOrEqual(4);
  await project.use(async (workspace) => {
    const engine = validatingEngine((await workspace.embedded()).engine, undefined);
    for (const query of queries) {
      const tables = Object.entries(query.tables).map(([name, { columns }]) => [
        name,
        emptyRelation(columns),
      ]);
      await engine.rows({ ...query, tables: Object.fromEntries(tables) });
    }
  });
});
