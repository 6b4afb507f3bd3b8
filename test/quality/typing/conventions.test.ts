import { describe, expect, test } from 'vitest';
import type { Cell } from '../../../shared/base/columns.ts';
import { settle } from './read-cells.ts';

type Column = { type: string; cells: Cell[] };
const of =
  (type: string) =>
  (...cells: Cell[]): Column => ({ type, cells });
const [amounts, integers, dates] = [of('decimal(12,3)'), of('integer'), of('date')];
const times = (count: number, cell: string): string[] => Array(count).fill(cell);

describe('the decimal mark', () => {
  test.each<[string, Record<string, Column>, string | undefined]>([
    ['whole numbers show nothing', { a: amounts('1', '20', null, 'N/A') }, undefined],
    ['a lone point is no cause for doubt', { a: amounts('1.234'), b: integers('1.000') }, undefined],
    ['plain fractions', { a: amounts('1.234', '12.50') }, '.'],
    ['both separators', { a: amounts('1,234', '$1,234.50') }, '.'],
    ['two commas', { a: amounts('1,234', '1,234,567') }, '.'],
    ['two points', { a: amounts('1.234', '1.234.567') }, ','],
    ['a leading zero', { a: amounts('1,234', '0,234') }, ','],
    ['an exponent', { a: amounts('1.234', '1,234E+03') }, ','],
    ['the last line', { a: amounts(...times(3000, '1.234'), '1.234,5') }, ','],
    ['one value among few', { a: amounts('1.250', '2.500', '1,5') }, ','],
    ['another column', { a: amounts('1,234'), b: amounts('2,50 €') }, ','],
    ['an integer, which cannot be 1.234', { a: integers('1,000', '1,234') }, '.'],
    ['junk shows nothing', { a: amounts('1.250', 'a,b', '1,2,3'), b: integers('2,7') }, undefined],
    ['one bad integer shows nothing', { a: amounts('1.250'), b: integers('2.125') }, undefined],
    ['one stray comma', { a: amounts('1.50', '2.50', '1.250', '3,5') }, '.'],
    ['one stray point', { a: amounts('1,50', '2,50', '1,250', '3.5') }, ','],
    ['a stray against integers', { a: amounts('3,5'), b: integers('1,234', '2,345', '1,000') }, '.'],
    ['a tie with nothing at stake', { a: amounts('1.5', '2,5') }, '.'],
  ])('%s', async (_, columns, decimal) => {
    expect(await settle(columns)).toEqual({ decimal });
  });

  test('a file that fits both is refused, with all that is needed to settle it', async () => {
    expect(await settle({ 'Net "A"': amounts('5', '1,234', '2,345') })).toBe(
      `"1,234" (column Net "A", line 3) could be 1234 or 1.234. Set decimal: "." or decimal: "," in the source's config.`,
    );
  });

  test.each<[string, Record<string, Column>, string]>([
    ['1,000 is whole either way', { a: integers('1,000') }, 'could be 1000 or 1.'],
    ['integers look grouped by points', { a: integers('1.000', '1.234', '2.345') }, 'could be 1234 or 1.234'],
    [
      'a stray point does not outweigh them',
      { a: integers('1.000', '1.234', '2.345'), b: amounts('1.5') },
      '1234',
    ],
    [
      'one comma would make thousands of many',
      { a: amounts(...times(9, '1.250'), '1,5') },
      '"1,5" (column a, line 11)',
    ],
    ['one point would', { a: amounts(...times(9, '1,250'), '1.5') }, 'could be 1250 or 1.25'],
    ['the marks are mixed', { a: amounts('1.5', '2.5', '3.5', '1,5', '2,5', '1.250') }, 'both marks'],
  ])('a file is refused if %s', async (_, columns, reason) => {
    expect(await settle(columns)).toContain(reason);
  });
});

describe('the order of day and month', () => {
  test.each<[string, Record<string, Column>, string | undefined]>([
    ['ISO dates and named months show nothing', { a: dates('2024-01-02', '2-Jun-06', 'NULL') }, undefined],
    ['both readings agree', { a: dates('05/05/2024', '1/01/24') }, undefined],
    ['the last line', { a: dates(...times(3000, '01/02/2024'), '13.02.2024') }, 'dmy'],
    ['another column', { a: dates('1-12-2024'), b: of('timestamp')('Tue 2/13/24 9:30 PM') }, 'mdy'],
    [
      'impossible dates show nothing',
      { a: dates('1/2/24', '2/13/24', '31/02/2024', '31/04/24', '99/1/24') },
      'mdy',
    ],
    ['one stray', { a: dates('13/02/2024', '14/02/2024', '01/02/2024', '02/13/2024') }, 'dmy'],
    [
      'one stray in a hundred',
      { a: dates(...times(300, '13/02/24'), ...times(3, '02/13/24'), '1/2/24') },
      'dmy',
    ],
  ])('%s', async (_, columns, dateOrder) => {
    expect(await settle(columns)).toEqual({ dateOrder });
  });

  test('a file that fits both is refused, with all that is needed to settle it', async () => {
    expect(await settle({ due: dates('1/1/25', '3/4/25') })).toBe(
      `"3/4/25" (column due, line 3) could be 3 April or 4 March. Set date_order: dmy or date_order: mdy in the source's config.`,
    );
  });

  test.each<[string, Record<string, Column>]>([
    ['as many say one as the other', { a: dates('13/02/2024', '02/13/2024') }],
    ['a fair share disagrees', { a: dates(...times(20, '13/02/24'), ...times(5, '02/13/24'), '1/2/24') }],
    ['a column has its own', { a: dates(...times(200, '13/02/24')), b: dates('02/13/24', '1/2/24') }],
  ])('a file is refused if %s', async (_, columns) => {
    expect(await settle(columns)).toMatch(
      /both orders: "13\/02.*line 2\) puts the day first, "02\/13.*date_order/,
    );
  });
});

test('nothing is asked of a file that the config or a format settles', async () => {
  const columns = { a: amounts('1,234'), b: dates('1/2/24') };
  expect(await settle(columns)).toMatch(/decimal: .*date_order: /);
  expect(await settle(columns, { config: { decimal: ',', date_order: 'dmy' } })).toEqual({});
  expect(
    await settle({ a: { ...columns.a, format: '1.234,56' }, b: { ...columns.b, format: '%d/%m/%y' } }),
  ).toEqual({});
});

test('malformed rows, strings and null values are no evidence', async () => {
  const columns = { a: dates('1/2/24', '13/2/24', '31/12/9999'), b: of('string')('13/2/24') };
  const file = { errors: [null, 'too many cells'], config: { null_values: ['31/12/9999'] } };
  expect(await settle(columns, file)).toContain('could be 1 February or 2 January');
});

describe('a year of two digits', () => {
  test.each([
    [['25-01-13', '25-02-28'], 'could have its year first or last. Set date_order: dmy or date_order: ymd'],
    [['13.01.25', ...times(9, '14.01.25'), '31.04.25'], 'first or last'],
    [['05/05/24'], 'dmy, date_order: mdy or date_order: ymd'],
  ])('is ambiguous in %j', async (cells, reason) => {
    expect(await settle({ a: dates(...cells) })).toContain(reason);
  });

  test.each([
    [['98-12-30', '99-12-31', '01-02-03'], 'ymd'],
    [['25-01-13', '25-01-99'], 'dmy'],
    [['25-01-13', '3-01-13'], 'dmy'],
    [['01/02/25', '01/13/25'], 'mdy'],
  ])('is settled in %j', async (cells, dateOrder) => {
    expect(await settle({ a: dates(...cells) })).toEqual({ dateOrder });
  });
});

test('1.250 is ambiguous where the file looks European, unless another number decides', async () => {
  const readAs = 'CSV, UTF-8, semicolons';
  expect(await settle({ a: amounts('1.255') }, { readAs })).toContain(
    '1255 or 1.255, in a file with semicolons',
  );
  expect(await settle({ a: integers('12.000') }, { readAs })).toContain('12000 or 12,');
  expect(await settle({ a: amounts('1.255'), b: dates('13.01.2025') })).toContain('with dates such as');
  expect(await settle({ a: amounts('1.255 €') })).toContain('euro signs');
  expect(await settle({ a: amounts('1.250', '980') })).toContain('with "980" on line 3');
  expect(await settle({ a: amounts('1.255', '980') })).toEqual({});
  expect(await settle({ a: amounts('1.250', '0.125') }, { readAs })).toEqual({ decimal: '.' });
  expect(await settle({ a: amounts('1.250', '12 руб.', '2,5') }, { readAs })).toEqual({ decimal: ',' });
});

test('a month that means two things is known by the months around it', async () => {
  expect(await settle({ a: dates('3 listopada 2025') })).toEqual({});
  expect(await settle({ a: dates('3 listopada 2025', '3 grudnia 2025') })).toEqual({
    months: { listopada: 11, grudnia: 12 },
  });
});
