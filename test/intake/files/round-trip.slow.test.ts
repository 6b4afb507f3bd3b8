import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { read } from './reader.ts';
import { workbook } from './workbook.ts';

const names = ['order_id', 'größe', 'unit_price', 'note'];
const pieces = [
  'x',
  '7',
  '1,5',
  ' ',
  ',',
  ';',
  '\t',
  '|',
  '"',
  '""',
  "'",
  '\\',
  '\n',
  '\r\n',
  '\r',
  'ü',
  '€',
  '#',
];
const cell = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 4 });
const tables = fc.integer({ min: 1, max: 4 }).chain((width) =>
  fc.record({
    fields: fc.shuffledSubarray(names, { minLength: width, maxLength: width }),
    rows: fc.array(
      fc.array(cell, { minLength: width, maxLength: width }).filter((cells) => cells.join('').trim() !== ''),
      { maxLength: 90, size: 'medium' },
    ),
  }),
);
const sometimes = fc.constantFrom(false, false, true);
const dialects = fc.record({
  delimiter: fc.constantFrom(',', ';', '\t', '|'),
  newlines: fc.constantFrom(['\n'], ['\r\n'], ['\r'], ['\n', '\r\n']),
  encoding: fc.constantFrom('utf8', 'utf8', 'cp1252', 'utf16le', 'utf16be'),
  bom: fc.boolean(),
  quoteAll: fc.boolean(),
  lastNewline: fc.boolean(),
  sepLine: sometimes,
  title: sometimes,
  gaps: sometimes,
  trailing: sometimes,
  gzip: sometimes,
  // Chunks are no longer than the row limit, so a low one puts their ends everywhere.
  rowBytes: fc.constantFrom(211, 2 ** 20),
});

const asCells = (cells: string[]) => cells.map((text) => text || null);

test('a table reads back from any dialect, with each row on its line', async () => {
  const property = fc.asyncProperty(tables, dialects, async ({ fields, rows }, dialect) => {
    const { delimiter, newlines } = dialect;
    const quoted = (text) =>
      dialect.quoteAll || /["\r\n]/.test(text) || text.includes(delimiter)
        ? `"${text.replaceAll('"', '""')}"`
        : text;
    const written = (cells) => cells.map(quoted).join(delimiter) + (dialect.trailing ? delimiter : '');
    const lines = dialect.title ? ['Export of 3 May', ''] : [];
    lines.push(
      written(fields.map((name) => name.replace('_', ' ').replace(/^./, (first) => first.toUpperCase()))),
    );
    const expected = rows.map((cells, index) => {
      // Below a gap, a row of words alone could be the header of a second table.
      if (dialect.gaps && index % 5 === 2 && /\d/.test(cells.join()))
        lines.push(index % 2 ? '' : delimiter.repeat(fields.length - 1));
      return [lines.push(written(cells)), ...asCells(cells)];
    });
    if (dialect.sepLine) lines.unshift(`sep=${delimiter}`);
    if (dialect.lastNewline) lines.push('');
    const text = lines.reduce((all, line, index) => all + newlines[index % newlines.length] + line);
    const bytes = iconv.encode(text, dialect.encoding, { addBOM: dialect.bom });

    const limits = { rowBytes: dialect.rowBytes };
    const reading = await read(dialect.gzip ? gzipSync(bytes) : bytes, fields.toSorted(), { limits });
    expect(reading.names).toEqual(fields);
    expect(reading.lines).toEqual(expected);
  });
  await fc.assert(property, { seed: 3, numRuns: Number(process.env.N ?? 120) });
});

test('a table gives the same cells as JSON Lines, a JSON array and xlsx', async () => {
  const property = fc.asyncProperty(tables, async ({ fields, rows }) => {
    const records = rows.map((cells) => Object.fromEntries(fields.map((name, at) => [name, cells[at]])));
    const files = [JSON.stringify(records, null, 2), workbook({ S: [fields, ...rows] })];
    if (rows.length > 0) files.push(records.map((record) => JSON.stringify(record)).join('\n'));
    for (const file of files) expect((await read(file, fields)).cells).toEqual(rows.map(asCells));
  });
  await fc.assert(property, { seed: 3, numRuns: 25 });
});

test('whatever the text, DuckDB finds the rows that the scan counted, on rising lines', async () => {
  const junk = fc.string({
    unit: fc.constantFrom(...pieces, ',', '\n', '1,2\n'),
    maxLength: 40,
    size: 'max',
  });
  const property = fc.asyncProperty(junk, async (text) => {
    const lines = (await read(`a,b\n${'1,2\n'.repeat(120)}${text}`, ['a', 'b'])).lines.map(([line]) => line);
    expect(lines).toEqual([...new Set(lines)].sort((a, b) => a - b));
  });
  await fc.assert(property, { seed: 3, numRuns: Number(process.env.N ?? 50) });
});
