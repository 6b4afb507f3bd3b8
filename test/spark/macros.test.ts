import { expect, inject, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';
import { writersOf } from './lakes.ts';
import { remote } from './server.ts';

test('macros, vars and seeds give on Spark what they give on DuckDB', async () => {
  const project = new TestProject(
    {
      'pipeline.yaml': 'engine: spark\nvars: { floor: 0.50, kept: [EUR, USD], since: 2025-01-01, places: 1 }',
      'sources/orders.yaml': source('orders', 'id:integer currency:string amount:decimal(10,2) day:date', {
        quality_checks: [{ type: 'custom', condition: 'is_real(amount)' }],
      }),
      'seeds/rates.csv': 'currency,rate\nEUR,1.00\nUSD,0.50\n',
      'macros/m.sql': `
        CREATE MACRO is_real(x) AS x >= var('floor');
        CREATE MACRO rate_of(c) AS (SELECT max(rate) FROM silver.rates WHERE currency = c);
        CREATE MACRO recent(tbl) AS TABLE FROM query_table(tbl) WHERE day >= var('since');`,
      'gold/euros.sql': `SELECT id, round(amount * rate_of(o.currency), var('places')) AS euros
        FROM recent('silver.orders') AS o WHERE currency IN var('kept')`,
    },
    { env: remote(inject('spark').port) },
  );
  const rows = [
    '1,EUR,10.14,2025-01-01',
    '2,USD,21.00,2025-02-01',
    '3,GBP,5,2025-02-01',
    '4,EUR,0.1,2025-02-01',
    '5,EUR,9,2024-12-31',
  ];
  await project.drop('orders', 'a.csv', `id,currency,amount,day\n${rows.join('\n')}\n`);
  expect(await project.cli('validate')).toMatchObject({ code: 0 });
  await project.mustRun();
  expect(await project.lines('FROM gold.euros ORDER BY id')).toEqual(['1|10.1', '2|10.5']);
  expect(await writersOf(project, 'gold.euros')).toEqual(['spark']);
});
