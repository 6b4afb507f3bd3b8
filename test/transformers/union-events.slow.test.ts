import { expect, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';

async function projectWith(mapping, { env = {}, job = {} } = {}) {
  const mappings = [
    { where: "kind = 'a'", same: ['id'], columns: { price: 'price' } },
    { where: "kind = 'b'", ...mapping },
  ];
  const project = new TestProject(
    {
      'sources/all.yaml': [
        source('sales', 'id:long price:decimal(12,2)'),
        source('ticks', 'kind:string id:integer price:decimal(8,1)', { type: 'events' }),
      ],
      'gold/all_sales.yaml': {
        input_source: { name: 'sales' },
        feature_transformers: [{ name: 'UnionEvents', params: { events: 'silver.ticks', mappings } }],
        ...job,
      },
    },
    { env },
  );
  await project.drop('sales', 'a.csv', 'id,price\n1,1.25\n');
  await project.drop('ticks', 'a.jsonl', '{"kind":"a","id":2,"price":2.5}');
  return project;
}

const tick = '{"kind":"b","id":3,"price":3.5}';
const ROWS = 'SELECT * FROM gold.all_sales ORDER BY id';

test('columns pair by name, and a narrower type or a null fits', async () => {
  const project = await projectWith({ columns: { PRICE: null, id: 'id + 10' } });
  await project.drop('ticks', 'b.jsonl', tick);
  await project.mustRun();
  expect(await project.lines(ROWS)).toEqual(['1|1.25|batch', '2|2.50|stream', '13|null|stream']);
});

test.each([
  [{ same: ['id'] }, 'price is not mapped'],
  [{ same: ['id', 'price', 'kind'] }, 'kind is no batch column'],
  [{ same: ['id'], columns: { price: '1.005' } }, 'price is decimal(12,2), but is mapped to decimal(4,3)'],
  [{ same: ['price'], columns: { id: 'kind' } }, 'id is long, but is mapped to string'],
])('%j is a mismatch once it has an event, and leaves the batch rows alone', async (mapping, cause) => {
  const project = await projectWith(mapping);
  expect((await project.mustRun()).warnings).toEqual([]);
  await project.drop('ticks', 'b.jsonl', tick);
  const { warnings, of } = await project.mustRun();
  expect(warnings).toEqual([expect.stringContaining(cause)]);
  expect(of('gold.all_sales')?.schemaMismatches).toBe(1);
  expect(await project.lines(ROWS)).toEqual(['1|1.25|batch']);
});

test('a mismatch that was let through fails once the setting changes, with no new data', async () => {
  const env = { FAIL_ON_SCHEMA_MISMATCH: '' };
  const project = await projectWith({ same: ['id'] }, { env });
  await project.drop('ticks', 'b.jsonl', tick);
  await project.mustRun();
  expect((await project.mustRun()).written).toEqual([]);
  env.FAIL_ON_SCHEMA_MISMATCH = 'TRUE';
  expect((await project.run()).problems).toEqual([
    expect.stringContaining('FAIL_ON_SCHEMA_MISMATCH is true'),
  ]);
  env.FAIL_ON_SCHEMA_MISMATCH = 'ture';
  await expect(project.run()).rejects.toThrow('FAIL_ON_SCHEMA_MISMATCH is wrong: expected true or false');
});

test('in an incremental job a mismatch keeps events out of every partition', async () => {
  const job = {
    incremental: { 'silver.ticks': 'id', 'silver.sales': 'id' },
    output_sink: { sink_type: 'delta_table', config: { partition_by: ['id'] } },
  };
  const project = await projectWith({ same: ['id'] }, { job });
  await project.mustRun();
  for (const [index, line] of [tick, '{"kind":"a","id":4}'].entries()) {
    await project.drop('ticks', `${index}.jsonl`, line);
    await project.mustRun();
    expect(await project.lines(ROWS)).toEqual(['1|1.25|batch']);
  }
});

test.each([
  [{ same: ['id', 'prise'] }, /all_sales.yaml:\d+: .*prise/],
  [{ same: ['id', 'price'], columns: { id: 1 } }, /id is mapped twice/],
])('%j is a mistake in the definition', async (mapping, message) => {
  await expect((await projectWith(mapping)).use((workspace) => workspace.graph())).rejects.toThrow(message);
});
