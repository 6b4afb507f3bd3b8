import { describe, expect, test } from 'vitest';
import { read, refusal } from '../reader.ts';
import { workbook } from '../workbook.ts';

const lines = (...rows: string[]) => `${rows.join('\n')}\n`;
const table = ['booked,payee,sum', '2025-03-03,Mill,4.10', '2025-03-04,Forge,19.00'];

describe('with no fields to go by', () => {
  test.each([
    [
      'a preamble longer than the table',
      ['=========', 'Bank export', 'Holder: A', 'Month: March', 'Keep safe', '-- rows --'],
    ],
    ['label lines', ['Holder:,A', 'Account:,1234', 'From:,2025-03-01', 'To:,2025-03-31', 'Currency:,EUR']],
    ['label lines as wide as the table', ['Holder,A,', 'Branch,Leeds,', 'Kind,Savings,', 'Currency,EUR,']],
    ['comments', ['# from: ledger, main, all', '# made: today']],
    ['a batch line', ['H,20250331,B7']],
    ['a title with commas', ['Payments by day, payee, and sum', '']],
  ])('the header is found under %s', async (_, preamble) => {
    expect(await read(lines(...preamble, ...table))).toMatchObject({
      names: ['booked', 'payee', 'sum'],
      rows: 2,
      skipped: preamble.length,
    });
  });

  test('years head a table under a title whose commas are no delimiter', async () => {
    const file = lines(
      'Beds by ward, site, and year',
      'Site:;East',
      '',
      ';2021;2022',
      'A;31;33',
      'B;8;9',
      '',
      'Source: own count',
    );
    const { readAs, lines: rows } = await read(file);
    expect(readAs).toMatch(/semicolons, header on line 4/);
    expect(rows).toEqual([
      [5, 'A', '31', '33'],
      [6, 'B', '8', '9'],
      [8, 'Source: own count', null, null, 'is a note under the table', null],
    ]);
  });

  test('rows may end in a delimiter that the header lacks', async () => {
    const file = lines('Card: 9,"Name: y"', '', table[0], ...table.slice(1).map((row) => `${row},`));
    expect(await read(file)).toMatchObject({
      rows: 2,
      readAs: expect.stringMatching(/line 3/),
      warnings: [],
    });
  });

  test.each([
    ['name,n\nAsh,pending\nElm,3\nOak,4\n', ['name', 'n']],
    ['name,,town\nAsh,x,Hull\nElm,y,York\nOak,z,Bath\n', ['name', 'column_2', 'town']],
    [',n\n0,5\n1,6\n', ['column_1', 'n']],
    ['name\nAsh, Jo\nElm, Al\nOak, Di\n', ['name']],
    ['shop,1,2,3,4\nAsh,9,7,5,8\nElm,4,4,1,2\n', ['shop', '1', '2', '3', '4']],
  ])('the first line of %j stays the header', async (file, names) => {
    expect(await read(file)).toMatchObject({ names, skipped: 0, warnings: [] });
  });

  test('a row of dates and amounts is never taken for a header', async () => {
    const file = lines('04 Mar 2025,Wages,$910.00', '09 Mar 2025,Fuel,$41.20');
    expect(await refusal(file)).toMatch(/looks like a row of data.*header: false/);
    expect((await read(file, [], { config: { header_row: 1 } })).rows).toBe(1);
  });

  test.each([
    [
      lines('Item     Site   Count', 'rope     Hull       4', 'hook     York      12'),
      /one column of whole lines/,
    ],
    [lines('item~count', 'rope~4', 'hook~12'), /"~" parts its cells/],
  ])('one column of whole lines gives a warning', async (file, warning) => {
    expect((await read(file)).warnings).toEqual([expect.stringMatching(warning)]);
  });

  test('a file in which no row fits gives a warning', async () => {
    expect((await read('a,b\n1,2,3\n4,5,6\n', ['a', 'b'])).warnings).toEqual([
      expect.stringMatching(/No row fits/),
    ]);
  });

  test.each([
    lines(
      '02.03.2025  Bins  1',
      '-----------',
      '|Bin|Count|',
      '|---------|',
      '|K1 |   4 |',
      '|K2 |   7 |',
      '-----------',
    ),
    lines('| Bin | Count |', '|-----|------:|', '| K1 | 4 |', '| K2 | 7 |'),
    lines(' Bin | Count', '-----+------', ' K1 | 4', ' K2 | 7'),
  ])('the rules of a printed list are no rows', async (file) => {
    const { names, records } = await read(file);
    expect(names).toEqual(['Bin', 'Count']);
    expect(records.map((row) => [row.Bin.trim(), Number(row.Count), row._error])).toEqual([
      ['K1', 4, null],
      ['K2', 7, null],
    ]);
  });
});

describe('a header of two rows', () => {
  const rows = [
    ['Site', 'In', null, 'Out', null],
    [null, 'Boxes', 'Kg', 'Boxes', 'Kg'],
    ['Hull', 3, 41, 1, 12],
    ['York', 5, 77, 2, 30],
  ];
  const files = [rows.join('\n'), workbook({ S: rows }, { merges: ['A1:A2', 'B1:C1', 'D1:E1'] })];
  const names = ['site', 'in_boxes', 'in_kg', 'out_boxes', 'out_kg'];

  test.each([
    ['by evidence', [], {}],
    ['by the fields', names, {}],
    ['as header_row says', names, { header_row: [1, 2] }],
  ])('is joined %s', async (_, fields, config) => {
    for (const file of files) {
      const reading = await read(file, fields, { config });
      expect(reading.names.map((name) => name.toLowerCase())).toEqual(names);
      expect(reading).toMatchObject({ rows: 2, skipped: 0, readAs: expect.stringMatching(/lines 1 and 2/) });
    }
  });

  test('header_row reaches past the rows that are searched, and is refused where nothing stands', async () => {
    const file = `${'remark\n'.repeat(150)}${lines(...table)}`;
    expect((await read(file, ['payee'], { config: { header_row: 151 } })).rows).toBe(2);
    expect(await refusal(file, [], { config: { header_row: 400 } })).toMatch(/`header_row` is 400/);
  });
});

test('with no header, the delimiter is the one under which the rows are regular', async () => {
  const file = lines(
    '03.03.2025;"Mill";-4,10;EUR;;',
    '04.03.2025;"Oil 2,5 rag 1,2";-3,70;EUR;;',
    '05.03.2025;"Inn";-9,00;EUR;;',
  );
  const { cells, records } = await read(file, ['a', 'b', 'c', 'd'], { config: { header: false } });
  expect(cells.map((row) => row[2])).toEqual(['-4,10', '-3,70', '-9,00']);
  expect(records.filter(({ _error }) => _error)).toEqual([]);
});

test("a field's column reaches a blank or repeated header, in CSV and xlsx", async () => {
  const rows = [
    [null, 'Day', null, 'Due', 'Due', null],
    [null, 'Mon', 8, 'x', 'y', null],
  ];
  const fields = ['day', { name: 'n', column: 3 }, { name: 'late', column: 5 }, 'due'];
  for (const file of [rows.join('\n'), workbook({ S: rows })])
    expect((await read(file, fields)).records).toMatchObject([{ day: 'Mon', n: '8', due: 'x', late: 'y' }]);
  const positional = [
    { name: 'c', column: 3 },
    { name: 'a', column: 1 },
  ];
  expect((await read('1,2,3\n', positional, { config: { header: false } })).records).toMatchObject([
    { a: '1', c: '3' },
  ]);
});

test('a text written as a formula is its text, wherever it stands', async () => {
  const plain = 'k,5\n'.repeat(300);
  const { cells } = await read(`a,b\n${plain}="007",=1+1\n${plain}"=""0080""",""\n`, ['a', 'b']);
  expect([cells[300], cells[601]]).toEqual([
    ['007', '=1+1'],
    ['0080', null],
  ]);
});

describe('a second table', () => {
  const first = ['site,item,n', 'Hull,rope,3', 'York,hook,5'];
  const loaded = async (...more: string[]) => {
    const { records } = await read(lines(...first, ...more), ['site', 'item', 'n']);
    return records.filter(({ _error }) => !_error).map(({ site }) => site);
  };

  test('does not take the place of a shorter first table', async () => {
    const file = lines(...first, '', 'port,master,berths', ...Array(20).fill('Dover,Reed,4'));
    expect((await read(file)).names).toEqual(['site', 'item', 'n']);
  });

  test('is known by the years in its header', async () => {
    expect(await loaded('', 'Port,2021,2022', 'Dover,30,31')).toEqual(['Hull', 'York']);
  });

  test('with no gap above it is known by the rows under it, and a bad row costs no other', async () => {
    expect(await loaded('Port,Master,Berths', 'Dover,Reed,4')).not.toContain('Dover');
    expect(await loaded('Bath,Tarp,Pending', 'Ely,peg,4')).toContain('Ely');
  });
});
