import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { workbook } from '../intake/files/workbook.ts';
import { millrace } from '../support/cli.ts';
import { source, TestProject } from '../support/project.ts';
import { tempFolder } from '../support/stores.ts';

/** Drafts from a folder named exports, and gives ways to follow the printed advice and to edit a source. */
async function drafted(files: Record<string, string | Buffer>, ...flags: string[]) {
  const project = new TestProject({});
  const folder = join(tempFolder(), 'exports');
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  const result = await millrace('init', project.dir, '--from', folder, ...flags);
  const pathOf = (name) => result.stdout.match(new RegExp(`Drafted (\\S+/${name}\\.yaml)`))[1];
  return {
    ...result,
    project,
    definition: (name) => parse(readFileSync(pathOf(name), 'utf8')),
    edit: (name, from, to) =>
      writeFileSync(pathOf(name), readFileSync(pathOf(name), 'utf8').replace(from, to)),
    async load() {
      for (const [, words] of result.stdout.matchAll(/millrace (drop .*)/g))
        await project.cli(...words.split(' '));
      await project.mustRun();
    },
  };
}

const rowsOf = (project, table) =>
  project.lines(`SELECT * EXCLUDE (_file, _line, _delivery) FROM silver.${table} ORDER BY _delivery, _line`);

test('a folder gives one pipeline, with a source for each kind of file, typed by all of its files', async () => {
  const { project, load, stdout, stderr, definition } = await drafted({
    'sales_2025-01.csv': 'code,n,share\n12,1,5%\n',
    'sales_2025-02.csv': 'code,n,share\n12,2.5,12.5%\n',
    'stock/2025-01.csv': 'item~count\nrope~4\nhook~12\n',
    'guide.pdf': '%PDF-1.7',
    '.hidden': 'x',
  });
  expect(stdout.match(/pipelines\S+yaml/g)).toEqual([
    'pipelines/exports/sources/sales.yaml',
    'pipelines/exports/sources/stock.yaml',
  ]);
  expect(stderr).toMatch(/guide\.pdf.*a PDF/);
  expect(definition('stock').config.delimiter).toBe('~');
  await load();
  expect(await rowsOf(project, 'sales')).toEqual(['12|1.00|0.0500', '12|2.50|0.1250']);
  expect(await rowsOf(project, 'stock')).toEqual(['rope|4', 'hook|12']);
});

test('the project may be named after the files', async () => {
  const [file, dir] = [join(tempFolder(), 'a.csv'), tempFolder()];
  writeFileSync(file, 'x\n1\n');
  expect((await millrace('init', '--from', file, dir)).code).toBe(0);
  expect((await millrace('init', '--from', file, file)).stderr).toMatch(/Name the project's folder/);
});

test('an encoding is found and written, or given', async () => {
  const files = { 'towns.csv': iconv.encode('町,人数\n横浜市,3\nさいたま市,1\n', 'shift_jis') };
  const found = await drafted(files);
  expect(found.definition('towns').config.encoding).toBe('shift_jis');
  await found.load();
  expect(await rowsOf(found.project, 'towns')).toEqual(['横浜市|3', 'さいたま市|1']);
  expect((await drafted(files, '--encoding', 'cp932')).definition('towns').config.encoding).toBe('cp932');
});

test('a sheet is given, or found behind a cover', async () => {
  const book = (rows) => ({
    'hours.xlsx': workbook({
      Cover: [['Title'], ['Hours']],
      Data: [['who', 'h'], ...Array(rows).fill(['Al', 5])],
    }),
  });
  expect((await drafted(book(1))).stderr).toMatch(/"Cover" was read, not "Data"\. --sheet/);
  for (const { definition } of [await drafted(book(1), '--sheet', 'Data'), await drafted(book(50))])
    expect(definition('hours')).toMatchObject({
      config: { sheet: 'Data' },
      fields: [{ name: 'who' }, { name: 'h' }],
    });
});

test('a draft takes cents in a later file, and stops for a missing measure or mass quarantine', async () => {
  const { project, load } = await drafted({ 'list.csv': 'item,price\nrope,4\n' });
  await load();
  await project.drop('list', 'b.csv', 'item,price\nhook,1.35\n');
  await project.mustRun();
  expect(await rowsOf(project, 'list')).toEqual(['rope|4.00', 'hook|1.35']);
  await project.drop('list', 'c.csv', 'item,cost\npeg,2\n');
  expect((await project.run()).problems).toEqual([expect.stringMatching(/no column for "price"/)]);
  await project.drop('list', 'd.csv', 'item,price\npeg,x\ntarp,y\n');
  expect((await project.run()).problems).toContainEqual(expect.stringMatching(/2 of 2 rows in quarantine/));
});

test('fields that go by position may be renamed after the raw file is gone', async () => {
  const { project, load, edit } = await drafted({
    'bank.csv': '04 Mar 2025,Wages,$910.00\n09 Mar 2025,Fuel,$41.20\n',
    'rates.csv': ',Day,,Due,Due\n,Mon,8,x,y\n,Tue,9,v,w\n',
  });
  await load();
  rmSync(join(project.lakeDir, 'landing'), { recursive: true });
  edit('bank', 'column_3', 'amount');
  edit('rates', 'column_3', 'rate');
  edit('rates', 'due_2', 'late');
  await project.mustRun();
  expect(await project.lines('SELECT sum(amount) FROM silver.bank')).toEqual(['951.20']);
  expect(await project.lines('SELECT rate, due, late FROM silver.rates ORDER BY 1')).toEqual([
    '8|x|y',
    '9|v|w',
  ]);
});

test("a workbook's numbers among texts with decimal commas keep their value and their spelling", async () => {
  const project = new TestProject({ 'sources/t.yaml': source('t', 'size:decimal(9,3)') });
  await project.drop(
    't',
    'a.xlsx',
    workbook({
      S: [
        ['size', 'other'],
        [3.125, 0.125],
        ['7,5', '1,5'],
        [0.25, 4.75],
      ],
    }),
  );
  await project.mustRun();
  expect(await rowsOf(project, 't')).toEqual(['3.125', '7.500', '0.250']);
  rmSync(join(project.lakeDir, 'landing'), { recursive: true });
  project.write({ 'sources/t.yaml': source('t', 'size:string other:double') });
  await project.mustRun();
  expect(await rowsOf(project, 't')).toEqual(['3.125|0.125', '7,5|1.5', '0.25|4.75']);
});

test("a report's totals stay out of the sums through a rebuild, a changed field and a retraction", async () => {
  const report = (n) =>
    `Stock\n\nitem,unit,kg\nrope,m,${n}.25\nhook,pc,3.5\n,,${n + 3}.75\n\nSource: count\n`;
  const { project, load, edit } = await drafted({ 'stock_1.csv': report(10), 'stock_2.csv': report(20) });
  const sum = async () => Number((await project.lines('SELECT sum(kg) FROM silver.stock'))[0]);
  await load();
  expect(await sum()).toBe(37.5);
  edit('stock', '"decimal(18,2)"', 'double');
  expect((await project.cli('run', '--full')).code).toBe(0);
  expect(await sum()).toBe(37.5);
  await project.cli('retract', 'stock', 'stock_1.csv');
  await project.mustRun();
  expect(await sum()).toBe(23.75);
  expect((await project.cli('verify')).code).toBe(0);
});
