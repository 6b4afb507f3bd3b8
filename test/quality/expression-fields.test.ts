import { expect, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';

function moves(computed: object[], more: object = {}) {
  const { fields, ...rest } = source('moves', 'kind:string qty:long price:decimal(9,3)', more);
  return { 'sources/moves.yaml': { ...rest, fields: [...computed, ...fields] } };
}

test('keys, checks and later expressions see the result, and no column is expected for it', async () => {
  const computed = [
    { name: 'id', type: 'string', case: 'upper', expression: "kind || '-' || qty" },
    {
      name: 'signed',
      type: 'long',
      expression: "CASE WHEN kind = 'out' THEN -qty ELSE qty END -- stock falls",
    },
    { name: 'amount', type: 'decimal(6,2)', expression: 'signed * price', default: 0 },
    { name: 'pairs', type: 'integer', expression: 'qty / 2' },
  ];
  const more = {
    config: { missing_columns: 'refuse' },
    silver: { key: ['id'] },
    quality_checks: [{ type: 'range', field: 'signed', min: -10 }],
  };
  const project = new TestProject(moves(computed, more));
  const rows = ['in,2,9', 'in,2,0.1025', 'out,4,2.5', 'in,6,', 'out,12,1', 'in,3,1', 'in,8,9999', 'in,x,1'];
  await project.drop('moves', 'a.csv', `kind,qty,price\n${rows.join('\n')}\n`);
  expect((await project.mustRun()).warnings.join()).not.toContain('no column');
  expect(await project.lines('SELECT id, signed, amount, pairs FROM silver.moves ORDER BY _line')).toEqual([
    'IN-2|2|0.21|1',
    'OUT-4|-4|-10.00|2',
    'IN-6|6|0.00|3',
  ]);
  expect(await project.lines('SELECT _reason FROM quarantine.moves ORDER BY _line')).toEqual([
    'failed check: signed is at least -10',
    'pairs is not a valid integer',
    'amount is not a valid decimal(6,2)',
    'qty is not a valid long',
  ]);
  expect((await project.cli('trace', 'moves', 'in-2')).stdout).toMatch(/superseded.*current/s);

  computed[2].expression = 'signed * price * 2';
  project.write(moves(computed, more));
  await project.mustRun();
  expect(await project.lines("SELECT amount FROM silver.moves WHERE id = 'OUT-4'")).toEqual(['-20.00']);
});

test.each([
  ['qyt * 2', 'qyt'],
  ['x + 1', '"x"'],
  ['sum(qty)', 'aggregate'],
  ['year(as_of_date())', "only its own row's fields"],
  ['(SELECT count(*) FROM bronze.moves)', "only its own row's fields"],
])('%s is rejected', async (expression, message) => {
  const project = new TestProject(moves([{ name: 'x', type: 'long', expression }]));
  await expect(project.run()).rejects.toThrow(message);
});
