import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { source, TestProject } from '../../support/project.ts';
import { read, refusal } from './reader.ts';
import { workbook } from './workbook.ts';

/** Drops files and runs. Gives silver's rows, and quarantine's with their lines, in the files' order. */
async function loaded(fields: string, files: (string | Buffer)[], more: object = {}) {
  const project = new TestProject({ 'sources/t.yaml': source('t', fields, more) });
  for (const [at, content] of files.entries()) await project.drop('t', `${at}.csv`, content);
  await project.mustRun();
  const names = fields.replace(/:\S+/g, ',');
  return {
    project,
    silver: await project.lines(`SELECT ${names} FROM silver.t ORDER BY _delivery, _line`),
    quarantine: await project.lines(
      `SELECT _line, ${names} _reason FROM quarantine.t ORDER BY _delivery, _line`,
    ),
  };
}

test('an odd row costs neither the header nor the rows before it', async () => {
  expect(await loaded('sku:string', ['sku\nA1\nB;2'])).toMatchObject({
    silver: ['A1', 'B;2'],
    quarantine: [],
  });
  expect(await loaded('a:integer b:integer', ['a,b\n1,2\n3,4,5'])).toMatchObject({
    silver: ['1|2'],
    quarantine: ['3|3|4|has 3 cells where the header has 2'],
  });
});

test('columns bind by name, not by position', async () => {
  expect((await loaded('id:integer qty:integer', ['qty,id\n50,1'])).silver).toEqual(['1|50']);
});

test('what only a lax cast would accept is quarantined, with its text', async () => {
  const rows = ['2.7,,', '0x10,,', '1_000,,', ',nan,', ',infinity,', ',,nan', ',,infinity'];
  const { silver, quarantine } = await loaded('n:integer x:double d:date', [
    `n,x,d\n5.0,1.5,2025-01-31\n${rows.join('\n')}`,
  ]);
  expect(silver).toEqual(['5|1.5|2025-01-31']);
  expect(quarantine.map((row) => row.replaceAll('null', '').split('|').slice(1, 4).join())).toEqual(rows);
});

test("a two-digit year lies in 1969 to 2068, and the order is each file's own", async () => {
  const files = ['d\n3/4/25\n01-02-03\n13/1/69', 'd\n3/4/25\n01-02-03\n1/13/68'];
  expect((await loaded('d:date', files)).silver).toEqual([
    ...['2025-04-03', '2003-02-01', '1969-01-13'],
    ...['2025-03-04', '2003-01-02', '2068-01-13'],
  ]);
});

test('an offset is applied, not dropped', async () => {
  expect((await loaded('t:timestamp', ['t\n2025-01-01T23:00:00-05:00'])).silver).toEqual([
    '2025-01-02T04:00:00Z',
  ]);
});

test('long and zero-padded keys stay apart and unchanged, through to JSON', async () => {
  const ids = ['007', '12345678901234567890', '12345678901234567891'];
  const { project } = await loaded('id:string', [`id\n${ids.join('\n')}`], { silver: { key: ['id'] } });
  const { stdout } = await project.cli('query', 'SELECT id FROM silver.t ORDER BY id', '--format', 'json');
  expect(JSON.parse(stdout)).toEqual(ids.map((id) => ({ id })));
});

test('Windows-1252 and mixed line ends load', async () => {
  const file = iconv.encode('id,note\r\n1,5 €\n2,“so”\r\n3,it’s\n', 'windows-1252');
  expect((await loaded('id:integer note:string', [file])).silver).toEqual(['1|5 €', '2|“so”', '3|it’s']);
});

test('a short or long row deep in a large file is the only one quarantined, with its line', async () => {
  const lines = Array.from({ length: 150_000 }, (_, at) => `${at + 1},${at + 1},row`);
  Object.assign(lines, { 0: 'a,b,c', 129999: '130000,x', 139999: '140000,x,y,z' });
  const project = new TestProject({ 'sources/t.yaml': source('t', 'a:long b:long c:string') });
  await project.drop('t', 'large.csv', lines.join('\n'));
  await project.mustRun();
  expect(await project.lines('SELECT _line, a FROM quarantine.t ORDER BY 1')).toEqual([
    '130000|130000',
    '140000|140000',
  ]);
  expect(
    await project.lines("SELECT count(*) FROM silver.t WHERE a = _line AND b = _line AND c = 'row'"),
  ).toEqual(['149997']);
});

test('a file with only a header, and a query with no rows, give columns and no rows', async () => {
  const { project, silver } = await loaded('a:integer b:string', ['a,b\n']);
  project.write({ 'views/none.sql': 'SELECT a, b FROM silver.t' });
  await project.mustRun();
  expect(silver).toEqual([]);
  expect((await project.cli('query', 'SELECT * FROM views.none', '--format', 'csv')).stdout.trim()).toBe(
    'a,b',
  );
});

test('a row of totals does not double the sums', async () => {
  const rows = [
    ['shop', 'day', 'net'],
    ['Total', '2025-01-31', 1],
    ...Array(200).fill(['Alder', '2025-01-31', 1]),
    [null, 'Grand Total:', 201],
  ];
  const { silver, quarantine } = await loaded('shop:string day:string net:integer', [
    rows.join('\n'),
    workbook({ S: rows }),
  ]);
  expect(silver).toHaveLength(2 * 201);
  expect(quarantine).toEqual(Array(2).fill('203|null|Grand Total:|201|is a row of totals'));
  expect((await read('shop,net\nAlder,1\nTotal,1\n')).warnings).toEqual([
    expect.stringContaining('may be a total'),
  ]);
  const warningsOf = async (last) =>
    (await read(`shop,day,net\n${'Alder,x,1\n'.repeat(200)}${last}\n`)).warnings;
  // These do not add up, so only their labels speak for them.
  for (const label of ['Total EUR', 'North Total', '"Total (2 rows)"'])
    expect(await warningsOf(`${label},,20`)).toEqual([expect.stringContaining('may be a total')]);
  for (const row of ['Total Wine,x,1', 'Summit,,1']) expect(await warningsOf(row)).toEqual([]);
});

test('Chinese text is not taken for Windows-1252', async () => {
  expect(await refusal(iconv.encode('name\n吹处狈底\n', 'gbk'))).toContain('Set `encoding`');
});
