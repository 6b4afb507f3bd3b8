import { createHash } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { fileConfigSchema } from '../../../shared/catalog/file-config.ts';
import { parquetRelation } from '../../../shared/engine/duckdb/parquet-relation.ts';
import { TooLargeError } from '../../../shared/engine/engine.ts';
import { hashOf } from '../../../shared/intake/files/bytes.ts';
import { readStreamedFile } from '../../../shared/intake/files/read-file.ts';
import { duckdb } from '../../support/duckdb.ts';
import { fieldsOf, read, refusal } from './reader.ts';

const fields = ['id', 'note', { name: 'amount', type: 'decimal(12,2)' }];
// The row length limit is also the size of the chunks between which a file may be cut.
const limits = { rowBytes: 256 };
const disk = { totalBytes: 2 ** 20, inputBytes: 1000, partBytes: 500 };

/** Seven bytes at a time, so that characters and line ends are split. */
function streamed(content: Buffer) {
  return {
    size: content.length,
    async *from(start: number) {
      for (let at = start; at < content.length; at += 7) yield content.subarray(at, at + 7);
    },
  };
}

function readStreamed(content: Buffer, budget = disk) {
  const spec = { fields: fieldsOf(fields), needed: [], known: [], config: fileConfigSchema.parse({}) };
  const options = { duckdb, constants: {}, limits, disk: budget };
  return readStreamedFile({ path: streamed(content), name: 'dropped' }, spec, options);
}

const rows = (row: (id: number) => string, count = 150) =>
  Array.from({ length: count }, (_, at) => row(at + 1));
const plain = (id: number) => `a${id},café ${id},${id}.25`;
const file = (lines: string[], end = '\n') => ['id,note,amount', ...lines, ''].join(end);
const total = (from: number, to: number) => `,,${((from + to) / 2 + 0.25) * (to - from + 1)}`;

const awkward = {
  'plain rows': file(rows(plain)),
  'no final line break': file(rows(plain)).trimEnd(),
  'quoted line breaks and CRLF': file(
    rows((id) => `a${id},"one\r\ntwo ""${id}""\r\n\r\nthree",${id}`),
    '\r\n',
  ),
  'empty lines': file([...rows((id) => `${plain(id)}${'\n'.repeat(id % 4)}${id % 9 ? '' : '\n,,'}`), '', '']),
  'a byte order mark in each first cell': `\ufeff${file(rows((id) => `\ufeff${plain(id)}`))}`,
  'broken rows': file(
    rows(
      (id) => [plain(id), `a${id},short`, `${plain(id)},long`, `a${id},"stray,1`, plain(id)][id % 5] ?? '',
    ),
  ),
  'a title, repeated headers and a footnote': `Report\n\n${file([
    ...rows((id) => (id % 40 ? plain(id) : 'id,note,amount')),
    '',
    'Source: the till',
  ])}`,
  'a labelled total': file([...rows(plain), `Total${total(1, 150).slice(1)}`]),
  'late subtotals with no label': file([
    ...rows((id) => (id % 120 ? plain(id) : `${plain(id)}\n${total(id - 119, id)}`), 365),
  ]),
  'a nameless column that is filled only at the end': `id,note,amount,,\n${rows((id) => `${plain(id)},,${id < 150 ? '' : 'x'}`).join('\n')}`,
  'UTF-16': Buffer.from(
    `\ufeff${file([...rows((id) => `a${id},😀,${id}.25`), total(1, 150)], '\r\n')}`,
    'utf16le',
  ),
  'Windows-1252 that shows only at the end': Buffer.from(
    file(rows((id) => (id < 150 ? `a${id},tea,1` : plain(id)))),
    'latin1',
  ),
  gzip: gzipSync(Buffer.from(file([...rows(plain), total(1, 150)]), 'latin1')),
};

test.each(Object.entries(awkward))('a file with %s reads in parts as it does whole', async (_, content) => {
  const { records, names, cells, lines, parquet, ...whole } = await read(content, fields, { limits });
  const { staged, ...inParts } = await readStreamed(Buffer.from(content));
  const files: string[] = [];
  let counted = 0;
  for await (const part of staged.files()) {
    files.push(part.parquet);
    counted += part.rows;
  }
  expect(files.length).toBeGreaterThan(2);
  expect(inParts).toEqual(whole);
  expect(counted).toBe(whole.rows);
  expect(await duckdb.all(`FROM ${parquetRelation(files)}`)).toEqual(records);
  await Promise.all([staged.remove(), ...files.map((path) => rm(path))]);
});

test('subtotals are found although the rows that they add up lie in several parts', async () => {
  const { staged } = await readStreamed(Buffer.from(awkward['late subtotals with no label']));
  const marked = await duckdb.all(`SELECT _line FROM ${staged.from} WHERE _error IS NOT NULL ORDER BY _line`);
  expect(marked.map(({ _line }) => Number(_line))).toEqual([122, 243, 364]);
});

test.each([
  [
    'a byte that is not UTF-8',
    Buffer.concat([Buffer.from(`\ufeff${file(rows(plain))}`), Buffer.of(0xe9, 10)]),
  ],
  ['a row that is too long', Buffer.from(file([...rows(plain), `a,${'x'.repeat(300)},1`]))],
  ['a gzip stream that is cut short', awkward.gzip.subarray(0, -20)],
])('a file that ends with %s is refused in parts as it is whole', async (_, content) => {
  const reason = await refusal(content, fields, { limits });
  expect(await readStreamed(content)).toEqual({ kind: 'refused', reason });
});

test('a format that cannot be parted is read whole if it fits the disk, and else says so', async () => {
  const json = Buffer.from(rows((id) => `{"id":"a${id}"}`).join('\n'));
  expect(await readStreamed(json)).toMatchObject({ rows: 150, parquet: expect.any(String) });
  const reading = readStreamed(json, { ...disk, totalBytes: 1500 });
  await expect(reading).rejects.toThrow(TooLargeError);
  await expect(reading).rejects.toThrow('It is JSON, which unlike CSV cannot be read in parts');
});

test('a file on this machine that unpacks to more than the disk says so', async () => {
  const reading = read(awkward.gzip, fields, { disk: { ...disk, totalBytes: 1500 } });
  await expect(reading).rejects.toThrow('It unpacks to more than');
});

test('reading stops once the packed rows fill their share of the disk', async () => {
  await expect(
    readStreamed(Buffer.from(awkward['plain rows']), { ...disk, totalBytes: 2000 }),
  ).rejects.toThrow('Even compressed, its rows are too many');
});

test.each([0, 7, 10, Infinity])('the hash of the first %d bytes is that of those bytes', async (count) => {
  const content = Buffer.from(awkward['plain rows']);
  const expected = createHash('sha256').update(content.subarray(0, count)).digest('hex');
  expect(await hashOf(streamed(content), count)).toBe(expected);
});
