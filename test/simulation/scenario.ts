import { allFeeds } from '../../shared/catalog/project.ts';
import { sourceAccount } from '../../shared/reconciliation/source-account.ts';
import { query } from '../../shared/serve/query.ts';
import { source, type TestProject } from '../support/project.ts';

/** Every silver mode, a master, a partitioned job, both kinds of table that accumulate, and two views that must agree. */
export const definitions = {
  'pipeline.yaml': { retention: { releases: 1 } },
  'sources/all.yaml': [
    source('products', 'sku:string', { silver: { key: 'sku', mode: 'snapshot' } }),
    source('prices', 'sku:string price:integer', { silver: { key: 'sku', mode: 'scd2' } }),
    source('notes', 'note:string'),
    source('sales', 'id:string sku:string day:date amount:integer', {
      silver: { key: 'id' },
      quality_checks: [{ type: 'references', field: 'sku', table: 'silver.products' }],
    }),
  ],
  'features/sold.yaml': {
    sql: 'SELECT sku, sum(amount) AS amount FROM silver.sales GROUP BY sku',
    output_sink: { config: { mode: 'merge', key: 'sku' } },
  },
  'gold/note_counts.yaml': {
    sql: 'SELECT count(*) AS n FROM silver.notes',
    output_sink: { config: { mode: 'append' } },
  },
  'gold/monthly.yaml': {
    sql: 'SELECT month_start(day) AS month, sum(amount) AS amount FROM silver.sales GROUP BY 1',
    incremental: { 'silver.sales': 'month_start(day)' },
    output_sink: { config: { partition_by: 'month' } },
  },
  'views/monthly.sql': 'SELECT * FROM gold.monthly',
  'views/total.sql': 'SELECT sum(amount) AS amount FROM silver.sales',
};

export type Drop = [source: string, name: string, text: string];

export const earlier: Drop[] = [
  ['products', '1.csv', 'sku\nP\n'],
  ['prices', '1.csv', 'sku,price\nP,1\n'],
  ['notes', '1.csv', 'note\na\n'],
  ['sales', '1.csv', 'id,sku,day,amount\n1,P,2025-01-05,1\n2,P,2025-02-05,10\n3,Q,2025-01-06,100\n'],
];

/** A late master row, a correction that moves to another month, a bad row and a duplicate. */
export const later: Drop[] = [
  ['sales', '2.csv', 'id,sku,day,amount\n2,P,2025-03-05,1000\n4,P,2025-03-06,many\n'],
  ['notes', '2.csv', 'note\nb\n'],
  ['products', '2.csv', 'sku\nP\nQ\n'],
  ['prices', '2.csv', 'sku,price\nP,2\nQ,5\n'],
  ['notes', 'copy.csv', 'note\nb\n'],
  ['sales', '3.csv', 'id,sku,day,amount\n5,Q,2025-01-07,10000\n'],
  ['notes', '3.csv', 'note\nc\n'],
];

/** Worked out by hand from the files above. Times are left out, since they depend on when a run happened. */
const expected = {
  'SELECT note, _file FROM bronze.notes': ['a|1.csv', 'b|2.csv', 'c|3.csv'],
  'SELECT id, _delivery FROM bronze.sales': ['1|1', '2|1', '2|2', '3|1', '4|2', '5|3'],
  'SELECT note FROM silver.notes': ['a', 'b', 'c'],
  'SELECT sku FROM silver.products': ['P', 'Q'],
  'SELECT sku, price, _is_current FROM silver.prices': ['P|1|false', 'P|2|true', 'Q|5|true'],
  'SELECT id, amount FROM silver.sales': ['1|1', '2|1000', '3|100', '5|10000'],
  'SELECT id, _reason FROM quarantine.sales': ['4|amount is not a valid integer'],
  'SELECT sku, amount FROM features.sold': ['P|1001', 'Q|10100'],
  'FROM gold.monthly': ['2025-01-01|10101', '2025-03-01|1000'],
  'FROM views.monthly': ['2025-01-01|10101', '2025-03-01|1000'],
  'FROM views.total': ['11101'],
  // What accumulates has a row for each state that a run met: which ones depends on timing, but none twice.
  'SELECT min(n), max(n), count(*) - count(DISTINCT n) FROM gold.note_counts': ['1|3|0'],
  "SELECT amount FROM features.sold_history WHERE sku = 'P'": ['11'],
};

/** Received, current, superseded, quarantined and pending, for each file. */
const accounts = {
  notes: ['1 1 0 0 0', '1 1 0 0 0', '0 0 0 0 0', '1 1 0 0 0'],
  prices: ['1 0 1 0 0', '2 2 0 0 0'],
  products: ['1 0 1 0 0', '2 2 0 0 0'],
  sales: ['3 2 1 0 0', '2 1 0 1 0', '1 1 0 0 0'],
};

/** How the lake differs from one in which all the files were taken in undisturbed. */
export async function differences(project: TestProject): Promise<string[]> {
  const found: string[] = [];
  const compare = (what, got, wanted) => {
    if (String(got) !== String(wanted)) found.push(`${what}: [${got}], not [${wanted}]`);
  };
  await project.use(async (workspace) => {
    for (const [sql, wanted] of Object.entries(expected)) {
      const got = await query(workspace, sql).then(
        ({ rows }) => rows.map((row) => row.join('|')).sort(),
        String,
      );
      compare(sql, got, wanted);
    }
    for (const feed of allFeeds(workspace.project)) {
      const { files } = await sourceAccount(workspace, feed, feed.versions[0]);
      const counts = files.map(({ rows }) =>
        [rows.received, rows.current, rows.superseded, rows.quarantined, rows.pending].join(' '),
      );
      compare(`the account of ${feed.name}`, counts, accounts[feed.name]);
    }
  });
  return found;
}

/** What is wrong with the views as a reader finds them now, if anything. */
export async function mixedRelease(project: TestProject): Promise<string[]> {
  const [[months, total]] = await project.rows(
    'SELECT (SELECT sum(amount) FROM views.monthly), (SELECT amount FROM views.total)',
  );
  return months === total ? [] : [`a reader saw months that sum to ${months} beside a total of ${total}`];
}
