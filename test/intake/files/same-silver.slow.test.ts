import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { literalRows, text } from '../../../shared/base/quote.ts';
import { duckdb } from '../../support/duckdb.ts';
import { source, TestProject } from '../../support/project.ts';
import { workbook } from './workbook.ts';

const columns = [
  { name: 'order_id', type: 'string' },
  { name: 'note', type: 'string' },
  { name: 'amount', type: 'decimal(12,2)' },
  { name: 'sold_on', type: 'date' },
  { name: 'seen_at', type: 'timestamp' },
  { name: 'paid', type: 'boolean' },
] as const;
const names = columns.map(({ name }) => name);
const definition = source('t', columns.map(({ name, type }) => `${name}:${type}`).join(' '));

const orNull = (arbitrary) => fc.option(arbitrary, { freq: 6 });
const moments = fc
  .integer({ min: 0, max: 2 ** 31 - 1 })
  .map((seconds) => new Date(seconds * 1000).toISOString().replace('.000', ''));
/** Rows as silver gives them. */
const tables = fc.array(
  fc.tuple(
    fc.nat(999).map((id) => String(id).padStart(4, '0')),
    orNull(fc.constantFrom('Köln', '5 €', 'a,b;c|d', 'say "so"', 'two\nlines', 'N/A', '“x”')),
    orNull(
      fc
        .integer({ min: -1e9, max: 1e9 })
        .filter(Boolean)
        .map((cents) => (cents / 100).toFixed(2)),
    ),
    orNull(moments.map((moment) => moment.slice(0, 10))),
    orNull(moments),
    orNull(fc.constantFrom('true', 'false')),
  ),
  { minLength: 1, maxLength: 5 },
);

const grouped = (amount, thousands, mark) =>
  amount.replace('.', mark).replace(/\B(?=(\d{3})+\D)/g, thousands);
const dialects = fc.record({
  delimiter: fc.constantFrom(',', ';', '\t', '|'),
  newlines: fc.constantFrom(['\n'], ['\r\n'], ['\r'], ['\n', '\r\n']),
  encoding: fc.constantFrom('utf8', 'cp1252', 'utf16le', 'utf16be'),
  order: fc.shuffledSubarray([...names.keys()], { minLength: names.length }),
  extras: fc.subarray(['bom', 'sep', 'title', 'gap', 'trailing', 'gzip', 'capitals']),
  nothing: fc.constantFrom('', 'NULL', 'N/A', '#N/A'),
  amount: fc.constantFrom(
    (amount) => amount,
    (amount) => `${grouped(amount, '.', ',')} €`,
    (amount) => `$${grouped(amount, ',', '.')}`.replace(/^\$-(.*)/, '($$$1)'),
    (amount) => grouped(amount, ' ', ',').replace(/^-(.*)/, '$1-'),
    (amount) => Number(amount).toExponential(),
  ),
  date: fc.constantFrom('$1-$2-$3', '$3.$2.$1', '$2/$3/$1', '$1$2$3'),
  time: fc.constantFrom(
    (moment) => moment,
    (moment) => moment.replace('T', ' ').replace('Z', ''),
    (moment) => `${new Date(Date.parse(moment) + 19_800_000).toISOString().slice(0, 19)}+05:30`,
  ),
  truth: fc.constantFrom(['TRUE', 'FALSE'], ['yes', 'no'], ['1', '0']),
});

function saved(rows, { delimiter, newlines, encoding, order, extras, nothing, ...spell }) {
  const has = (extra) => extras.includes(extra);
  const spellings = [
    String,
    String,
    spell.amount,
    (day) => day.replace(/(.+)-(.+)-(.+)/, spell.date),
    spell.time,
    (paid) => spell.truth[Number(paid === 'false')],
  ];
  const quoted = (cell) =>
    /["\n]/.test(cell) || cell.includes(delimiter) ? `"${cell.replaceAll('"', '""')}"` : cell;
  const line = (cells) =>
    order.map((at) => quoted(cells[at])).join(delimiter) + (has('trailing') ? delimiter : '');
  const lines = [
    ...(has('sep') ? [`sep=${delimiter}`] : []),
    ...(has('title') ? ['Orders, March', ''] : []),
    line(names.map((name) => (has('capitals') ? name.replace('_', ' ').toUpperCase() : name))),
    ...rows.flatMap((cells) => [
      line(cells.map((cell, at) => (cell === null ? (at > 1 ? nothing : '') : spellings[at](cell)))),
      ...(has('gap') ? [''] : []),
    ]),
  ];
  const bytes = iconv.encode(
    lines.map((each, at) => each + newlines[at % newlines.length]).join(''),
    encoding,
    { addBOM: has('bom') },
  );
  return has('gzip') ? gzipSync(bytes) : bytes;
}

/** Lands all the files at once, and gives for each its rows in silver, or why it was refused. */
async function outcomes(files: (string | Buffer)[]) {
  const project = new TestProject({ 'sources/t.yaml': definition });
  for (const [at, bytes] of files.entries()) await project.store.put(`landing/t/${at}`, Buffer.from(bytes));
  const { problems } = await project.run();
  const rows = await project.rows(`SELECT _file, ${names} FROM silver.t ORDER BY _line`);
  return files.map(
    (_, at) =>
      problems.find((problem) => problem.includes(` ${at} was refused`)) ??
      rows.filter(([file]) => file === String(at)).map((cells) => cells.slice(1)),
  );
}

test('random tables in random dialects reach silver unchanged, unless the order of day and month is open', async () => {
  const cases = fc.sample(fc.tuple(tables, dialects), { seed: 3, numRuns: 40 });
  const expected = cases.map(([rows, { date }]) => {
    const days = rows.flatMap((cells) => (cells[3] ? [cells[3].split('-').map(Number)] : []));
    const isOpen =
      !date.startsWith('$1') &&
      days.every(([, , day]) => day <= 12) &&
      days.some(([, month, day]) => day !== month);
    return isOpen ? expect.stringMatching(/column sold_on.*date_order/) : rows;
  });
  expect(await outcomes(cases.map(([rows, dialect]) => saved(rows, dialect)))).toEqual(expected);
});

test('the same rows as JSON Lines, a JSON array, Parquet and xlsx give the same silver', async () => {
  const rows = fc.sample(tables, { seed: 3, numRuns: 5 }).flat();
  const records = rows.map(([order_id, note, amount, sold_on, seen_at, paid]) => ({
    order_id,
    note,
    amount: amount && Number(amount),
    sold_on,
    seen_at,
    paid: paid && paid === 'true',
  }));
  const serial = (moment, format) => moment && { value: Date.parse(moment) / 86_400_000 + 25_569, format };
  const sheet = records.map((row) => [
    row.order_id,
    row.note,
    row.amount,
    serial(row.sold_on, 14),
    serial(row.seen_at, 22),
    row.paid === null ? null : { xml: `t="b"><v>${Number(row.paid)}</v>` },
  ]);
  const path = duckdb.scratchPath();
  await duckdb.run(`COPY (${literalRows(columns, rows)}) TO ${text(path)} (FORMAT parquet)`);
  const parquet = readFileSync(path);

  const lines = records.map((record) => JSON.stringify(record)).join('\n');
  const files = [
    lines,
    gzipSync(lines),
    JSON.stringify(records, null, 2),
    parquet,
    workbook({ Orders: [names, ...sheet] }),
  ];
  expect(await outcomes(files)).toEqual(files.map(() => rows));
});
