import fc from 'fast-check';
import { expect, test } from 'vitest';
import { read } from '../reader.ts';
import { workbook } from '../workbook.ts';

const items = fc.array(
  fc.record({ units: fc.integer({ min: 1, max: 400 }), cents: fc.integer({ min: -9_000, max: 900_000 }) }),
  { minLength: 1, maxLength: 14, size: 'max' },
);
const reports = fc.record({
  // Regions hold depots, which hold items.
  regions: fc.array(fc.array(items, { minLength: 1, maxLength: 4 }), { minLength: 2, maxLength: 4 }),
  preamble: fc.subarray([
    ['Stock by region, depot and item'],
    ['Printed:', '2025-03-31'],
    ['User:', 'batch'],
    [],
  ]),
  twoRowHeader: fc.boolean(),
  levels: fc.subarray(['depot', 'region', 'grand']),
  label: fc.constantFrom(null, 'Total', 'Razem', '小計', '*'),
  gapAfterRegion: fc.boolean(),
  notes: fc.constantFrom(
    [],
    [[], ['Provisional figures']],
    [['Source: stock count'], ['* Goods in transit are left out.']],
  ),
  format: fc.constantFrom('xlsx', 'merged xlsx', 'commas', 'semicolons', 'padded'),
  declared: fc.boolean(),
});

/** A report's rows and merged ranges, and the line and cells of each row of data in it. */
function laidOut({ regions, preamble, twoRowHeader, levels, label, gapAfterRegion, notes, format }) {
  const header = twoRowHeader
    ? [
        ['Region', 'Depot', 'Item', 'Stock', null],
        [null, null, null, 'Units', 'Value'],
      ]
    : [['Region', 'Depot', 'Item', 'Stock units', 'Stock value']];
  const rows = [...preamble, ...header];
  const [merges, data] = [[], []];
  const total = (level, names, members) => {
    const sum = (key) => members.reduce((all, member) => all + member[key], 0);
    if (levels.includes(level)) rows.push([...names, sum('units'), sum('cents') / 100]);
  };
  for (const [r, depots] of regions.entries()) {
    const region = `Region ${'ABCD'[r]}`;
    for (const [d, members] of depots.entries()) {
      const depot = `Depot ${'wxyz'[d]}`;
      const top = rows.length + 1;
      for (const [i, { units, cents }] of members.entries()) {
        const cells = [region, depot, `item-${i}`, units, cents / 100];
        data.push([
          rows.push(format === 'merged xlsx' && i > 0 ? [null, null, ...cells.slice(2)] : cells),
          ...cells,
        ]);
      }
      if (format === 'merged xlsx' && members.length > 1)
        merges.push(`A${top}:A${rows.length}`, `B${top}:B${rows.length}`);
      total('depot', [label ?? region, depot, null], members);
    }
    total('region', [label ?? region, null, null], depots.flat());
    if (gapAfterRegion) rows.push([]);
  }
  total('grand', [label, null, null], regions.flat(2));
  return { rows: [...rows, ...notes], merges, data };
}

function written(rows, merges, format) {
  if (format.endsWith('xlsx')) return workbook({ S: rows }, { merges });
  const delimiter = format === 'semicolons' ? ';' : ',';
  const cell = (value, at) => {
    if (typeof value !== 'number') return value?.includes(delimiter) ? `"${value}"` : (value ?? '');
    return value.toLocaleString(delimiter === ';' ? 'de' : 'en', {
      useGrouping: delimiter === ';',
      minimumFractionDigits: at === 4 ? 2 : 0,
    });
  };
  const padded = (cells) => (format === 'padded' ? Array.from({ length: 5 }, (_, at) => cells[at]) : cells);
  return rows.map((cells) => padded(cells).map(cell).join(delimiter)).join('\r\n');
}

test('a report gives its rows of data, and no others', async () => {
  const names = ['region', 'depot', 'item', 'stock_units', 'stock_value'];
  const property = fc.asyncProperty(reports, async (report) => {
    const { rows, merges, data } = laidOut(report);
    const reading = await read(written(rows, merges, report.format), report.declared ? names : []);
    const number = (text) =>
      Number(report.format === 'semicolons' ? text.replaceAll('.', '').replace(',', '.') : text);
    const loaded = reading.lines.filter((line) => line.length === 6);
    expect(reading.names.map((name) => name.toLowerCase())).toEqual(names);
    expect(loaded.map((line) => [...line.slice(0, 4), ...line.slice(4).map(number)])).toEqual(data);
  });
  await fc.assert(property, { seed: 16, numRuns: Number(process.env.N ?? 60), endOnFailure: true });
});
