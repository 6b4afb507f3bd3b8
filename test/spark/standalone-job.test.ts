import { expect, inject, test, vi } from 'vitest';
import { source, TestProject } from '../support/project.ts';
import { remote } from './server.ts';

test('job --engine spark runs the query there, over a file and a lake table, and leaves nothing in the lake', async () => {
  vi.stubEnv('SPARK_REMOTE', remote(inject('spark').port).SPARK_REMOTE);
  const reading = (filter: string) => ({ input_source: { name: 'payments', load_params: { filter } } });
  const project = new TestProject({
    'gold/wanted.sql': 'SELECT 2 AS id',
    '/payments.csv': 'id,amount\n1,5.25\n2,7.75\n',
    '/source/payments.yaml': source('payments', 'id:integer amount:decimal(9,2)', {
      location: 'payments.csv',
    }),
    '/wanted.yaml': reading('id IN (SELECT id FROM gold.wanted)'),
    '/only-duckdb.yaml': reading('hash(id) > 0'),
  });
  await project.mustRun();
  const before = await project.store.list('tables/');
  const { code, stdout, stderr } = await project.cli('job', 'wanted.yaml', '--engine', 'spark');
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout.trim().split('\n').slice(2)).toEqual([expect.stringMatching(/^ *2 +7\.75$/)]);
  expect((await project.cli('job', 'only-duckdb.yaml', '--engine', 'spark')).stderr).toContain(
    'does not run on Spark',
  );
  expect(await project.store.list('tables/')).toEqual(before);
});
