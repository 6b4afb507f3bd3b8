import { expect, test } from 'vitest';
import { source, TestProject } from '../../support/project.ts';
import { all, invalid, readCells, settle, spellings } from './read-cells.ts';

spellings('the year first', { type: 'date', config: { date_order: 'ymd' } }, [
  ...all(
    '2025-01-13',
    '25-01-13',
    '25/1/13',
    '25. 01. 13.',
    '25-Jan-13',
    '2025.01.13.',
    '13 Jan 2025',
    '13/01/2025',
  ),
  ['69-02-03', '1969-02-03'],
  ...all(invalid, '25-13-01', '25-02-30', '01/02/2025'),
]);
spellings('the year first, with a time', { type: 'timestamp', config: { date_order: 'ymd' } }, [
  ...all('2025-01-13T09:30:00Z', '25-01-13 09:30', '25-01-13T10:30+01:00', '2025. 01. 13. 9:30'),
]);
spellings('a short year with no order', { type: 'date' }, [...all(invalid, '25-01-13', '05/05/24')]);

spellings('percentages', { type: 'decimal(9,4)', format: 'percent' }, [
  ...all('0.1250', '12.5%', '12,5 %', '0.125', '125E-3'),
  ...all('-0.0500', '-5%', '(5%)'),
  ['.5%', '0.0050'],
  ['1,250.5%', '12.5050'],
  ['0.125%', '0.0013 (rounded)'],
  ...all(invalid, '12.5', '5%%', '%', '$5%', '1%2'),
]);
spellings('a percentage as a double', { type: 'double', format: 'percent' }, [['7%', '0.07']]);
spellings('a typed number is a fraction already', { type: 'double', format: 'percent', plain: true }, [
  ['1.5', '1.5'],
]);

spellings('sides in a ledger', { type: 'decimal(9,2)' }, [
  ...all('-1234.50', '1,234.50 CR', '1234.5Cr.', '$1.234,50 CR'),
  ...all('6.00', '6.00 DR', '6 dr', '6円', '6 руб.', '6.00 руб.', 'kr. 6,00'),
  ...all(invalid, '-5 CR', '(5) DR', '+5 CR', '5 CR DR', '5 IDR'),
]);
spellings('sides on a bank statement', { type: 'long', format: 'CR/DR' }, [
  ...all('5', '5 CR', '5'),
  ['5 DR', '-5'],
]);

test.each([
  [
    undefined,
    ['13. Mär. 2025', '13-Mrz-25', '13 mars 2025', '13 de marzo de 2025', '13 maart 2025', '13 марта 2025'],
  ],
  [undefined, ['2025. márc. 13.', '13. maaliskuuta 2025', '13 MARÇO 2025', '13 March 2025']],
  ['%d de %B de %Y', ['13 de marzo de 2025']],
])('months in other languages, with the format %s', async (format, cells) => {
  const conventions = await settle({ a: { type: 'date', format, cells } });
  expect(await readCells(cells, { type: 'date', format, conventions })).toEqual(
    cells.map(() => '2025-03-13'),
  );
});

test("an amount's currency is compared with its row's, and with the rest of its column", async () => {
  const project = new TestProject({
    'sources/paid.yaml': source('paid', 'amount:decimal(9,2) amount_usd:long currency:string day:date'),
  });
  const rows = [
    '€1,$2,eur',
    '$2,,CAD',
    '4,,',
    'JPY 8,,',
    '£16,,EUR',
    'USD 32,,CAD',
    '$64,€1,',
    '128 CR,£1,EUR',
  ];
  await project.drop(
    'paid',
    'a.csv',
    `amount,amount_usd,currency,day\n${rows.map((row) => `${row},14 Okt 2025\n`).join('')}`,
  );
  const warnings = (await project.mustRun()).warnings.join('\n');
  expect(await project.lines('SELECT sum(amount), max(day) FROM silver.paid')).toEqual(['-57.00|2025-10-14']);
  expect(await project.lines('SELECT DISTINCT _reason FROM quarantine.paid')).toEqual([
    "amount names a currency that is not the row's",
  ]);
  expect(warnings).toContain(
    '"$2" (column amount_usd, line 2) and "€1" (column amount_usd, line 8) are in different',
  );
  expect(warnings).toContain('"128 CR" (column amount, line 9) is read as in a ledger');
  expect(warnings).not.toContain('"€1" (column amount,');
});

test('rows that become one key in the repeated hour are reported, within a file and across files', async () => {
  const more = { config: { timezone: 'Europe/Berlin' }, silver: { key: ['at'] } };
  const project = new TestProject({ 'sources/meter.yaml': source('meter', 'at:timestamp kwh:long', more) });
  const warningsOf = async (name: string, ...times: string[]) => {
    await project.drop('meter', name, `at,kwh\n${times.map((time) => `2024-10-27 ${time},1\n`).join('')}`);
    return (await project.mustRun()).warnings.join();
  };
  expect(
    await warningsOf('a.csv', '01:59', '01:59', '02:00', '03:00', '03:00', '02:30+02:00', '02:30+01:00'),
  ).toBe('');
  expect(await warningsOf('b.csv', '02:59', '02:59')).toContain(
    '1 row, first b.csv line 3, repeated a key in the hour',
  );
  expect(await warningsOf('c.csv', '02:00')).toContain('first c.csv line 2');
});

test('a time that its zone or offset moves beyond the years 1 to 9999 is quarantined', async () => {
  const more = { config: { timezone: 'America/Chicago' } };
  const project = new TestProject({ 'sources/t.yaml': source('t', 'at:timestamp', more) });
  await project.drop('t', 'a.csv', 'at\n9999-12-31 23:59:59\n0001-01-01 00:00+01\n9999-12-31 23:59:59Z\n');
  await project.mustRun();
  expect(await project.lines('SELECT _line FROM silver.t')).toEqual(['4']);
  expect(await project.lines('SELECT count(*) FROM quarantine.t')).toEqual(['2']);
});
