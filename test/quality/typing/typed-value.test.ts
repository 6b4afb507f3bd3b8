import { expect, test } from 'vitest';
import { fieldSchema } from '../../../shared/catalog/field.ts';
import { formatProblem } from '../../../shared/catalog/field-format.ts';
import { all, invalid, readCells, spellings } from './read-cells.ts';

spellings('a string is trimmed and otherwise left alone', { type: 'string' }, [
  ...all('a b', 'a b', ' a b ', '\ta b\r\n', '\u00a0a b\u3000', '\ufeffa b\u200b', 'a b\0'),
  ...all(null, null, '', '  ', '\u00a0\t'),
  ...['007', '12345678901234567891', 'NULL', 'N/A', 'é', 'a\nb', "it's", '😀'].flatMap((cell) =>
    all(cell, cell),
  ),
]);
spellings(
  'a string takes the case asked for',
  { type: 'string', case: 'upper' },
  all('ÉA-1', ' éa-1', 'Éa-1'),
);
spellings('or the other case', { type: 'string', case: 'lower' }, all('éa-1', 'ÉA-1 '));

spellings('booleans', { type: 'boolean' }, [
  ...all('true', 'true', 'TRUE', ' True ', 't', 'Yes', 'Y', 'on', '1', '1.0'),
  ...all('false', 'false', 'FALSE', 'F', 'no', 'N', 'OFF', '0', '0.0'),
  ...all(invalid, '2', '-1', 'maybe', 'yes no', '10'),
]);
spellings('a boolean with its own words', { type: 'boolean', format: 'Ja/Nein' }, [
  ['JA', 'true'],
  [' nein', 'false'],
  ['true', invalid],
]);

for (const type of ['integer', 'long', 'double', 'decimal(9,2)', 'boolean', 'date', 'timestamp']) {
  spellings(`words for null, and words that are not, in a ${type}`, { type }, [
    ...all(null, null, '', ' ', 'NULL', 'null', ' N/A ', 'n/a', '#N/A', 'NA', 'None', '\\N'),
    ...all(
      invalid,
      'nan',
      'NaN',
      'inf',
      'infinity',
      '-Infinity',
      'epoch',
      'today',
      '#DIV/0!',
      '-',
      '.',
      'e5',
    ),
  ]);
}

test("a source's null values hold in any field, even where they would be valid", async () => {
  const config = { null_values: ['-999.999', '9999-12-31', "(it's) ?"] };
  expect(await readCells(["(it's) ?", ' -999.999', 'x'], { type: 'string', config })).toEqual([
    null,
    null,
    'x',
  ]);
  expect(await readCells(['-999.999', '-9991999'], { type: 'decimal(9,2)', config })).toEqual([
    null,
    '-9991999.00',
  ]);
  expect(await readCells(['9999-12-31'], { type: 'date', config })).toEqual([null]);
});

test('a cell from a typed file is read plainly, whatever the source says of text', async () => {
  const typed = { plain: true, config: { decimal: ',', timezone: 'Asia/Tokyo' } } as const;
  expect(await readCells(['1.234', '1e-7', '1.5e+21'], { ...typed, type: 'decimal(30,3)' })).toEqual([
    '1.234',
    '0.000 (rounded)',
    '1500000000000000000000.000',
  ]);
  expect(await readCells(['2025-01-31'], { ...typed, type: 'date', format: '%d.%m.%Y' })).toEqual([
    '2025-01-31',
  ]);
  expect(await readCells(['true'], { ...typed, type: 'boolean', format: 'ja/nein' })).toEqual(['true']);
  expect(
    await readCells(['86400', '2025-01-31T09:30:00Z'], {
      ...typed,
      type: 'timestamp',
      format: 'unix_seconds',
    }),
  ).toEqual(['1970-01-02T00:00:00Z', '2025-01-31T09:30:00Z']);
});

test.each([
  ['string', '%Y', 'takes no format'],
  ['boolean', 'yes', 'ja/nein'],
  ['boolean', 'x/X', 'ja/nein'],
  ['double', '#,##0.00', '"1.234,56"'],
  ['date', 'dd/MM/yyyy', '%d/%m/%Y'],
  ['date', '', 'unix_seconds'],
  ['date', '%Y-%m-%Q', '%Q is not one of'],
  ['date', '%Y-%m-%', '% is not one of'],
  ['date', '%d/%m', 'needs a year'],
  ['date', '%Y-%m-%m', 'month twice'],
  ['timestamp', '%Y-%m-%d %I:%M', '%I and %p'],
  ['timestamp', '%Y-%m-%d %M', 'not the hour'],
])('a %s cannot have the format "%s"', (type, format, problem) => {
  expect(formatProblem(fieldSchema.parse({ name: 'x', type, format }))).toContain(problem);
});

test.each([
  ['string', undefined],
  ['boolean', 'J/N'],
  ['long', '1.234,56'],
  ['date', '%-d %B %Y'],
  ['timestamp', 'excel_serial'],
])('a %s can have the format %s', (type, format) => {
  expect(formatProblem(fieldSchema.parse({ name: 'x', type, format }))).toBeUndefined();
});
