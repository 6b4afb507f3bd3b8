import { expect, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';

const orders = source('orders', 'id:string qty:integer');
const validate = (files) => new TestProject({ 'sources/orders.yaml': orders, ...files }).cli('validate');

test.each([
  [
    'an unknown key',
    { 'sources/x.yaml': 'name: x\nversion: v1\ntype: file\nfeilds: []\n' },
    /sources\/x\.yaml:4: unknown key "feilds"\. Did you mean "fields"\?/,
  ],
  [
    'an unknown type',
    { 'sources/x.yaml': 'name: x\nversion: v1\ntype: file\nfields:\n  - { name: a, type: intger }\n' },
    /x\.yaml:5: .*Did you mean "integer"\?/,
  ],
  ['broken YAML', { 'sources/x.yaml': 'name: x\nfields: [\n' }, /sources\/x\.yaml:\d: /],
  [
    'an unknown key field',
    { 'sources/orders.yaml': { ...orders, silver: { key: 'idd' } } },
    /unknown field "idd"\. Did you mean "id"\?/,
  ],
  [
    'a default of the wrong type',
    {
      'sources/x.yaml': { ...source('x', 'a:date'), fields: [{ name: 'a', type: 'integer', default: 1.5 }] },
    },
    /"1\.5" is not a valid integer/,
  ],
  [
    'an unknown table',
    { 'gold/x.sql': 'SELECT *\nFROM silver.order' },
    /gold\/x\.sql:2: unknown table "silver\.order"\. Did you mean "silver\.orders"\?/,
  ],
  [
    'an unknown column',
    { 'gold/x.sql': '-- Één\nSELECT id,\n  qtty\nFROM silver.orders' },
    /gold\/x\.sql:3: .*"qtty".*Did you mean "qty"\?/,
  ],
  [
    'an unknown column in a check',
    {
      'gold/x.yaml': 'sql: SELECT id FROM silver.orders\nquality_checks:\n  - { type: unique, field: di }\n',
    },
    /x\.yaml:3: unknown column "di"/,
  ],
  [
    'an unknown column in checks/',
    { 'checks/x.sql': 'SELECT nope FROM silver.orders' },
    /checks\/x\.sql:1: .*"nope"/,
  ],
  ['two statements', { 'gold/x.sql': 'SELECT 1 AS a; SELECT 2 AS a' }, /one SELECT/],
  ['a file read in SQL', { 'gold/x.sql': "SELECT * FROM 'host.json'" }, /unknown table "host\.json"/],
  [
    'a cycle',
    { 'gold/a.sql': 'SELECT * FROM gold.b', 'gold/b.sql': 'SELECT * FROM gold.a' },
    /cycle: gold\.a → gold\.b → gold\.a/,
  ],
  [
    'a later step',
    { 'features/a.sql': 'SELECT * FROM gold.b', 'gold/b.sql': 'SELECT 1 AS n' },
    /cannot read gold\.b, which comes later/,
  ],
  [
    'one name twice',
    { 'gold/a.sql': 'SELECT 1 AS n', '/pipelines/other/gold/A.sql': 'SELECT 1 AS n' },
    /gold\.a is already written by pipelines\/main\/gold\/a\.sql/,
  ],
  [
    'a misspelt folder',
    { 'veiws/a.sql': 'SELECT 1 AS n' },
    /unknown folder "veiws"\. Did you mean "views"\?/,
  ],
  ['a column with no name', { 'gold/a.sql': 'SELECT count(*) FROM silver.orders' }, /give it one with AS/],
])('%s is named with its place', async (_, files, message) => {
  expect(await validate(files)).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test('every mistake is reported, each once', async () => {
  const { stderr } = await validate({
    'gold/a.sql': 'SELECT x FROM silver.orders',
    'gold/b.sql': 'SELECT * FROM gold.a',
    'gold/c.sql': 'SELEC 1',
  });
  expect(
    stderr
      .trim()
      .split('\n')
      .map((line) => line.split(':')[0]),
  ).toEqual(['pipelines/main/gold/a.sql', 'pipelines/main/gold/c.sql']);
});

test('dependencies come from the parsed SQL, not from its comments, strings or WITH names', async () => {
  const project = new TestProject({
    'sources/orders.yaml': orders,
    'gold/a.sql': `-- FROM gold.nothing\nWITH orders AS (SELECT * FROM Gold."Z") SELECT 'FROM silver.other' AS s FROM orders`,
    'gold/z.sql': 'SELECT (SELECT max(qty) FROM silver.orders) AS most',
  });
  const { nodes } = (await project.use((workspace) => workspace.graph())).pipelines[0];
  expect(nodes.map(({ table, rows }) => `${table} ← ${rows.tables}`)).toEqual([
    'silver.orders ← bronze.orders',
    'gold.z ← silver.orders',
    'gold.a ← gold.z',
  ]);
});

test('an invalid definition stops a run before anything is written', async () => {
  const project = new TestProject({
    'sources/orders.yaml': orders,
    'gold/a.sql': 'SELECT x FROM silver.orders',
  });
  await project.drop('orders', 'a.csv', 'id,qty\nA,1\n');
  expect((await project.cli('run')).code).toBe(2);
  expect(await project.store.list('tables/')).toEqual([]);
});
