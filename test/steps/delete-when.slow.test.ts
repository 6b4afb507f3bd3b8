import { expect, test } from 'vitest';
import { Random } from '../../samples/random.ts';
import { source, TestProject } from '../support/project.ts';
import { seeds } from '../support/seeds.ts';

const HEADER = 'id,seq,op,amount';

function feed(silver: object = {}, more: object = {}) {
  return new TestProject({
    'sources/feed.yaml': source('feed', 'id:integer seq:integer op:string amount:integer!', {
      silver: { key: 'id', sequence_by: 'seq', delete_when: "op = 'D'", ...silver },
      ...more,
    }),
  });
}

async function deliver(project: TestProject, name: string, ...rows: string[]) {
  await project.drop('feed', name, [HEADER, ...rows].join('\n'));
  return (await project.mustRun()).of('silver.feed');
}

const silverOf = (project: TestProject) => project.lines('SELECT id, amount FROM silver.feed ORDER BY id');

test('a delete needs only its key, beats an older row that comes later, and loses to a newer one', async () => {
  const project = feed({}, { quality_checks: [{ type: 'not_null', field: 'amount' }] });
  await deliver(project, '1.csv', '1,1,I,10', '2,2,I,20');
  expect((await deliver(project, '2.csv', '1,5,D,', '3,6,I,30')).message).toContain('took in the new rows');
  expect(await silverOf(project)).toEqual(['2|20', '3|30']);

  expect((await deliver(project, '3.csv', '1,4,U,11')).message).toContain('older than a delete');
  expect(await silverOf(project)).toEqual(['2|20', '3|30']);
  expect((await deliver(project, '4.csv', '1,7,I,12', '2,1,D,')).message).toContain('took in the new rows');
  expect(await silverOf(project)).toEqual(['1|12', '2|20', '3|30']);

  await project.cli('retract', 'feed', '4.csv');
  expect(await silverOf(project)).toEqual(['2|20', '3|30']);
  expect((await project.cli('trace', 'feed', '1')).stdout.match(/superseded/g)).toHaveLength(3);
  expect(await project.cli('verify')).toMatchObject({ code: 0 });
  await project.cli('retract', 'feed', '2.csv');
  expect(await silverOf(project)).toEqual(['1|11', '2|20']);
});

test.for(seeds(2))(
  'changes in any order of arrival give the last state of each key (seed %i)',
  async (seed) => {
    const random = new Random(seed);
    const project = feed();
    const all: { id: number; seq: number | null; op: string; amount: number }[] = [];
    for (let file = 0; file < 6; file++) {
      const rows = Array.from({ length: 4 }, (_, line) => ({
        id: random.between(1, 5),
        seq: random.chance(0.1) ? null : file + random.between(-3, 3),
        op: random.pick(['D', 'U']),
        amount: 10 * file + line,
      }));
      all.push(...rows);
      await deliver(project, `${file}.csv`, ...rows.map((row) => Object.values(row).join()));
      // The sort is stable, so of two rows with one sequence the later comes last.
      const last = new Map(all.toSorted((a, b) => (a.seq ?? -9) - (b.seq ?? -9)).map((row) => [row.id, row]));
      const expected = [...last.values()]
        .filter(({ op }) => op !== 'D')
        .map(({ id, amount }) => `${id}|${amount}`);
      expect(await silverOf(project), `after file ${file}`).toEqual(expected.sort());
    }
    expect(await project.cli('verify')).toMatchObject({ code: 0 });
  },
);

test('with no sequence the later file wins, and a row that leaves quarantine does not revive its key', async () => {
  const project = feed(
    { sequence_by: undefined },
    { quality_checks: [{ type: 'references', field: 'amount', table: 'silver.allowed' }] },
  );
  project.write({ 'sources/allowed.yaml': source('allowed', 'amount:integer') });
  await project.drop('allowed', 'a.csv', 'amount\n20');
  await deliver(project, '1.csv', '1,,I,10', '2,,I,20');
  await deliver(project, '2.csv', '1,,D,');
  await project.drop('allowed', 'b.csv', 'amount\n10');
  await project.mustRun();
  expect(await silverOf(project)).toEqual(['2|20']);
});

test.for([
  [{ mode: 'snapshot' }, /delete_when needs the mode upsert/],
  [{ delete_when: "opp = 'D'" }, /feed.yaml:\d+: .*opp/],
  [{ delete_when: 'seq < day(as_of_date())' }, /only its own row/],
  [{ delete_when: 'seq' }, /must be true or false/],
])('validate refuses %j', async ([silver, problem]) => {
  expect(await feed(silver).cli('validate')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(problem),
  });
});
