import { describe, expect, test, vi } from 'vitest';
import { duckdb } from '../../../support/duckdb.ts';
import { read } from '../reader.ts';
import { workbook } from '../workbook.ts';

/** The lines that are set aside, and the warnings. */
async function judged(file: string | Buffer) {
  const { records, warnings } = await read(file);
  return { aside: records.filter(({ _error }) => _error).map(({ _line }) => Number(_line)), warnings };
}
const csv = (...rows: string[]) => ['item,unit,amount', ...rows].join('\n');
const mayBeTotal = [expect.stringContaining('may be a total')];

describe('totals', () => {
  test.each(['Total CHF', 'Yhteensä', 'Σύνολο', '総計', 'Carried forward', '**', ''])(
    'are found by their sums under the label %j',
    async (label) => {
      expect(await judged(csv('rope,m,40', 'hook,pc,30', `${label},,70`))).toEqual({
        aside: [4],
        warnings: [],
      });
    },
  );

  test('nest, and a group may have one row', async () => {
    const rows = [
      ['Part', 'Lot', 'Bin', 'Kg'],
      ['P1', 'L1', 'a', 4],
      ['P1', 'L2', 'b', 3],
      ['P1', null, null, 7],
      ['P2', 'L3', 'a', 7],
      ['P2', null, null, 7],
      [null, null, null, 14],
    ];
    for (const file of [rows.join('\n'), workbook({ S: rows })])
      expect(await judged(file)).toEqual({ aside: [4, 6, 7], warnings: [] });
  });

  test('are found with decimal commas, trailing minus signs, rounding and an average beside them', async () => {
    const file = [
      'item;unit;net;rate',
      'a;m;1.250,10;4',
      'b;m;40,05-;7',
      'c;m;12,50;9',
      ';;1.222,56;6,7',
    ].join('\n');
    expect((await judged(file)).aside).toEqual([5]);
  });

  test('are found beyond the first rows', async () => {
    const group = Array.from({ length: 700 }, (_, at) => `p${at},pc,1.25`);
    expect(await judged(csv(...group, 'East,,875.00', ...group, 'West,,875.00', ',,1750.00'))).toEqual({
      aside: [702, 1403, 1404],
      warnings: [],
    });
  });

  test.each([
    ['a blank', (at) => `p${at},pc,1.25`, 'Ost,,187.50'],
    ['a label in place of a date', () => '2025-03-04,pc,1.25', 'Razem,pc,187.50'],
    ['a quoted blank and a decimal comma', (at) => `"p${at}","pc","10,50"`, '"Ost"," ","1.575,00"'],
    ['amounts of both signs', (at) => `p${at},pc,${at % 2 ? '-900.25' : '900.50'}`, ',,18.75'],
  ])('are found by %s where neither end of the table shows one', async (_, row, total) => {
    const group = Array.from({ length: 150 }, (_, at) => row(at));
    expect(await judged(csv(...group, total, ...group, total, ...group, total, row(0)))).toEqual({
      aside: [152, 303, 454],
      warnings: [],
    });
  });

  test('are found in the middle of a long sheet, after rows of data with the same blank', async () => {
    const group = Array.from({ length: 150 }, (_, at) => [`p${at}`, at > 140 ? null : 'pc', 8.25]);
    const rows = [['item', 'unit', 'kg'], ...group, [null, null, 1237.5], ['last', 'pc', 1]];
    for (const file of [rows.join('\n'), workbook({ S: rows })])
      expect((await judged(file)).aside).toEqual([152]);
  });

  test('a row that is quarantined for its cells is not said to be loaded', async () => {
    expect(await judged(csv('a,m,11', 'b,m,12', 'c,m,13', 'Account Total,50'))).toEqual({
      aside: [5],
      warnings: [],
    });
  });

  test('an ordinary row that is a sum by chance stays, and spoils no total', async () => {
    expect(await judged(csv('a,m,1', 'b,m,2', 'c,m,3'))).toEqual({ aside: [], warnings: [] });
    const chance = ['a,m,10', 'b,m,20', 'c,,30', 'd,m,5', 'e,m,6', 'f,m,8'];
    expect(await judged(csv(...chance))).toEqual({ aside: [], warnings: mayBeTotal });
    expect((await judged(csv(...chance, ',,79'))).aside).toEqual([8]);
    const sparse = ['a,m,1', 'b,,1', 'c,,2', 'd,,9', 'e,m,4', 'f,,3', 'g,,8'];
    expect(await judged(csv(...sparse))).toEqual({ aside: [], warnings: [] });
  });

  test.each([
    ['leaves nothing blank', 'town,n\nHull,412\nYork,305\nAlle,717'],
    ['has a date of its own', 'day,item,n\n2025-03-01,a,120.50\n2025-03-02,b,30.25\n2025-03-09,,150.75'],
    ['does not add up', csv('a,m,11', 'b,m,12', 'c,m,13', 'd,m,14', 'Razem,,61')],
    ['stands above its rows', csv('World,,1111', 'a,m,1000', 'b,m,100', 'c,m,10', 'd,m,1')],
    ['ends a long table and leaves nothing blank', `town,n\n${'Hull,3\n'.repeat(411)}Alle,1233`],
  ])('a row that %s is loaded with a warning', async (_, file) => {
    expect(await judged(file)).toEqual({ aside: [], warnings: mayBeTotal });
  });
});

test('the headings of groups are loaded with a warning', async () => {
  const file = csv(
    'Tools,,',
    'saw,pc,12.5',
    'awl,pc,3.25',
    ',,15.75',
    'Rope,,',
    'jute,m,8.1',
    'hemp,m,9.15',
    ',,17.25',
  );
  expect(await judged(file)).toEqual({
    aside: [5, 9],
    warnings: [expect.stringMatching(/"Tools" on line 2.*heading of a group\. So may 1 other row/)],
  });
});

test.each([
  ["a survey's questions", ['Who?,When?,How many?', '{q:a},{q:b},{q:c}'], [2, 3]],
  ['its names, worded again', ['Who,Day,How many?', '{q:a},{q:b},{q:c}'], [2, 3]],
  ['its names in another order, which head a second table', ['Who,N,Day'], [2, 3, 4, 5]],
  ['one unit for all columns', [',,tonnes'], [2]],
  ['a row of data with one bad value', ['Ann,pending,4'], []],
  ['a row of data with no values', ['Ann,n/a,unknown'], []],
])('under the header, %s', async (_, rows, aside) => {
  const data = ['Bo,2025-01-02,3', 'Cy,2025-01-03,7', 'Di,2025-01-09,5'];
  const warnings = aside.length > 0 ? [expect.stringMatching(/^Under the header|^No row fits/)] : [];
  expect(await judged(['who,day,n', ...rows, ...data].join('\n'))).toMatchObject({
    aside,
    warnings: expect.arrayContaining(warnings),
  });
});

test('a header that is there twice is a repeat, and needs no warning', async () => {
  const { records, warnings } = await read('crop,May,June\ncrop,May,June\nrye,4,5\noats,6,2\n', ['crop']);
  expect(records[0]._error).toBe('repeats the header');
  expect(warnings.join()).not.toContain('Under the header');
});

test('a unit is known from the rows above the footnotes', async () => {
  const file = 'crop,May,June\n,tonnes,\nrye,4,5\noats,6,2\nhops,1,9\n\n1,Provisional,\n';
  expect((await judged(file)).aside).toContain(2);
});

test('notes that are spread over the cells above a table are not its header', async () => {
  const notes = ['checked by,the,,night shift', 'see,also,,'];
  const data = ['Bo,3,red,2025-01-02', 'Cy,7,blue,2025-01-03', 'Di,5,red,2025-01-09'];
  const { names, cells } = await read([...notes, 'Who,Size,Team,Day', ...data].join('\n'));
  expect([names, cells.length]).toEqual([['Who', 'Size', 'Team', 'Day'], 3]);
});

describe('notes under a table', () => {
  const rows = [
    ['Ward', 'Beds'],
    ['Ash', 31],
    ['Elm', 8],
  ];

  test.each([
    [
      [[], ['Provisional'], ['Counted in March']],
      [5, 6],
    ],
    [
      [['Source: own count'], ['* rounded']],
      [4, 5],
    ],
    [[['Yew']], []],
  ])('%j', async (below, aside) => {
    const all = [...rows, ...below];
    for (const file of [workbook({ S: all }), all.map(([a = '', b = '']) => `${a},${b}`).join('\n')])
      expect(await judged(file)).toEqual({ aside, warnings: [] });
  });
});

test('a plain CSV is read where it lies, in one query, although cells are blank', async () => {
  const rows = Array.from(
    { length: 9000 },
    (_, at) => `${at + 1},p${at},${at % 7 ? 'pc' : ''},${(at * 37) % 91}.50`,
  );
  const queries = vi.spyOn(duckdb, 'all');
  await read(['id,item,unit,amount', ...rows].join('\n'));
  const reads = queries.mock.calls.map(([sql]) => sql).filter((sql) => sql.includes('read_csv'));
  queries.mockRestore();
  expect(reads).toEqual([expect.stringContaining('null_padding = false')]);
});
