import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { literalRows, text } from '../../../shared/base/quote.ts';
import { duckdb } from '../../support/duckdb.ts';
import { TestProject } from '../../support/project.ts';
import { workbook, zip } from './workbook.ts';

const fields = [
  { name: 'id', type: 'long' },
  { name: 'amount', type: 'decimal(30,3)' },
  { name: 'share', type: 'decimal(6,4)', format: 'percent' },
  { name: 'ratio', type: 'double' },
  { name: 'day', type: 'date' },
  { name: 'seen', type: 'timestamp' },
  { name: 'paid', type: 'boolean' },
  { name: 'code', type: 'string' },
] as const;
const names = fields.map(({ name }) => name);

const scaled = (units: bigint, places: number) => {
  const digits = String(units < 0n ? -units : units).padStart(places + 1, '0');
  return `${units < 0n ? '-' : ''}${digits.slice(0, -places)}.${digits.slice(-places)}`;
};
const moments = fc.integer({ min: 0, max: 4e12 }).map((ms) => new Date(ms).toISOString().replace('.000', ''));
const orNull = (arbitrary) => fc.option(arbitrary, { freq: 8 });
/** Rows as silver gives them, with values that a double or a careless cast would change. */
const silverRows = fc.tuple(
  fc.bigInt({ min: -(2n ** 63n) + 1n, max: 2n ** 63n - 1n }).map(String),
  orNull(fc.bigInt({ min: -(10n ** 29n), max: 10n ** 29n }).map((units) => scaled(units, 3))),
  orNull(fc.bigInt({ min: -20_000n, max: 20_000n }).map((units) => scaled(units, 4))),
  orNull(fc.integer({ min: 1, max: 1e6 }).map((n) => String(n + 1 / 3))),
  orNull(moments.map((moment) => moment.slice(0, 10))),
  orNull(moments),
  orNull(fc.constantFrom('true', 'false')),
  orNull(fc.constantFrom('007', '1e3', '1.250', 'Köln', 'a,"b"')),
);

/** As a person's export in some language would write them. */
function csv(rows, locale: string) {
  const long = new Intl.DateTimeFormat(locale, { dateStyle: 'long', timeZone: 'UTC' });
  const spellings = [
    String,
    (amount) => (amount.startsWith('-') ? `${amount.slice(1)} CR` : `${amount} DR`).replace('.', ','),
    (share) => `${scaled(BigInt(share.replace('.', '')), 2).replace('.', ',')} %`,
    (ratio) => ratio.replace('.', ','),
    (day) => long.format(new Date(day)),
    String,
    (paid) => (paid === 'true' ? 'yes' : 'no'),
    (code) => `"${code.replaceAll('"', '""')}"`,
  ];
  const lines = rows.map((cells) =>
    cells.map((cell, at) => (cell === null ? '' : spellings[at](cell))).join(';'),
  );
  return [names.join(';'), ...lines].join('\n');
}

/** Numbers are written from their digits, since JSON.stringify would round them. */
function jsonRecords(rows) {
  const literal = (cell, at) => (at < 4 || at === 6 ? cell : JSON.stringify(cell));
  return rows.map((cells) => `{${cells.map((cell, at) => `"${names[at]}": ${literal(cell, at)}`)}}`);
}

function xlsx(rows) {
  const number = (digits) => digits && { xml: `><v>${digits}</v>` };
  const serial = (moment, format) => moment && { value: Date.parse(moment) / 86_400_000 + 25_569, format };
  const cells = rows.map(([id, amount, share, ratio, day, seen, paid, code]) => [
    number(id),
    // A spreadsheet's number has 15 digits, so longer amounts and doubles are kept as text.
    amount,
    share && { value: share, format: 10 },
    ratio,
    serial(day, 14),
    serial(seen, 22),
    paid && { xml: `t="b"><v>${Number(paid === 'true')}</v>` },
    code,
  ]);
  return workbook({ S: [names, ...cells] });
}

test('the same values give the same silver through CSV, JSON, Parquet and xlsx, in any container', async () => {
  const rows = fc.sample(silverRows, { seed: 16, numRuns: 60 });
  const path = duckdb.scratchPath();
  await duckdb.run(`COPY (${literalRows(fields, rows)}) TO ${text(path)} (FORMAT parquet)`);
  const records = jsonRecords(rows);
  const files = {
    ...Object.fromEntries(
      ['de', 'fr', 'es', 'pl', 'hu'].map((locale) => [`${locale}.csv`, csv(rows, locale)]),
    ),
    'lines.json': records.join('\n'),
    'envelope.json': `{"count": 60, "data": [${records}]}`,
    'rows.parquet': readFileSync(path),
    'rows.xlsx': xlsx(rows),
    'parts.zip': zip({ 1: csv(rows.slice(0, 30), 'it'), 2: csv(rows.slice(30), 'nl') }),
  };
  const project = new TestProject({ 'sources/t.yaml': { name: 't', version: 'v1', type: 'file', fields } });
  for (const [name, content] of Object.entries(files))
    await project.store.put(`landing/t/${name}`, Buffer.from(content));
  await project.mustRun();
  const found = await project.rows(
    `SELECT _file, ${names.map((name) => `"${name}"`)} FROM silver.t ORDER BY _line`,
  );
  for (const name of Object.keys(files))
    expect(found.filter(([file]) => file === name)).toEqual(rows.map((cells) => [name, ...cells]));
});
