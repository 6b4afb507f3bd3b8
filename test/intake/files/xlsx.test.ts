import { expect, test } from 'vitest';
import { read, refusal } from './reader.ts';
import { workbook, zip } from './workbook.ts';

test('lines are the rows of the sheet, titles and gaps included', async () => {
  const file = workbook({
    Stock: [['Stock report'], [], [null, 'Qty', 'SKU'], [null, 5, 'A1'], [], [null, 7, 'B2', 'x']],
  });
  const reading = await read(file, ['sku', 'qty']);
  expect(reading.lines).toEqual([
    [4, '5', 'A1', null],
    [6, '7', 'B2', 'x'],
  ]);
  expect(reading.columns).toEqual([
    { header: 'Qty', column: 'qty', type: 'long' },
    { header: 'SKU', column: 'sku' },
    { header: '', column: 'column_4' },
  ]);
  expect(reading).toMatchObject({ skipped: 2, readAs: 'xlsx, sheet "Stock", header on line 3' });
});

test.each([
  [0.1 + 0.2, '0.3', 'double'],
  [1.005, '1.005', 'double'],
  [-1.5e-7, '-0.00000015', 'double'],
  [1.2e21, '1200000000000000000000', 'double'],
  [{ xml: '><v>12345678901234567890</v>' }, '12345678901234567890', 'double'],
  [{ value: 1234.567, format: '#,##0.00 "days";[Red]-0.00' }, '1234.567', 'double'],
  [{ value: 12, format: '0.00 USD' }, '12', 'long'],
  [{ value: 0.15, format: 9 }, '0.15', 'double'],
  [{ value: 501, format: '00000' }, '00501', undefined],
  [{ value: 5010001, format: '00000\\-0000' }, '00501-0001', undefined],
  [{ value: 45688, format: 14 }, '2025-01-31', 'date'],
  [{ value: 59, format: '[$-407]d. mmmm yyyy;@' }, '1900-02-28', 'date'],
  [{ value: 45688.395833333, format: 22 }, '2025-01-31T09:30:00', undefined],
  [{ value: 45688.75, format: 'dd/mm/yyyy' }, '2025-01-31T18:00:00', undefined],
  [{ value: 0.395833333, format: 'h:mm AM/PM' }, '09:30:00', undefined],
  [{ value: 1.5, format: '[h]:mm:ss.0' }, '36:00:00', undefined],
  [{ xml: 't="d"><v>2025-01-31T00:00:00</v>' }, '2025-01-31', 'date'],
  [{ xml: 't="b"><v>1</v>' }, 'true', 'boolean'],
  [{ xml: 't="e"><f>1/0</f><v>#DIV/0!</v>' }, '#DIV/0!', undefined],
  [{ xml: '><f>1+1</f><v>2</v>' }, '2', 'long'],
  [{ xml: 't="str"><f>A1</f><v>text</v>' }, 'text', undefined],
  [
    { xml: 't="inlineStr"><is><r><t>東</t></r><r><t>京</t></r><rPh><t>トウ</t></rPh></is>' },
    '東京',
    undefined,
  ],
])('the cell %j is %j', async (cell, text, type) => {
  const { lines, columns } = await read(workbook({ S: [['a'], [cell]] }), ['a']);
  expect([lines, columns[0].type]).toEqual([[[2, text]], type]);
});

test('dates count from 1904 if the workbook says so', async () => {
  const file = workbook({ S: [['a'], [{ value: 44226, format: 14 }]] }, { is1904: true });
  expect((await read(file, ['a'])).cells).toEqual([['2025-01-31']]);
});

test('a formula that was never worked out is an error, not a null', async () => {
  const rows = [
    ['a', 'b'],
    [1, { xml: '><f>A2*2</f><v/>' }],
    [2, { xml: 't="str"><f>""</f><v/>' }],
  ];
  const { records } = await read(workbook({ S: rows }), ['a', 'b']);
  expect(records.map(({ _error }) => _error)).toEqual([
    expect.stringMatching(/formula with no saved value/),
    null,
  ]);
});

test('a number among texts with decimal commas is kept as shown, and its column is marked', async () => {
  const rows = [
    ['price', 'code'],
    [1.234, 'w'],
    ['2,5', 'x'],
    [-0.05, 'y'],
    [7, 'z'],
  ];
  const fields = [{ name: 'price', type: 'double' }, 'code'];
  const { cells, columns } = await read(workbook({ S: rows }), fields);
  expect(cells.map(([price]) => price)).toEqual(['1.234', '2,5', '-0.05', '7']);
  expect(columns.map(({ hasStoredNumbers }) => hasStoredNumbers)).toEqual([true, undefined]);

  // Beside a text of the same spelling, only an exponent can tell the number apart.
  const both = await read(workbook({ S: [...rows, ['1.234', 'v']] }), fields);
  expect(both.cells.map(([price]) => price)).toEqual(['1234E-3', '2,5', '-5E-2', '7', '1.234']);
});

test('a cell merged down a column belongs to each of its rows, unless it is an amount', async () => {
  const rows = [
    ['Order', 'Buyer', 'Freight', 'Item'],
    [71, 'Ash', 9.5, 'rope'],
    [null, null, null, 'hook'],
    [72, null, 4, 'tarp'],
    [73, null, 2, 'peg'],
  ];
  const file = workbook({ S: rows }, { merges: ['A2:A3', 'B2:B4', 'C2:C3'] });
  const { cells, warnings } = await read(file);
  expect(cells).toEqual([
    ['71', 'Ash', '9.5', 'rope'],
    ['71', 'Ash', null, 'hook'],
    ['72', 'Ash', '4', 'tarp'],
    ['73', null, '2', 'peg'],
  ]);
  expect(warnings).toEqual([expect.stringMatching(/"9.5" in column 3 is merged over lines 2 to 3/)]);
  expect((await read(file, ['order', 'buyer', 'freight', 'item'])).cells[1][2]).toBe('9.5');
});

test('expansion and row length count a shared or merged text each time that it is used', async () => {
  const long = 'é'.repeat(1000);
  const limits = { expansion: 100, freeExpansionBytes: 100_000 };
  const rows = (cell) => [['a', 'b'], [long, 0], ...Array.from({ length: 400 }, () => [cell, 1])];
  expect((await read(workbook({ S: rows('x') }), [], { limits })).rows).toBe(401);
  for (const file of [workbook({ S: rows(long) }), workbook({ S: rows(null) }, { merges: ['A2:A402'] })])
    expect(await refusal(file, [], { limits })).toMatch(/expansion limit of 100/);
  const wide = workbook({ S: [[...'abcdef'], Array(6).fill(long)] });
  expect(await refusal(wide, [], { limits: { rowBytes: 10_000 } })).toMatch(/row length limit/);
});

test('the first visible sheet is read, unless another is named', async () => {
  const file = workbook(
    { Lists: [['a'], [0]], May: [['a'], [5]], June: [['a'], [6]] },
    { hidden: ['Lists'] },
  );
  expect(await read(file, ['a'])).toMatchObject({
    cells: [['5']],
    warnings: [expect.stringMatching(/"June"/)],
  });
  expect(await read(file, ['a'], { config: { sheet: 'june' } })).toMatchObject({
    cells: [['6']],
    warnings: [],
  });
  expect(await refusal(file, ['a'], { config: { sheet: 'July' } })).toMatch(/no sheet "July".*"May", "June"/);
});

test('a narrower second table is marked', async () => {
  const file = workbook({ S: [['a', 'b', 'c'], ['x', 1, 2], [], ['region', 'total'], ['north', 3]] });
  const { records } = await read(file, ['a', 'b', 'c']);
  expect(records.map(({ _error }) => Boolean(_error))).toEqual([false, true, true]);
});

test('a long sheet loses no row between batches', async () => {
  const rows = Array.from({ length: 5000 }, (_, index) => [index + 1, `é${index}`]);
  const { lines } = await read(workbook({ S: rows }), ['a', 'b'], { config: { header: false } });
  expect(lines).toEqual(rows.map(([line, text]) => [line, String(line), text]));
});

test('other kinds of workbook, and damaged ones, are refused by name', async () => {
  const compound = Buffer.from('d0cf11e0a1b11ae1', 'hex');
  expect(await refusal(compound, [], { name: 'a.xls' })).toMatch(/\.xls workbook/);
  expect(await refusal(compound, [], { name: 'a.xlsx' })).toMatch(/encrypted/);
  expect(await refusal(zip({ mimetype: 'ods', 'content.xml': '<a/>' }))).toMatch(/zip archive/);
  expect(await refusal(workbook({ S: [['a']] }).subarray(0, -30))).toMatch(/cut short or damaged/);
  expect(await refusal(workbook({ S: [['a'], [{ xml: '><v>1' }]] }))).toMatch(/damaged/);
  expect(await refusal(workbook({ S: [] }))).toMatch(/no header/);
});
