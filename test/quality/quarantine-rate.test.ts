import { expect, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';

function sales(check: object, silver: object = {}) {
  const quality_checks = [{ type: 'quarantine_rate', max: 0.5, ...check }];
  return new TestProject({
    'sources/sales.yaml': source('sales', 'id:string n:long', { quality_checks, silver }),
  });
}

test('one delivery over the rate fails the table, until a later file corrects its rows', async () => {
  const project = sales({}, { key: ['id'] });
  await project.drop('sales', 'half.csv', 'id,n\na,1\nb,2\nc,x\nd,x\n');
  await project.mustRun();
  await project.drop('sales', 'bad.csv', 'id,n\ne,5\nf,x\ng,x\n');
  expect((await project.run()).problems.join()).toContain(
    '"at most 50% of a delivery is quarantined" failed: bad.csv has 2 of 3 rows in quarantine, such as line 3: n is not a valid long',
  );
  expect(await project.lines('SELECT sum(n) FROM silver.sales')).toEqual(['3']);
  await project.drop('sales', 'fix.csv', 'id,n\nf,10\n');
  await project.mustRun();
  expect(await project.lines('SELECT sum(n) FROM silver.sales')).toEqual(['18']);
});

test('a warning is given once, and repeated headers are no data', async () => {
  const project = sales({ max: 0, on_fail: 'warn' });
  await project.drop('sales', 'bad.csv', 'id,n\na,x\n');
  expect((await project.mustRun()).warnings.join()).toContain('bad.csv has 1 of 1 row in quarantine');
  await project.drop('sales', 'joined.csv', 'id,n\nb,1\nid,n\nc,2\n');
  expect((await project.mustRun()).warnings.join()).not.toContain('in quarantine');
});

test('a job cannot have the check', async () => {
  const project = sales({});
  project.write({
    'gold/all.yaml': { sql: 'FROM silver.sales', quality_checks: [{ type: 'quarantine_rate', max: 0 }] },
  });
  await expect(project.run()).rejects.toThrow("only a source's rows can be quarantined");
});

test('rows that break only the checks in `except` do not count', async () => {
  const quality_checks = [
    { type: 'quarantine_rate', max: 0, except: 'known' },
    { type: 'accepted_values', name: 'known', field: 'id', values: ['a'] },
    { type: 'range', field: 'n', min: 0 },
  ];
  const project = new TestProject({
    'sources/sales.yaml': source('sales', 'id:string n:long', { quality_checks }),
  });
  await project.drop('sales', 'a.csv', 'id,n\nb,1\nc,-1\n');
  expect((await project.run()).problems.join()).toContain('has 1 of 2 rows in quarantine, such as line 3');
});
