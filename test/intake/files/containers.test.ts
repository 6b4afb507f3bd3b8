import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { read, refusal } from './reader.ts';
import { workbook, zip } from './workbook.ts';

describe('a JSON envelope', () => {
  const page = (...ids) => ({
    note: 'a "[": {',
    links: [{ rel: 'x' }],
    data: { items: ids.map((id) => ({ id, é: [id] })) },
  });
  const config = { records: 'data.items' };
  const rows = [
    [1, '1', '[1]'],
    [2, '2', '[2]'],
  ];

  test.each([
    ['one line', JSON.stringify(page(1, 2))],
    ['many lines', JSON.stringify(page(1, 2), null, 1)],
    ['a line for each record', JSON.stringify(page(1, 2)).replace(/\{"id/g, '\n$&').replace(']}}', '\n$&')],
    ['pages', [page(1), page(), page(2)].map((each) => JSON.stringify(each)).join('\n')],
  ])('on %s is opened by `records`, or by the fields', async (_, json) => {
    expect((await read(json, ['id', 'é'], { config })).lines).toEqual(rows);
    expect((await read(json, ['id', 'é'])).lines).toEqual(rows);
  });

  test('may be longer than any row may be', async () => {
    const json = JSON.stringify(page(...Array(20_000).keys()));
    const options = { limits: { rowBytes: 1000 } };
    expect((await read(json, ['id'], { config, ...options })).cells.at(-1)).toEqual(['19999', '[19999]']);
    expect(await refusal(json, [], options)).toMatch(/row length limit.*records: data.items/);
  });

  test('is only hinted at where the document may itself be the row', async () => {
    const json = JSON.stringify(page(1, 2));
    expect(await read(json)).toMatchObject({
      rows: 1,
      warnings: [expect.stringContaining('records: data.items')],
    });
    expect((await read(json, ['note', 'id', 'é'])).warnings[0]).toContain('records: data.items');
    expect((await read(`${json}\n${json}`)).warnings).toEqual([]);
  });

  test('is refused if it lacks the list or breaks off', async () => {
    expect(await refusal('{"error": "busy", "hints": []}', [], { config })).toContain(
      'no list at "data.items", which `records` names. Its lists are "hints"',
    );
    expect(await refusal(JSON.stringify(page(1, 2)).slice(0, -1), [], { config })).toContain('breaks off');
  });
});

test('JSON may break its lines anywhere, and a first line that is cut short costs only itself', async () => {
  for (const json of ['{"id":\n 1, "a": 2}', '{"id": 1\n,"a": 2}'])
    expect((await read(json)).cells).toEqual([['1', '2']]);
  for (const cut of ['{"id":', '{"id": 1,', '{"id": "a'])
    expect((await read(`${cut}\n{"id": 2}\n{"id": 3}\n`)).cells).toEqual([[null], ['2'], ['3']]);
});

describe('a zip archive', () => {
  test('of one file is read as that file', async () => {
    for (const content of [
      'a,b\nx,1\n',
      gzipSync('{"a": "x", "b": 1}'),
      workbook({
        S: [
          ['a', 'b'],
          ['x', 1],
        ],
      }),
    ]) {
      const archive = zip({ 'out/data': content, 'README.txt': 'Hello', '__MACOSX/out/._data': 'x' });
      expect((await read(archive, ['a', 'b'])).cells).toEqual([['x', '1']]);
    }
  });

  test('of parts is one table, with key=value folders as columns', async () => {
    const archive = zip({
      'k=a%2Fb/2.csv': 'B,A\n2,y\n',
      'k=__HIVE_DEFAULT_PARTITION__/1.csv': 'a,b\nx,1\n',
    });
    expect((await read(archive, ['a', 'b', 'k'], { needed: ['k'] })).lines.toSorted()).toEqual([
      [2, 'x', '1', null],
      [4, 'y', '2', 'a/b'],
    ]);
    const json = await read(zip({ 1: '{"n": 1, "m": 1}', 2: '{"n": 1.234, "m": null}', 3: '{"n": 2}' }));
    expect(json.columns.map(({ type }) => type)).toEqual(['double', 'long']);
  });

  test.each([
    [
      { 'a.csv': 'a,b\n1,2\n', 'b.csv': 'a,c\n1,2\n' },
      'b.csv: It and a.csv are not parts of one table: only one of them has "b", "c"',
    ],
    [{ 'a.zip': zip({ 'a.csv': 'a\n1\n' }) }, 'holds another'],
    [{ 't/_delta_log/0.json': '{}' }, 'type: delta'],
    [{ 'readme.md': 'x' }, 'no data file'],
  ])('is refused, case %#', async (files, reason) => {
    expect(await refusal(zip(files))).toContain(reason);
  });

  test('gives a workbook in it no allowance of its own', async () => {
    const book = workbook({ S: [['a'], ...Array(30).fill(['x'.repeat(10_000)])] });
    const limits = { freeExpansionBytes: 500_000, expansion: 20 };
    expect((await read(zip({ '1.xlsx': book }), [], { limits })).rows).toBe(30);
    expect(await refusal(zip({ '1.xlsx': book, '2.xlsx': book }), [], { limits })).toContain(
      'expansion limit',
    );
  });

  test('is held to its checksum, and to the limits through every layer', async () => {
    const damaged = zip({ 'a.csv': 'a\n1\n' });
    damaged[damaged.indexOf('PK\x01\x02', 0, 'latin1') + 16] ^= 1;
    expect(await refusal(damaged)).toContain('checksum');
    const rows = `a\n${'1\n'.repeat(200_000)}`;
    const limits = { freeExpansionBytes: 500_000 };
    expect(await refusal(zip({ 1: rows, 2: rows }), [], { limits })).toContain('expansion limit');
    expect(await refusal(zip({ 1: gzipSync(rows), 2: gzipSync(rows) }), [], { limits })).toContain(
      'expansion limit',
    );
    const long = `{"a": "${'x'.repeat(2000)}"}`;
    for (const file of [long, `[${long}]`, gzipSync(long), zip({ long })])
      expect(await refusal(file, [], { limits: { rowBytes: 2000 } })).toContain('row length limit');
  });
});

test('the warning for a missing column says what stands in, and which header may be meant', async () => {
  const fields = ['id', { name: 'value_amount', default: 0 }, 'note'];
  expect((await read('id,Amount\n1,2\n', fields)).warnings[0]).toBe(
    'The file has no column for "value_amount", "note". Every row gets the default value_amount = 0, and null for the rest. ' +
      `If "Amount" is value_amount, add it to that field's aliases.`,
  );
});
