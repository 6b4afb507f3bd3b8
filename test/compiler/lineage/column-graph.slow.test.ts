import { expect, test } from 'vitest';
import { openColumnGraph } from '../../../shared/serve/column-lineage.ts';
import { Workspace } from '../../../shared/workspace.ts';
import { source, TestProject } from '../../support/project.ts';

const shop = () =>
  new TestProject({
    'sources/orders.yaml': source(
      'orders',
      'id:integer customer:string qty:integer price:decimal(8,2) status:string',
    ),
    'seeds/customers.csv': 'customer,region,born\na,East,2000-01-31\n',
    'macros/m.sql': 'CREATE MACRO line_total(q, p) AS q * p;',
    'gold/lines.sql': `WITH paid AS (FROM silver.orders WHERE status = 'paid')
      SELECT id, region, line_total(qty, price) AS total FROM paid JOIN silver.customers USING (customer)`,
    'views/revenue.sql':
      'SELECT region, sum(total) AS revenue, count(*) AS n FROM gold.lines GROUP BY ALL ORDER BY 2',
    '/pipelines/other/views/share.sql': 'SELECT revenue / sum(revenue) OVER () AS share FROM views.revenue',
    '/transformers/tag.ts': `export default { name: 'Tag', adds: { tag: 'string' }, batch: () => ({}) };`,
    'features/people.yaml': {
      sql: 'FROM silver.customers',
      feature_transformers: [
        { name: 'SimpleAgeCalculator', params: { birthdate_col: 'born' } },
        { name: 'Tag' },
      ],
    },
  });

test('lineage follows values through CTEs, joins, macros and pipelines, and keeps filters apart', async () => {
  const project = shop();
  const lineage = async (...args: string[]) =>
    JSON.parse((await project.cli('lineage', ...args, '--json')).stdout).sort();
  expect(await lineage('views.share.SHARE')).toEqual([
    'bronze.orders.price',
    'bronze.orders.qty',
    'gold.lines.total',
    'silver.orders.price',
    'silver.orders.qty',
    'views.revenue.revenue',
  ]);
  expect(await lineage('silver.orders.qty', '--downstream')).toEqual([
    'gold.lines.total',
    'views.revenue.revenue',
    'views.share.share',
  ]);
  expect((await project.cli('lineage', 'gold.lines.totl')).stderr).toContain('Did you mean "total"?');

  const graph = await project.use(openColumnGraph);
  const released = (column: string) =>
    graph.affectedBy({ columns: [column] }).filter((each) => each.startsWith('views.'));
  expect(graph.downstream('silver.orders.status')).toEqual([]);
  expect(released('silver.orders.status')).toHaveLength(4);
  expect(released('silver.orders.qty')).toEqual(['views.revenue.revenue', 'views.share.share']);
  expect(released('silver.orders.id')).toEqual([]);
});

test('it sees through a SQL transformer, and says that it cannot see into code', async () => {
  const project = shop();
  expect(await project.cli('lineage', 'features.people.age')).toMatchObject({
    stdout: 'features.people.age\n└─ silver.customers.born\n',
    stderr: '',
  });
  const { stdout, stderr } = await project.cli('lineage', 'features.people.tag', '--json');
  expect(JSON.parse(stdout)).toEqual(
    ['customer', 'region', 'born'].map((name) => `silver.customers.${name}`),
  );
  expect(stderr).toContain('cannot see into the transformer Tag');
});

test('a source that declares no fields is traced with the columns that arrived', async () => {
  const project = new TestProject({
    'sources/t.yaml': { name: 't', version: 'v1', type: 'file' },
    'views/v.sql': 'SELECT upper(a) AS a, b FROM silver.t',
  });
  await project.drop('t', 'a.csv', 'a,b\nx,y\n');
  await project.mustRun();
  expect((await project.use(openColumnGraph)).upstream('views.v.a')).toEqual(['silver.t.a', 'bronze.t.a']);
});

test('every query of the shipped pipelines is traced, and only models are opaque', async () => {
  const project = new TestProject({});
  const graph = await Workspace.use({ project: '.', lake: project.store }, (workspace) => workspace.graph());
  const opaque = graph.pipelines
    .flatMap(({ nodes }) => nodes)
    .flatMap(({ table, lineage }) =>
      lineage.columns.flatMap(({ opaque }) => (opaque ? `${table}: ${opaque}` : [])),
    );
  expect(opaque.filter((each) => !each.includes('LogisticRegression'))).toEqual([]);
  expect(opaque.length).toBeGreaterThan(0);
});
