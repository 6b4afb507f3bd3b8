import { expect, test } from 'vitest';
import { digestOf } from '../../../shared/intake/events/digest.ts';
import { source, TestProject } from '../../support/project.ts';
import { payload, tap, taps } from './taps.ts';

async function delivered(lines, definition = taps) {
  const project = new TestProject({ 'sources/taps.yaml': definition });
  await project.drop('taps', 'a.jsonl', lines.join('\n'));
  await project.mustRun();
  return project;
}

const ROWS = 'SELECT kind, card_id, fare FROM silver.taps ORDER BY _line';

test('a type has only its own fields and defaults, and nothing outside the payload stands in for one', async () => {
  const project = await delivered([
    tap('"in":{"card_id":7},"cardId":1,"new":[]'),
    '{"kind":"ping","data":{"card_id":"none","fare":2}}',
    '{"card_id":9,"_digest":"x","kind":"tap","data":{"card_id":2,"fare":"2.50"}}',
    '{"card_id":9,"_digest":"x","kind":"tap","data":{"card_id":3}}',
  ]);
  expect(await project.lines(ROWS)).toEqual(['tap|1|0.00', 'ping|null|null', 'tap|2|2.50', 'tap|3|0.00']);
});

test('a dropped file may be UTF-16, an array, or objects over several lines', async () => {
  const project = new TestProject({ 'sources/taps.yaml': taps });
  const spread = (id) => JSON.stringify({ kind: 'tap', data: { card_id: id } }, null, 2);
  await project.drop('taps', 'a.jsonl', Buffer.from(`\ufeff${tap('"card_id":1')}\r\n`, 'utf16le'));
  await project.drop('taps', 'b.json', `[${spread(1)},${spread(2)}]`);
  await project.drop('taps', 'c.json', `${spread(3)}\n${spread(4)}`);
  await project.mustRun();
  expect(await project.lines('SELECT card_id FROM silver.taps ORDER BY 1')).toEqual(['1', '2', '3', '4']);
});

test('a payload of the wrong shape is quarantined', async () => {
  const cases = [
    ['{"kind":"tap","data":"{\\"card_id\\":1}"}', 'has a data that is not a JSON object'],
    ['{"kind":"tap","data":[1]}', 'has a data that is not a JSON object'],
    ['{"kind":"tap"}', 'card_id is required'],
    ['{"data":{"card_id":1}}', 'has no kind'],
    ['{"kind":"constructor"}', 'failed check: kind is a known type'],
    [tap('"card_id":[1]'), 'has an array or object for card_id'],
    [tap('"card_id":1,"card_id":2'), 'has card_id twice in its data'],
    [tap('"card_id":1,"fare":"1,234"'), 'fare is not a valid decimal(22,2)'],
  ];
  const project = await delivered(cases.map(([line]) => line));
  expect(await project.lines('SELECT _reason FROM quarantine.taps ORDER BY _line')).toEqual(
    cases.map(([, reason]) => reason),
  );
});

test('a type that is declared later brings its events back from quarantine', async () => {
  const project = await delivered(['{"kind":"refund","data":{"card_id":4}}']);
  const types = { ...payload.types, refund: { required: ['card_id'] } };
  project.write({ 'sources/taps.yaml': { ...taps, payload: { ...payload, types } } });
  await project.mustRun();
  expect(await project.lines(ROWS)).toEqual(['refund|4|null']);
});

test.each([
  [{ fields: undefined }, 2],
  [{ silver: { mode: 'append' } }, 3],
  [{ silver: { key: ['id'] } }, 1],
])('with %j, two equal events and a third of their id are %i rows', async (more, rows) => {
  const lines = ['{"id":1,"n":1}', '{"n":1,"id":1}', '{"id":1,"n":2}'];
  const project = await delivered(lines, source('taps', 'id:long n:long', { type: 'events', ...more }));
  expect(await project.lines('SELECT count(*) FROM silver.taps')).toEqual([String(rows)]);
});

test('a digest ignores how an event is written, and nothing else', () => {
  expect(digestOf('{ "b": {"y": 12.30, "x": 1.0}, "a": "\\u00e9" }')).toBe(
    digestOf('{"a":"é","b":{"x":1,"y":12.3}}'),
  );
  const distinct = ['1', '"1"', '"n1"', '10', '1.01', '[1,2]', '[2,1]', 'null', '"null"', '{}', '[]'];
  const values = [...distinct, '12345678901234567890', '12345678901234567891'];
  expect(new Set(values.map((value) => digestOf(`{"__proto__":${value}}`))).size).toBe(values.length);
});

test.each([
  [{ type: 'file' }, {}, 'only a source of type events has a payload'],
  [{}, { type_field: 'kynd' }, /unknown field "kynd".*kind/i],
  [{}, { types: { tap: { required: ['card_id', 'fair'] } } }, /unknown field "fair".*fare/i],
  [{}, { types: { tap: { required: ['card_id'] } } }, 'no type has the field fare'],
  [{}, { fields: [{ name: 'kind', type: 'string' }], types: { tap: {} } }, 'a field of the envelope too'],
])('a wrong payload is reported: %j %j', async (outer, inner, message) => {
  const project = new TestProject({
    'sources/taps.yaml': { ...taps, ...outer, payload: { ...payload, ...inner } },
  });
  await expect(project.run()).rejects.toThrow(message);
});
