import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exportProject } from '../../shared/serve/export/export-project.ts';
import { issueToken } from '../../shared/serve/sharing/tokens.ts';
import { client, signedOut } from '../support/http.ts';
import { TestProject } from '../support/project.ts';

const orders = (amount: string | undefined) => ({
  'sources/orders.yaml': {
    name: 'orders',
    version: 'v1',
    type: 'file',
    fields: [
      { name: 'id', type: 'integer', description: 'Order number' },
      { name: 'amount', type: 'integer', description: amount },
    ],
  },
});

const commentsIn = (schemaString: string) =>
  Object.fromEntries(JSON.parse(schemaString).fields.map(({ name, metadata }) => [name, metadata.comment]));

/** As another tool would find them: from the newest metaData in the log. */
function loggedComments(project: TestProject, table: string) {
  const log = join(project.lakeDir, 'tables', ...table.split('.'), '_delta_log');
  const lines = readdirSync(log).flatMap((file) => readFileSync(join(log, file), 'utf8').split('\n'));
  return commentsIn(
    JSON.parse(lines.findLast((line) => line.startsWith('{"metaData"'))).metaData.schemaString,
  );
}

test('descriptions pass through unchanged columns to Delta, shares and Power BI, and rebuild nothing', async () => {
  const project = new TestProject({
    ...orders('Net'),
    'pipeline.yaml': { shares: { shop: { views: 'sales', recipients: 'acme' } } },
    'gold/sales.yaml': {
      sql: 'WITH o AS (FROM silver.orders) SELECT id AS number, amount, amount * 2 AS twice, -amount AS minus FROM o',
      columns: [{ name: 'Twice', description: 'Two times\nthe amount' }],
    },
    'gold/mixed.sql':
      'SELECT id AS a, id AS b FROM silver.orders UNION ALL SELECT id, amount FROM silver.orders',
    'views/sales.sql': 'FROM gold.sales',
  });
  await project.drop('orders', 'a.csv', 'id,amount\n1,5\n');
  await project.mustRun();
  const described = { number: 'Order number', amount: 'Net', twice: 'Two times\nthe amount' };
  expect(loggedComments(project, 'views.sales')).toEqual(described);
  expect(loggedComments(project, 'gold.mixed')).toEqual({ a: 'Order number' });

  const { models } = await project.use(async (workspace) =>
    exportProject(workspace.project, await workspace.graph(), { warehouse: {}, storedColumns: null }),
  );
  expect(models[0].files['tables/sales.tmdl']).toMatch(
    /\t\/\/\/ Two times\n\t\/\/\/ the amount\n\tcolumn '?twice/,
  );

  const { bearer } = await project.use(({ lake }) => issueToken(lake, 'acme', 30));
  const shared = async () => {
    const reply = await client(project, signedOut)('sharing/shares/shop/schemas/main/tables/sales/metadata', {
      headers: { authorization: `Bearer ${bearer}` },
    });
    return commentsIn(JSON.parse((await reply.text()).split('\n')[1]).metaData.schemaString);
  };
  for (const amount of ['Gross', undefined]) {
    project.write(orders(amount));
    expect((await project.mustRun()).written.filter((table) => table.includes('.'))).toEqual([]);
    expect(await shared()).toEqual({ ...described, amount });
    expect((await project.mustRun()).written).toEqual([]);
  }
});

test('a described column must be in the result', async () => {
  const job = 'sql: SELECT 1 AS total\ncolumns:\n  - { name: totl, description: x }';
  await expect(new TestProject({ 'gold/a.yaml': job }).run()).rejects.toThrow(
    /a.yaml:3: .*Did you mean "total"/,
  );
});
