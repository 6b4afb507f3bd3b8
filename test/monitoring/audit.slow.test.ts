import { expect, test } from 'vitest';
import { StorageError } from '../../shared/base/errors.ts';
import { source, TestProject } from '../support/project.ts';
import { storeWith } from '../support/stores.ts';

const definitions = {
  'sources/t.yaml': source('t', 'code:string'),
  'gold/a.sql': 'SELECT code FROM silver.t',
  'views/v.sql': 'SELECT count(*) AS n FROM gold.a',
};

/** A store that can do nothing more once a file has been created below a path, as if its process were killed. */
function killedAfter({ store }: TestProject, prefix: string) {
  let isDead = false;
  return storeWith(store, {
    async create(path, content) {
      if (isDead) throw new StorageError('killed');
      isDead = path.startsWith(prefix);
      return store.create(path, content);
    },
  });
}

test.each(['tables/gold/a/_delta_log', 'control/releases'])(
  'a run that is killed after %s has each commit audited once, under its own id',
  async (prefix) => {
    const project = new TestProject(definitions);
    await project.drop('t', 'a.csv', 'code\n1\n2\n');
    await expect(project.run({}, killedAfter(project, prefix))).rejects.toThrow('killed');
    await project.mustRun();
    await project.mustRun();
    expect(
      await project.lines(`
        SELECT table_name, rows_in, rows_out, run_id = (SELECT min(run_id) FROM gold.pipeline_audit)
        FROM gold.pipeline_audit WHERE status = 'succeeded' AND rows_out > 0 ORDER BY 1`),
    ).toEqual([
      'bronze.t|2|2|true',
      'gold.a|2|2|true',
      'silver.t|2|2|true',
      `views.v|2|1|${prefix === 'control/releases'}`,
    ]);
  },
);

test('a check that throws is named with its place and the row, and every table of that run has a row', async () => {
  const project = new TestProject({
    ...definitions,
    'sources/idle.yaml': source('idle', 'n:integer', { optional: true }),
    'sources/t.yaml': `name: t
version: v1
type: file
fields: [{name: code, type: string}]
quality_checks:
  - {type: custom, name: harmless, condition: length(code) > 0}
  - {type: custom, name: small, condition: CAST(code AS INTEGER) < 100}
`,
  });
  await project.drop('t', 'a.csv', 'code\n1\n');
  await project.drop('t', 'b.csv', 'code\n2\n3\nabc\n4\n');
  expect((await project.run()).problems).toEqual([
    expect.stringMatching(
      /^silver\.t: pipelines\/main\/sources\/t\.yaml:7: check "small" .* on b\.csv line 4: .*'abc'/,
    ),
  ]);
  expect(await project.lines('SELECT table_name, status FROM gold.pipeline_audit ORDER BY 1')).toEqual([
    'bronze.idle|unchanged',
    'bronze.t|succeeded',
    'gold.a|blocked',
    'quarantine.idle|unchanged',
    'quarantine.t|blocked',
    'silver.idle|unchanged',
    'silver.t|failed',
    'views.v|blocked',
  ]);
});

test("a job's check that throws is named too", async () => {
  const check = { type: 'custom', name: 'small', condition: 'CAST(code AS INTEGER) < 100' };
  const project = new TestProject({ ...definitions, 'gold/a.yaml': { quality_checks: [check] } });
  await project.drop('t', 'a.csv', 'code\nabc\n');
  expect((await project.run()).problems).toEqual([
    expect.stringMatching(/gold\/a\.yaml:2: check "small" could not be evaluated: .*'abc'/),
  ]);
});
