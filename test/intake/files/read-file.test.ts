import { readdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { matchHeaders } from '../../../shared/intake/files/headers.ts';
import { isIgnoredFile } from '../../../shared/lake/ignored-files.ts';
import { duckdb } from '../../support/duckdb.ts';
import { fieldsOf, read, refusal } from './reader.ts';
import { workbook } from './workbook.ts';

describe('columns', () => {
  test('bind by name, not by position, and constants join every row', async () => {
    const { records } = await read('qty,id\n50,1', ['id', 'qty'], { constants: { _file: "'a.csv'" } });
    expect(records).toEqual([{ id: '1', qty: '50', _line: '2', _error: null, _extra: null, _file: 'a.csv' }]);
  });

  test('an exact spelling beats a loose one, and a name an alias', () => {
    const fields = fieldsOf([
      'order_id',
      { name: 'größe', aliases: ['Size'] },
      { name: 'qty', aliases: ['#'] },
      '数',
    ]);
    const matches = matchHeaders(['Order ID', 'order_id', 'SIZE', ' GRÖßE ', '%', '#', '量'], fields);
    expect(Object.fromEntries(matches)).toEqual({ order_id: 1, größe: 3, qty: 5 });
  });

  test('two that match one field equally are refused', async () => {
    expect(await refusal('Order ID,order-id\n1,2', ['order_id'])).toMatch(
      /"Order ID".*"order-id".*"order_id"/,
    );
  });

  test('undeclared ones get names that bronze can store', async () => {
    const file = 'id,ID,Price (€),_line,,note,Note,"a""b",,\n1,2,3,4,5,6,7,8,,\n';
    const { names, warnings } = await read(file, ['id', 'gone'], { known: ['NOTE', 'Id'] });
    expect(names).toEqual(['Id', 'ID_2', 'Price_€', 'line', 'column_5', 'NOTE', 'Note_2', 'a"b']);
    expect(warnings).toEqual([
      expect.stringMatching(/no column for "gone"/),
      expect.stringMatching(/"Price \(€\)"/),
    ]);
  });

  test('a nameless one is kept for a value on the last line', async () => {
    const { lines } = await read(`a,b,\n${'1,2,\n'.repeat(500)}3,4,5\n`, ['a', 'b']);
    expect(lines.at(-1)).toEqual([502, '3', '4', '5']);
  });

  test.each([{ needed: ['b'] }, { config: { missing_columns: 'refuse' } }])(
    '%j refuses a file that lacks one',
    async (options) => {
      expect(await refusal('a,c\n1,2', ['a', 'b'], options)).toMatch(/no column for "b"\. It has "a", "c"/);
    },
  );

  test('a file with no header is refused, with the key that allows it', async () => {
    expect(await refusal('1,2\n3,4', ['a', 'b'])).toMatch(/header: false/);
  });
});

describe('formats', () => {
  test('content decides before the name', async () => {
    expect((await read('{"a":1}', ['a'], { name: 'x.csv' })).readAs).toBe('JSON Lines, UTF-8');
    expect((await read('[a],[b]\n1,2', ['a'], { name: 'x.xls' })).readAs).toMatch(/^CSV/);
    expect((await read('a\n1', ['a'], { name: 'x.csv.gz' })).cells).toEqual([['1']]);
    expect((await read('oops\n{"a":1}', ['a'], { name: 'x.jsonl' })).rows).toBe(2);
  });

  test('every member of a gzip file is read, and a cut one is refused', async () => {
    const file = Buffer.concat([gzipSync('a\n1\n'), gzipSync('2\n')]);
    expect((await read(file, ['a'])).cells).toEqual([['1'], ['2']]);
    expect(await refusal(file.subarray(0, -3), ['a'])).toMatch(/cut short/);
  });

  test.each([
    ['%PDF-1.7', /PDF/],
    ['<html><table>', /HTML/],
    [Buffer.from('89504e470d0a1a0a0000000d49484452000000100000001008060000', 'hex'), /binary/],
    ['\n\n', /no header/],
  ])('%j is refused for what it is', async (file, cause) => expect(await refusal(file)).toMatch(cause));

  test('no scratch file outlives a reading or a refusal', async () => {
    const file = gzipSync(Buffer.from('\ufefftitle\na,b\n1,2', 'utf16le'));
    const scratch = () => readdir(dirname(duckdb.scratchPath()));
    const before = await scratch();
    await read(file, ['a']);
    await refusal(file, ['c']);
    expect(await scratch()).toEqual(before);
  });
});

describe('limits', () => {
  const long = 'x'.repeat(3000);
  const tight = { expansion: 2, freeExpansionBytes: 100 };
  test.each([
    ['file size limit of 3 bytes', 'a\n12', { fileBytes: 3 }],
    ['file size limit', gzipSync(`a\n${long}`), { fileBytes: 1000 }],
    ['row length limit', `a\n1\n${long}\n2\n`, { rowBytes: 1000 }],
    ['row length limit', `{"a":"${long}"}\n`, { rowBytes: 1000 }],
    ['row length limit', `[{"a":"${long}"}]`, { rowBytes: 1000 }],
    ['row length limit', workbook({ S: [['a'], [long]] }), { rowBytes: 1000 }],
    ['column limit of 2', 'a,b,c', { columns: 2 }],
    ['column limit', '{"a":1,"b":2}\n{"c":3}', { columns: 2 }],
    ['column limit', workbook({ S: [['a', 'b', 'c']] }), { columns: 2 }],
    ['JSON nesting limit of 2', '{"a":{"b":[1]}}', { jsonDepth: 2 }],
    ['expansion limit of 2', gzipSync(`a\n${long}`), tight],
    ['expansion limit', workbook({ S: [['a'], [long]] }), tight],
    ['workbook text limit', workbook({ S: [['a'], [long]] }), { sharedTextBytes: 1000 }],
  ])('a refusal names the %s (case %#)', async (name, file, limits) => {
    expect(await refusal(file, ['a'], { limits })).toContain(name);
  });

  test('a file at the column limit loads', async () => {
    const row = (prefix: string): string => Array.from({ length: 2000 }, (_, at) => prefix + at).join(',');
    expect((await read([row('c'), row(''), row(''), row('')].join('\n'), ['c7'])).cells[2][1999]).toBe(
      '1999',
    );
  });
});

test('temporary, marker and hidden files are passed over', () => {
  const passed = [
    's/~$a.xlsx',
    's/a.csv.tmp',
    's/_SUCCESS',
    's/.DS_Store',
    's/.git/a.csv',
    's/_temporary/0/a.csv',
  ];
  const taken = [
    's/a b%20c.csv',
    's/2024',
    's/_orders.csv',
    's/tmp/a.csv',
    's/a.tmp.csv',
    's/part-0.parquet',
  ];
  expect([...passed, ...taken].filter(isIgnoredFile)).toEqual(passed);
});
