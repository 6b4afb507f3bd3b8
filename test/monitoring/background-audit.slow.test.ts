import { expect, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';
import { asRemote, failingAt, storeWith } from '../support/stores.ts';

const AUDIT = 'tables/gold/pipeline_audit/';
const WRITTEN = `SELECT table_name, table_version FROM gold.pipeline_audit WHERE status = 'succeeded' AND rows_out > 0 ORDER BY ALL`;

async function shop(more = {}) {
  const project = new TestProject({
    'sources/sales.yaml': source('sales', 'id:long!'),
    'views/total.sql': 'SELECT count(*) AS total FROM silver.sales',
    ...more,
  });
  await project.drop('sales', '1.csv', 'id\n1\n');
  return { project, store: asRemote(project.store) };
}

test("a step's audit is stored while the next step works, and each commit has one row even if another run audits it first", async () => {
  const { project, store } = await shop();
  let commitSilver = () => {};
  const silverCommitted = new Promise<void>((resolve) => {
    commitSilver = resolve;
  });
  let isFirst = true;
  const slow = storeWith(store, {
    async create(path, content) {
      if (path.startsWith(`${AUDIT}_delta_log/`) && isFirst) {
        isFirst = false;
        await silverCommitted;
        await project.mustRun();
      }
      const isCreated = await store.create(path, content);
      if (path.startsWith('tables/silver/sales/_delta_log/')) commitSilver();
      return isCreated;
    },
  });
  expect((await project.run({}, slow)).status).toBe('succeeded');
  expect(await project.lines(WRITTEN)).toEqual(['bronze.sales|0', 'silver.sales|0', 'views.total|0']);
});

test('a fault in storing the audit still fails the run, and the next run fills the rows in', async () => {
  const { project, store } = await shop();
  await expect(project.run({}, failingAt(store, AUDIT))).rejects.toThrow('gone');
  await project.run({}, store);
  expect(await project.lines(WRITTEN)).toEqual(['bronze.sales|0', 'silver.sales|0', 'views.total|0']);
});

test("a query that reads the audit finds the earlier steps' rows, however slow storage is", async () => {
  const { project, store } = await shop({
    'gold/seen.sql': 'SELECT table_name FROM gold.pipeline_audit, silver.sales',
  });
  const slow = storeWith(store, {
    async create(path, content) {
      if (path.startsWith(`${AUDIT}_delta_log/`)) await new Promise((resolve) => setTimeout(resolve, 300));
      return store.create(path, content);
    },
  });
  await project.run({}, slow);
  expect(await project.lines('FROM gold.seen ORDER BY ALL')).toEqual(['bronze.sales', 'silver.sales']);
});
