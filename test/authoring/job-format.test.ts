import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';

const input_source = { name: 'payments' };

/** Runs a job through both commands. Its source's file has the column `payer`, which no field declares. */
async function both(job: object) {
  const project = new TestProject({
    '/payments.csv': 'id,amount,payer\n1,5,Ada\n2,7,Bo\n',
    '/source/payments.yaml': source('payments', 'id:integer amount:integer', { location: 'payments.csv' }),
    '/configs/jobs/job.yaml': { input_source, ...job },
  });
  const results = [await project.cli('validate'), await project.cli('job', 'configs/jobs/job.yaml')];
  return { project, results, codes: results.map(({ code }) => code) };
}

test.for([
  ['payer', 0],
  ['payor', 2],
])('validate and job agree on a job that reads the undeclared column %s', async ([name_col, code]) => {
  const { codes, results } = await both({
    feature_transformers: [{ name: 'WithGreeting', params: { name_col } }],
  });
  expect(codes).toEqual([code, code]);
  if (code) expect(results[0].stderr).toContain('Did you mean "payer"?');
});

test('free keys warn and load, and one that looks like a filter says that it is none', async () => {
  const { project, codes, results } = await both({
    input_source: { ...input_source, load_params: { start_date: '2026-01-01', versionAsOf: 3, cache: true } },
    output_sink: {
      sink_type: 'delta_table',
      config: { path: 'out', owner: 'finance', mdoe: 'append', options: { replaceWhere: 'id = 1' } },
    },
  });
  expect(codes).toEqual([0, 0]);
  for (const { stderr } of results) {
    expect(stderr).toMatch(/job.yaml:4: load_params.start_date DOES NOT FILTER/);
    expect(stderr).toMatch(/load_params.versionAsOf DOES NOT FILTER/);
    expect(stderr).toMatch(/load_params.cache has no effect\n/);
    expect(stderr).toMatch(/owner has no effect on this delta_table sink\n/);
    expect(stderr).toMatch(/mdoe has no effect .* Did you mean "mode"\?/);
    expect(stderr).toMatch(/replaceWhere .* DOES NOT FILTER: .* all that was there is replaced/);
  }
  expect(results[1].stdout).toContain('Wrote 2 rows');
  expect(readdirSync(join(project.dir, 'out'))).toContain('_delta_log');
});

test.for([
  ['main.ml.payments', true],
  ['./main.ml.payments', false],
  ['payments.delta', false],
])("the sink path %s is warned of as a table's name: %s", async ([path, warns]) => {
  const { results } = await both({ output_sink: { sink_type: 'delta_table', config: { path } } });
  expect(results.map(({ stderr }) => stderr.includes('A LOCAL FOLDER'))).toEqual([warns, warns]);
});
