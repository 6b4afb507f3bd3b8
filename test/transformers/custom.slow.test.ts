import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';

const define = (body) =>
  `import { defineTransformer, z } from 'millrace/transformers';\nexport default defineTransformer(${body});\n`;

async function using(transformer, params = {}, files = {}) {
  const project = new TestProject({
    'sources/sales.yaml': source(
      'sales',
      'id:long note:string amount:decimal(20,2) at:timestamp day:date ok:boolean',
    ),
    'gold/out.yaml': { input_source: { name: 'sales' }, feature_transformers: [{ name: 'Mine', params }] },
    '/transformers/mine.ts': transformer,
    ...files,
  });
  await project.drop(
    'sales',
    'a.csv',
    'id,note,amount,at,day,ok\n9007199254740993,héllo,123456789012345678.91,2025-01-01T00:00:00.000900Z,2025-02-03,true\n2,,,,,\n',
  );
  return project;
}

const scaled = define(`{
  name: 'Mine',
  params: z.object({ of: z.string(), by: z.number().default(2) }),
  sql: ({ of, by }: { of: string; by: number }, { input, column }) => \`SELECT *, \${column(of)} * \${by} AS scaled FROM \${input}\`,
}`);

test('a transformer in SQL is part of the query, and its parameters and columns are checked', async () => {
  const project = await using(scaled, { of: 'id' });
  await project.mustRun();
  expect(await project.lines('SELECT scaled FROM gold.out ORDER BY id')).toEqual(['4', '18014398509481986']);
  const validate = async (params) => {
    project.write({
      'gold/out.yaml': { input_source: { name: 'sales' }, feature_transformers: [{ name: 'Mine', params }] },
    });
    return (await project.cli('validate')).stderr;
  };
  expect(await validate({ of: 'amont' })).toBe(
    'pipelines/main/gold/out.yaml:6: of: unknown column "amont". Did you mean "amount"?\n',
  );
  expect(await validate({ of: 'id', bye: 3 })).toContain(':7: unknown key "bye". Did you mean "by"?');
});

test('a function over batches adds columns, changes no other value, and runs again when its code changes', async () => {
  const project = await using(
    `import { FACTOR } from './factor.ts';\n${define(`{
      name: 'Mine',
      adds: { note: 'string', size: 'double', next: 'long', again: 'date', now: 'timestamp', odd: 'boolean' },
      async batch(rows) {
        const [ids, notes] = [[...rows.getChild('id')], [...rows.getChild('note')]];
        return {
          note: notes.map((note) => note?.toUpperCase()),
          size: Float64Array.from(notes, (note) => (note?.length ?? 0) * FACTOR),
          next: ids.map((id) => id + 1n),
          again: rows.getChild('day'),
          now: ids.map(() => new Date(1500)),
          odd: ids.map((id) => id % 2n === 1n),
        };
      },
    }`)}`,
    {},
    { '/transformers/factor.ts': 'export const FACTOR: number = 0.5;' },
  );
  await project.mustRun();
  expect(await project.lines('SELECT * FROM gold.out ORDER BY id')).toEqual([
    '2|null|null|null|null|null|0|3|null|1970-01-01T00:00:01.500Z|false',
    '9007199254740993|HÉLLO|123456789012345678.91|2025-01-01T00:00:00.000900Z|2025-02-03|true|2.5|9007199254740994|2025-02-03|1970-01-01T00:00:01.500Z|true',
  ]);
  expect(await project.store.list('tables/_scratch/')).toEqual([]);
  expect((await project.mustRun()).written).toEqual([]);

  project.write({ '/transformers/factor.ts': 'export const FACTOR: number = 10;' });
  await project.mustRun();
  expect(await project.lines('SELECT max(size) FROM gold.out')).toEqual(['50']);
});

test('every row of a larger input meets its own value', async () => {
  const project = new TestProject({
    'gold/out.yaml': { sql: 'SELECT i FROM range(40000) AS t(i)', feature_transformers: [{ name: 'Mine' }] },
    '/transformers/mine.ts': define(
      "{ name: 'Mine', adds: { j: 'long' }, batch: (rows) => ({ j: rows.getChild('i') }) }",
    ),
  });
  await project.mustRun();
  expect(await project.lines('SELECT count(DISTINCT i), count(*) FROM gold.out WHERE i = j')).toEqual([
    '40000|40000',
  ]);
});

test.each([
  ["{ throw new Error('no luck'); }", 'Mine (transformers/mine.ts) failed: no luck'],
  ['({ n: [1] })', 'gave 1 values of n for 2 rows'],
  ['({ n: [1, 2.5] })', 'gave 2.5 for n, which is not a valid integer'],
  ['({ n: [1, 2], m: [] })', 'gave a column m'],
])('a batch function that does %s fails its job and leaves no files', async (body, message) => {
  const project = await using(define(`{ name: 'Mine', adds: { n: 'integer' }, batch: () => ${body} }`));
  expect((await project.run()).problems).toEqual([expect.stringContaining(message)]);
  expect(await project.store.list('tables/_scratch/')).toEqual([]);
});

test.each([
  ['\n\nconst = 1;', /^transformers\/mine.ts:3: .*Unexpected token/],
  ["\nthrow new Error('broken');", /^transformers\/mine.ts:2: broken/],
  [define("{ name: 'Mine' }"), /^transformers\/mine.ts:2: needs either sql, or adds and batch/],
  [define("{ name: 'WithGreeting', sql: () => '' }"), /already a transformer named WithGreeting/],
  [define("{ name: 'Mine', adds: { n: 'intger' }, batch() {} }"), /Did you mean "integer"/],
])('a mistake in a transformer fails validation: %s', async (code, message) => {
  expect(await (await using(code)).cli('validate')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});

test("the manual's examples work as they are printed", async () => {
  const [share, host] = [
    ...readFileSync('docs/reference/transformers.md', 'utf8').matchAll(/```ts\n(.*?)```/gs),
  ].map((match) => match[1]);
  const project = new TestProject({
    'gold/out.yaml': {
      sql: "SELECT * FROM (VALUES (1, 'https://example.com/a'), (3, NULL)) AS t(n, url)",
      feature_transformers: [{ name: 'ShareOfTotal', params: { of: 'n' } }, { name: 'Host' }],
    },
    '/transformers/share.ts': share,
    '/transformers/host.ts': host,
  });
  await project.mustRun();
  expect(await project.lines('SELECT share, host FROM gold.out ORDER BY n')).toEqual([
    '0.25|example.com',
    '0.75|null',
  ]);
});
