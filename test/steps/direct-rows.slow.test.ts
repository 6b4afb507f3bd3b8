import { expect, test } from 'vitest';
import { LEAST_DIRECT_ROWS } from '../../shared/steps/clean/direct-rows.ts';
import { source, TestProject } from '../support/project.ts';

const ids = Array.from({ length: LEAST_DIRECT_ROWS }, (_, at) => at + 1);
const isBad = (id) => id % 1000 === 0;
const first = `id,amount\n${ids.map((id) => `${id},${isBad(id) ? -1 : 2}.50`).join('\n')}\n,9.00\n`;
// A correction, one in another spelling of its key, a bad one that must replace nothing, and a bad row's fix.
const second = 'id,amount\n1,10.00\n002,20.00\n3,-5.00\n1000,40.00\n';
const good = LEAST_DIRECT_ROWS - LEAST_DIRECT_ROWS / 1000;

test.each([
  [{ key: ['id'] }, good + 1, (good - 2) * 2.5 + 70, 201 + 1, ['1|10.00', '2|20.00', '3|2.50']],
  [
    { mode: 'append' },
    good + 3,
    good * 2.5 + 70,
    201 + 1,
    ['1|2.50', '1|10.00', '2|2.50', '2|20.00', '3|2.50'],
  ],
])(
  'a large load with %j gives each row its due, though most skip scratch',
  async (silver, rows, total, bad, lowest) => {
    const project = new TestProject({
      'sources/s.yaml': source('s', 'id:long! amount:decimal(9,2)', {
        silver,
        quality_checks: [{ type: 'range', field: 'amount', min: 0 }],
      }),
    });
    await project.drop('s', 'first.csv', first);
    await project.drop('s', 'second.csv', second);
    const { outcomes } = await project.mustRun();

    expect(outcomes.find(({ table }) => table === 'silver.s')).toMatchObject({
      rowsIn: LEAST_DIRECT_ROWS + 5,
      rowsOut: rows,
      quarantined: bad,
    });
    expect(await project.lines('SELECT sum(amount) FROM silver.s')).toEqual([total.toFixed(2)]);
    expect(await project.lines('SELECT id, amount FROM silver.s WHERE id <= 3 ORDER BY ALL')).toEqual(lowest);
    expect(await project.lines('SELECT count(*) FROM quarantine.s')).toEqual([String(bad)]);
  },
);
