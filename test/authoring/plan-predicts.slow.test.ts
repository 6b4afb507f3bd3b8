import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plan } from '../../shared/authoring/plan/plan.ts';
import { tableOwners } from '../../shared/catalog/table-owners.ts';
import { source, TestProject } from '../support/project.ts';
import { seeds } from '../support/seeds.ts';

const design = fc.record({
  least: fc.integer({ min: 0, max: 40 }),
  cap: fc.integer({ min: 30, max: 100 }),
  extra: fc.constantFrom('', ', count(*) AS n', ', count(*) AS n, min(id) AS first'),
  merged: fc.constantFrom('amount', 'least(amount, 50)'),
  optional: fc.constantFrom('a', 'b'),
});
type Design = typeof design extends fc.Arbitrary<infer T> ? T : never;

const order = fc.tuple(fc.integer({ min: 1, max: 30 }), fc.constantFrom('N', 'S', 'E', ''), fc.nat(99));
const deliveries = fc.array(fc.array(order, { minLength: 15, maxLength: 25 }), {
  minLength: 2,
  maxLength: 2,
});

const keys: Record<string, string> = { 'silver.orders': 'id', 'gold.latest': 'id', 'views.by_shop': 'shop' };

const filesOf = ({ least, cap, extra, merged, optional }: Design) => ({
  'sources/orders.yaml': source('orders', 'id:long shop:string amount:long', {
    silver: { key: 'id' },
    quality_checks: [{ type: 'range', field: 'amount', min: least }],
  }),
  'gold/latest.sql': `SELECT id, ${merged} AS amount FROM silver.orders`,
  'gold/latest.yaml': { output_sink: { config: { mode: 'merge', key: 'id' } } },
  'views/by_shop.sql': `SELECT shop, max(least(amount, ${cap})) AS top ${extra} FROM silver.orders GROUP BY shop`,
  'views/by_shop.yaml': { quality_checks: [{ type: 'unique', field: 'shop' }] },
  'views/tens.sql': `SELECT least(amount, ${cap}) // 10 AS tens FROM gold.latest`,
  [`views/${optional}.sql`]: 'SELECT id FROM silver.orders',
});

type Table = Awaited<ReturnType<TestProject['records']>>;

async function readAll(project: TestProject) {
  const tables = new Map<string, { columns: string[]; rows: Table }>();
  for (const table of await project.use(async (workspace) => [...tableOwners(workspace.project).keys()])) {
    const columns = (await project.snapshot(table))?.columns.map(({ name }) => name) ?? [];
    tables.set(table, { columns, rows: await project.records(`FROM ${table}`) });
  }
  return tables;
}

/** Counts the difference row by row, apart from the SQL that the plan uses. */
function countRows(before: Table, after: Table, columns: string[], key?: string) {
  const text = (row: Table[number]) => JSON.stringify(columns.map((column) => row[column]));
  const went = [...before];
  const came = after.filter((row) => {
    const at = went.findIndex((other) => text(other) === text(row));
    return at < 0 || went.splice(at, 1).length === 0;
  });
  const changed = key ? came.filter((row) => went.some((other) => other[key] === row[key])).length : 0;
  return {
    before: before.length,
    after: after.length,
    added: came.length - changed,
    removed: went.length - changed,
    changed,
  };
}

test.each(seeds(4))('what a plan predicts is what the run then does (seed %i)', async (seed) => {
  const [[first, second, files]] = fc.sample(fc.tuple(design, design, deliveries), {
    seed,
    numRuns: 1,
    unbiased: true,
  });
  const project = new TestProject(filesOf(first));
  for (const [index, rows] of files.entries())
    await project.drop('orders', `${index}.csv`, `id,shop,amount\n${rows.join('\n')}\n`);
  await project.mustRun();
  const before = await readAll(project);

  project.write({ [`views/${first.optional}.sql`]: null, ...filesOf(second) });
  const { changes } = await project.use((workspace) => plan(workspace));
  await project.mustRun();
  const after = await readAll(project);

  const actual = [...new Set([...before.keys(), ...after.keys()])].flatMap((table) => {
    const [was, is] = [before, after].map((tables) => tables.get(table) ?? { columns: [], rows: [] });
    const shared = was.columns.filter((column) => is.columns.includes(column));
    const [added, removed] = [is, was].map(({ columns }) =>
      columns.filter((column) => !shared.includes(column)),
    );
    const rows = countRows(was.rows, is.rows, shared, keys[table]);
    const change = !before.has(table) ? 'added' : after.has(table) ? 'changed' : 'removed';
    const isSame = added.length + removed.length + rows.added + rows.removed + rows.changed === 0;
    return isSame ? [] : [[table, { change, columns: { added, removed, retyped: [] }, rows }]];
  });
  expect(actual.length).toBeGreaterThan(0);
  expect(
    Object.fromEntries(changes.map(({ table, change, columns, rows }) => [table, { change, columns, rows }])),
  ).toEqual(Object.fromEntries(actual));
});
