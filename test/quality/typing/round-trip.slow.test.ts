import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readCells, settle } from './read-cells.ts';

const two = (number: number): string => String(number).padStart(2, '0');

const style = fc.record({
  marks: fc.constantFrom(['.', ','], ['.', ''], ['.', "'"], [',', '.'], [',', ''], [',', '\u00a0']),
  negative: fc.constantFrom('-#', '−#', '#-', '(#)'),
  currency: fc.constantFrom('#', '$#', '# €'),
  order: fc.constantFrom('dmy', 'mdy', 'ymd'),
  separator: fc.constantFrom('/', '.', '-'),
  zeros: fc.boolean(),
  shortYear: fc.boolean(),
  twelveHour: fc.boolean(),
  offset: fc.constantFrom(0, 60, 330, -210, -480),
});
type Style = typeof style extends fc.Arbitrary<infer T> ? T : never;

const plainStyle = { marks: ['.', ''], negative: '-#', currency: '#' };

function writeAmount(
  thousandths: bigint,
  { marks, negative, currency }: { marks: readonly string[]; negative: string; currency: string },
  trim: boolean,
): string {
  const size = thousandths < 0n ? -thousandths : thousandths;
  const units = String(size / 1000n).replace(/\B(?=(\d{3})+$)/g, marks[1] ?? '');
  const places = String(size % 1000n).padStart(3, '0');
  const kept = trim ? places.replace(/0+$/, '') : places;
  const amount = currency.split('#').join(kept ? units + marks[0] + kept : units);
  return thousandths < 0n ? negative.split('#').join(amount) : amount;
}

function writeMoment(
  instant: Date,
  { order, separator, zeros, shortYear, twelveHour, offset }: Style,
): string {
  const local = new Date(instant.getTime() + offset * 60_000);
  const number = zeros ? two : String;
  const parts: Record<string, string> = {
    y: String(local.getUTCFullYear()).slice(shortYear && order !== 'ymd' ? 2 : 0),
    m: number(local.getUTCMonth() + 1),
    d: number(local.getUTCDate()),
  };
  const hour = local.getUTCHours();
  const rest = local.toISOString().slice(13, 23);
  const time = twelveHour
    ? `${number(hour % 12 || 12)}${rest} ${hour < 12 ? 'AM' : 'PM'}`
    : number(hour) + rest;
  const zone = ` ${offset < 0 ? '-' : '+'}${two(Math.floor(Math.abs(offset) / 60))}:${two(Math.abs(offset) % 60)}`;
  return `${[...order].map((part) => parts[part]).join(separator)} ${time}${offset ? zone : ''}`;
}

const amounts = fc.array(fc.oneof(fc.bigInt(-999_999n, 999_999n), fc.bigInt(-(10n ** 24n), 10n ** 24n)), {
  minLength: 1,
});
const instants = fc.array(
  fc.date({ min: new Date('1969-01-02'), max: new Date('2068-12-30'), noInvalidDate: true }),
  { minLength: 1 },
);

test('values written in any convention come back the same, unless the file is refused as ambiguous', async () => {
  let loaded = 0;
  await fc.assert(
    fc.asyncProperty(style, amounts, instants, async (written, numbers, moments) => {
      // 1.234 alone is a fraction by rule, so every file has an amount that shows its mark.
      const values = [...numbers, 500n];
      const amount = {
        type: 'decimal(28,3)',
        cells: values.map((value) => writeAmount(value, written, true)),
      };
      const moment = { type: 'timestamp', cells: moments.map((value) => writeMoment(value, written)) };
      const conventions = await settle({ amount, moment });
      const days = moments.map((value) => new Date(value.getTime() + written.offset * 60_000));
      const inDoubt =
        written.order !== 'ymd' &&
        days.every((day) => day.getUTCDate() <= 12) &&
        days.some((day) => day.getUTCDate() !== day.getUTCMonth() + 1);
      expect(typeof conventions === 'string').toBe(inDoubt);
      if (typeof conventions === 'string') return;

      loaded++;
      expect(await readCells(amount.cells, { type: amount.type, conventions })).toEqual(
        values.map((value) => writeAmount(value, plainStyle, false)),
      );
      expect(await readCells(moment.cells, { type: 'timestamp', conventions })).toEqual(
        moments.map((value) => value.toISOString().replace('.000Z', 'Z')),
      );
      expect(await readCells(moment.cells, { type: 'date', conventions })).toEqual(
        days.map((day) => day.toISOString().slice(0, 10)),
      );
    }),
    { seed: 20250131, numRuns: 60 },
  );
  expect(loaded).toBeGreaterThan(40);
});

test('no text makes a cast throw, or is both a value and null', async () => {
  const pieces = fc.constantFrom(
    ...'0123456789.,-+()e:/ TZ$\n\0é',
    '2024-01-31',
    '12:30',
    '999999999999',
    'pm',
    'jan',
  );
  const cells = fc.sample(fc.string({ unit: pieces, maxLength: 7 }), { seed: 7, numRuns: 2000 });
  const config = { timezone: 'America/New_York' };
  for (const type of [
    'string',
    'integer',
    'long',
    'double',
    'decimal(38,0)',
    'decimal(3,3)',
    'date',
    'timestamp',
  ]) {
    expect(await readCells(cells, { type, config })).not.toContain('(contradiction)');
  }
  for (const format of ['unix_seconds', 'unix_micros', 'excel_serial', '%y%m%d']) {
    expect(await readCells(cells, { type: 'timestamp', format, config })).not.toContain('(contradiction)');
  }
});
