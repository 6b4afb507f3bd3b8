import { expect, test } from 'vitest';
import { Random } from '../../../samples/random.ts';
import { findFeed } from '../../../shared/catalog/project.ts';
import { retractDelivery } from '../../../shared/reconciliation/retract.ts';
import { query } from '../../../shared/serve/query.ts';
import { source, TestProject } from '../../support/project.ts';
import { seeds } from '../../support/seeds.ts';
import { expectedTables, type File, type Silver } from './model.ts';

const key = ['id'];
const variants: Silver[] = [
  { mode: 'upsert', key, sequence_by: 'seq' },
  { mode: 'scd2', key },
  { mode: 'snapshot', key, sequence_by: 'seq' },
  { mode: 'append' },
  { mode: 'upsert', key },
  { mode: 'snapshot' },
  { mode: 'scd2', key, sequence_by: 'seq' },
  { mode: 'snapshot', key },
];

/** The clock stands still, so delivery n is recorded n milliseconds after 1970 began. */
const clock = () => new Date(1);

function projectWith(silver: Silver) {
  const allowed = 'amount <= (SELECT most FROM silver.limits WHERE limits.owner = this.owner)';
  const quality_checks = [
    { name: 'positive', type: 'range', field: 'amount', min: 0 },
    { name: 'owned', type: 'references', field: 'owner', table: 'silver.owners' },
    { name: 'allowed', type: 'custom', condition: allowed },
  ];
  const files = {
    'sources/owners.yaml': source('owners', 'owner:string', {
      optional: true,
      silver: { mode: 'snapshot', key: 'owner' },
    }),
    'sources/limits.yaml': source('limits', 'owner:string most:integer', {
      optional: true,
      silver: { key: 'owner' },
    }),
    'sources/items.yaml': source('items', 'id:integer seq:integer owner:string day:date amount:integer', {
      quality_checks,
      silver,
    }),
    'gold/totals.yaml': {
      sql: 'SELECT month_start(day) AS month, owner, sum(amount) AS amount FROM silver.items GROUP BY 1, 2',
      incremental: { 'silver.items': ['month_start(day)', 'owner'] },
      output_sink: { config: { partition_by: ['month', 'owner'] } },
    },
    'views/totals.sql': 'SELECT * FROM gold.totals',
  };
  return new TestProject(files, { clock });
}

function tablesOf(project: TestProject, { mode }: Silver) {
  const periods = mode === 'scd2' ? ', epoch_ms(_valid_from), epoch_ms(_valid_to), _is_current' : '';
  return project.use(async (workspace) => {
    const lines = async (sql: string) =>
      (await query(workspace, sql)).rows.map((row) => row.map(String).join('|')).sort();
    return {
      silver: await lines(`SELECT id, seq, owner, day, amount, _delivery, _line${periods} FROM silver.items`),
      quarantine: await lines(
        `SELECT _delivery, _line, CASE WHEN _error IS NULL THEN _reason ELSE 'malformed' END FROM quarantine.items`,
      ),
      totals: await lines('SELECT * FROM views.totals'),
    };
  });
}

/** Often the file before with little changed, as exports are. */
function randomRows(random: Random, before: string[][] = []) {
  const rarely = (usual: string, ...odd: string[]) => (random.chance(0.08) ? random.pick(odd) : usual);
  const row = () => [
    rarely(String(random.between(1, 6)), '', 'x'),
    random.pick(['', '1', '2', '3']),
    rarely(random.pick(['a', 'b', 'c']), ''),
    rarely(random.pick(['2025-01-01', '2025-01-31', '2025-02-01', '2025-03-31']), ''),
    rarely(String(random.between(1, 9)), '-1', 'x'),
    ...(random.chance(0.04) ? ['stray'] : []),
  ];
  const kept = random.chance(0.5) ? before.filter(() => random.chance(0.8)) : [];
  return [...kept, ...Array.from({ length: random.between(0, 4) }, row)];
}

const cases = seeds(2).map((seed, index) => ({ seed, silver: variants[index % variants.length] as Silver }));

test.each(cases)(
  'after every run, $silver.mode tables are as the rules say (seed $seed)',
  async ({ seed, silver }) => {
    const random = new Random(seed);
    const project = projectWith(silver);
    const files: File[] = [];
    let owners = ['a', 'b'];
    const limits = new Map<string, number>();
    const csv = (header: string, rows: unowners[]) => [header, ...rows, ''].join('\n');

    // A copy of a retracted file repeats nothing, so it counts.
    const markDuplicates = () => {
      const loaded: File[] = [];
      for (const file of files.filter(({ status }) => status !== 'retracted')) {
        const before = silver.mode === 'snapshot' || silver.mode === 'scd2' ? loaded.slice(-1) : loaded;
        file.status = before.some(({ rows }) => csv('', rows) === csv('', file.rows))
          ? 'duplicate'
          : undefined;
        if (!file.status) loaded.push(file);
      }
    };
    const deliver = async (name: string, rows: string[][]) => {
      files.push({ name, rows });
      markDuplicates();
      await project.drop('items', name, csv('id,seq,owner,day,amount', rows));
    };
    const runAndCompare = async (options = {}) => {
      await project.mustRun(options);
      expect(await tablesOf(project, silver), JSON.stringify(files)).toEqual(
        expectedTables(files, silver, { owners, limits }),
      );
    };

    await project.drop('owners', '0.csv', csv('owner', owners));
    await deliver('0.csv', randomRows(random));
    for (let turn = 10; turn < 24; turn++) {
      const name = `${turn}.csv`;
      const move = random.pick([
        'rows',
        'rows',
        'rows',
        'rows',
        'rows',
        'repeat',
        'owners',
        'owners',
        'limit',
        'retract',
      ]);
      if (move === 'rows') await deliver(name, randomRows(random, files.at(-1)?.rows));
      if (move === 'repeat') await deliver(name, random.pick(files).rows);
      if (move === 'owners') {
        owners = ['a', 'b', 'c', 'd'].filter(() => random.chance(0.75));
        await project.drop('owners', name, csv('owner', owners));
      }
      if (move === 'limit') {
        const [owner, most] = [random.pick(['a', 'b', 'c']), random.between(4, 10)];
        limits.set(owner, most);
        await project.drop('limits', name, csv('owner,most,turn', [[owner, most, turn]]));
      }
      const file = random.pick(files);
      if (move === 'retract' && !file.status) {
        await project.mustRun({ step: 'ingest' });
        await project.use((workspace) =>
          retractDelivery(workspace.lake, findFeed(workspace.project, 'items'), file.name),
        );
        file.status = 'retracted';
        markDuplicates();
      }
      // A job may fall several versions of silver behind.
      if (random.chance(0.15))
        for (const step of ['ingest', 'clean'] as const) await project.mustRun({ step });
      else if (random.chance(0.5)) await runAndCompare();
    }
    await runAndCompare();
    await runAndCompare({ full: true });
  },
);
