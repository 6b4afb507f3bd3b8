import fc from 'fast-check';
import { expect, test } from 'vitest';
import { read } from '../../intake/files/reader.ts';
import { invalid, readCells } from './read-cells.ts';

const samples = {
  string: {
    canonical: ['a', 'a b', 'x,y', '"q"', 'a\nb', 'aüb'],
    other: [' a', 'a ', 'a\u00a0', '\ufeffa', ' '],
  },
  integer: { canonical: ['7', '-07', '99999999999'], other: ['7.0', '1e3', '+7', '0x10', '1_0', 'n/a'] },
  'decimal(4,2)': { canonical: ['1.5', '-99.99', '7'], other: ['1.005', '100', '1,5', '5e-9', '.5', '$1'] },
  double: { canonical: ['1.25', '-3'], other: ['nan', 'inf', '1e400', '1,5'] },
  boolean: { canonical: ['true', 'false'], other: ['yes', 'TRUE', '1'] },
  date: {
    canonical: ['2025-01-31', '2025-02-30'],
    other: ['25-1-3', 'infinity', '2025-01-31T23:00:00-05:00'],
  },
  timestamp: {
    canonical: ['2025-01-31', '2025-01-31 09:30:00', '2025-01-31T09:30:00.000900Z'],
    other: ['2025-01-31 09:30:00+02:00', '2025-01-31 24:00:00', 'epoch'],
  },
};
const types = Object.keys(samples);
const fields = types.map((type, at) => ({ name: `f${at}`, type }));

test('a column is canonical exactly when no cell is otherwise, and a cast then reads it as the patterns do', async () => {
  const column = (type) =>
    fc.record({
      usual: fc.array(fc.constantFrom('', ...samples[type].canonical), { minLength: 1, maxLength: 4 }),
      odd: fc.option(fc.tuple(fc.nat(149), fc.constantFrom(...samples[type].other)), { freq: 2 }),
    });
  const file = fc.record({
    columns: fc.tuple(...types.map(column)),
    newline: fc.constantFrom('\n', '\r\n'),
    quotesAll: fc.boolean(),
    hasGap: fc.boolean(),
  });
  // Every other spelling is tried, bare and in quotes.
  const examples = [0, 1, 2, 3, 4, 5].flatMap((at) =>
    [false, true].map((quotesAll) => {
      const columns = Object.values(samples).map(({ canonical, other }) => ({
        usual: canonical,
        odd: [70, other[at % other.length]],
      }));
      return [{ columns, quotesAll, newline: '\n', hasGap: false }];
    }),
  );
  await fc.assert(
    fc.asyncProperty(file, async ({ columns, newline, quotesAll, hasGap }) => {
      const quoted = (cell) => (quotesAll || /[",\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
      const lines = Array.from({ length: 150 }, (_, row) =>
        [
          ...columns.map(({ usual, odd }) => (odd?.[0] === row ? odd[1] : usual[row % usual.length])),
          `k${row}`,
        ]
          .map(quoted)
          .join(),
      );
      if (hasGap) lines.splice(100, 0, '');
      const reading = await read(
        [[...fields.map(({ name }) => name), 'key'].join(), ...lines].join(newline),
        fields,
      );

      for (const [at, type] of types.entries()) {
        const { canonicalAs } = reading.columns[at];
        expect(canonicalAs).toBe(columns[at].odd ? undefined : type);
        if (!canonicalAs) continue;
        const cells = [...new Set(reading.cells.map((row) => row[at]))];
        expect(await readCells(cells, { type, canonicalAs })).toEqual(await readCells(cells, { type }));
      }
    }),
    { seed: 5, numRuns: examples.length + 10, examples },
  );
});

test.each([
  ['another type', '1.005', { type: 'decimal(4,2)', canonicalAs: 'decimal(6,3)' }, '1.01 (rounded)'],
  ['a decimal comma', '1.25', { type: 'decimal(9,2)', config: { decimal: ',' } }, invalid],
  [
    'a decimal comma that the file showed',
    '1.250',
    { type: 'double', conventions: { decimal: ',' } },
    '1250',
  ],
  ['null_values', '-999', { type: 'integer', config: { null_values: ['-999'] } }, null],
  ['a format', '2025-01-02', { type: 'date', format: '%Y-%d-%m' }, '2025-02-01'],
  ['case', 'in', { type: 'string', case: 'upper' }, 'IN'],
  [
    'a time zone',
    '2025-01-31 09:30:00',
    { type: 'timestamp', config: { timezone: 'Europe/Berlin' } },
    '2025-01-31T08:30:00Z',
  ],
])('canonical text is still read under %s', async (_, cell, reading, expected) => {
  expect(await readCells([cell], { canonicalAs: reading.type, ...reading })).toEqual([expected]);
});
