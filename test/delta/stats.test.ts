import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type ColumnType, timestampCell } from '../../shared/base/columns.ts';
import type { ColumnStats } from '../../shared/delta/data-file.ts';
import { decodeStats, encodeStats } from '../../shared/delta/stats.ts';
import { file } from './fixtures.ts';

const encode = (type: ColumnType, c: ColumnStats) =>
  encodeStats(file('f', { stats: { c } }), [{ name: 'c', type }]);
const decode = (type: ColumnType, json: string) => decodeStats(json, [{ name: 'c', type }]).stats.c;

test.each([
  ['long', '-9223372036854775808', '9007199254740993'],
  ['decimal(38,2)', '-0.10', '123456789012345678901234567890123456.70'],
  ['double', '-1.5e-7', '1e+300'],
  ['boolean', 'false', 'true'],
] as const)('bounds of a %s are logged bare, with every digit', (type, min, max) => {
  const json = encode(type, { min, max, nulls: 2 });
  expect(json).toBe(`{"numRecords":1,"minValues":{"c":${min}},"maxValues":{"c":${max}},"nullCount":{"c":2}}`);
  expect(decode(type, json)).toEqual({ min, max, nulls: 2 });
});

test('any string is its own bound, digits and quotes included', () => {
  const text = fc.string({ unit: fc.constantFrom('"', '\\', '1', '-', 'e', ':', '😀', '\n') });
  fc.assert(
    fc.property(text, text, (min, max) => {
      expect(decode('string', encode('string', { min, max }))).toEqual({ min, max });
    }),
    { seed: 1 },
  );
});

test.each([
  ['2025-01-01T12:00:00.000900Z', '2025-01-01T12:00:00.000Z', '2025-01-01T12:00:00.001Z'],
  ['2025-01-01T12:00:00Z', '2025-01-01T12:00:00.000Z', '2025-01-01T12:00:00.000Z'],
  ['1969-12-31T23:59:59.999500Z', '1969-12-31T23:59:59.999Z', '1970-01-01T00:00:00.000Z'],
])('the milliseconds logged for %s enclose it', (cell, min, max) => {
  const { minValues, maxValues } = JSON.parse(encode('timestamp', { min: cell, max: cell }));
  expect([minValues.c, maxValues.c]).toEqual([min, max]);
});

test("another writer's maximum may have been cut to the millisecond", () => {
  const json =
    '{"minValues":{"c":"2025-01-01T07:00:00.000-05:00"},"maxValues":{"c":"2025-01-01T12:00:00.000Z"}}';
  expect(decode('timestamp', json)).toEqual({
    min: '2025-01-01T12:00:00Z',
    max: '2025-01-01T12:00:00.000999Z',
  });
});

test('a maximum in the last millisecond of 9999 is still a timestamp', () => {
  const max = timestampCell(253_402_300_799_999_999n);
  expect(decode('timestamp', '{"maxValues":{"c":"9999-12-31T23:59:59.999Z"}}')).toEqual({ max });
});

test.each([
  ['double', '1', 'NaN'],
  ['double', '-Infinity', 'inf'],
  ['string', 'a'.repeat(300), 'b'.repeat(300)],
  ['date', '-infinity', '12025-01-01'],
  ['timestamp', '-infinity', '9999-12-31T23:59:59.999999Z'],
] as const)('doubtful bounds of a %s are left out', (type, min, max) => {
  expect(encode(type, { min, max })).not.toContain('"c"');
});

test('a decimal that went through a double is trusted only if it is short', () => {
  expect(decode('decimal(12,2)', '{"minValues":{"c":12.5}}')).toEqual({ min: '12.50' });
  expect(
    decode('decimal(38,2)', '{"minValues":{"c":1234567890123456.8},"maxValues":{"c":1e30}}'),
  ).toBeUndefined();
  expect(decode('long', 'not JSON')).toBeUndefined();
});

test('other readers get bounds for every column with values, or for none', () => {
  const columns = ['id', 'c'].map((name) => ({ name, type: 'double' as const }));
  const id = { min: '1', max: '2' };
  const withC = (c: ColumnStats) => encodeStats(file('f', { stats: { id, c } }), columns);
  expect(JSON.parse(withC({ nulls: 1 })).minValues).toEqual({ id: 1 });
  const partial = withC({ min: 'NaN', max: 'NaN' });
  expect(JSON.parse(partial)).not.toHaveProperty('minValues');
  expect(JSON.parse(partial)).not.toHaveProperty('maxValues');
  expect(decodeStats(partial, columns).stats).toEqual({ id });
});
