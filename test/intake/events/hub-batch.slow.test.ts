import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { onEvents } from '../../../shared/steps/ingest/on-events.ts';
import { source, TestProject } from '../../support/project.ts';
import { tap, taps } from './taps.ts';

function send(project, bodies, position?) {
  const batch = { hub: 'gates.tmp', bodies: bodies.map((body) => Buffer.from(body)), position };
  return project.use((workspace) => onEvents(workspace, batch));
}

/** Events `first` to `last` of a partition. */
function sendRange(project, first, last, { partition = '0', time = 1000 } = {}) {
  const sequenceNumbers = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  const bodies = sequenceNumbers.map((number) => tap(`"card_id":${number},"at":"${partition}/${time}"`));
  return send(project, bodies, { partition, sequenceNumbers, enqueuedAt: sequenceNumbers.map(() => time) });
}

test('a replay adds nothing however it is cut, and no other event is taken for one', async () => {
  const project = new TestProject({ 'sources/taps.yaml': taps });
  const stored = async (first, last, options?) =>
    Number(/stored (\d+)/.exec(await sendRange(project, first, last, options))?.[1]);
  expect(await stored(10, 19)).toBe(10);
  expect(await stored(10, 14)).toBe(0);
  expect(await stored(15, 24)).toBe(5);
  expect(await stored(10, 24)).toBe(0);
  expect(await stored(10, 24, { partition: '1' })).toBe(15);
  // The hub was made again; and then it is read from an earlier checkpoint.
  expect(await stored(10, 12, { time: 2000 })).toBe(3);
  expect(await stored(7, 9, { time: 2000 })).toBe(3);
  await project.mustRun();
  expect(await project.lines('SELECT count(*), count(DISTINCT _digest) FROM bronze.taps')).toEqual(['36|36']);
});

test('after a crash between the file and its record, silver still has each event once', async () => {
  const project = new TestProject({ 'sources/taps.yaml': taps });
  await sendRange(project, 1, 3);
  for (const { path } of await project.store.list('control/events/')) await project.store.delete(path);
  await sendRange(project, 1, 5);
  await project.mustRun();
  expect(await project.lines('SELECT card_id FROM silver.taps ORDER BY 1')).toEqual([
    '1',
    '2',
    '3',
    '4',
    '5',
  ]);
});

test('every body is one row, whatever it holds', async () => {
  const project = new TestProject({ 'sources/taps.yaml': taps });
  const bad = [
    gzipSync('x'),
    '',
    '{"kind":"ta\np"}',
    '['.repeat(5000) + ']'.repeat(5000),
    'x'.repeat(9 * 2 ** 20),
  ];
  const good = [
    `\ufeff${tap('"card_id":1')}`,
    tap('\r\n  "card_id": 2\r\n'),
    tap('"card_id":3,"odd":"\\ud800\\u0000"'),
    `{"kind":"tap","":"\\ud800\\u0000","_line":1,"data":{"card_id":4,"long":"${'\\n'.repeat(500_000)}"}}`,
  ];
  await send(project, [...bad, ...good]);
  await send(project, [`[${tap('"card_id":5')},${tap('"card_id":6')}]`]);
  await project.mustRun();
  expect(await project.lines('SELECT card_id FROM silver.taps ORDER BY 1')).toEqual(['1', '2', '3', '4']);
  expect(await project.lines('SELECT count(*) FROM quarantine.taps')).toEqual([String(bad.length + 1)]);
});

test('with several sources of events, a setting must choose', async () => {
  const env = { MILLRACE_EVENT_SOURCE: '' };
  const sources = [taps, source('clicks', 'id:long', { type: 'events' }), source('cards', 'id:long')];
  const project = new TestProject({ 'sources/all.yaml': sources }, { env });
  await expect(send(project, ['{}'])).rejects.toThrow(/Set MILLRACE_EVENT_SOURCE .*: taps, clicks/);
  env.MILLRACE_EVENT_SOURCE = 'cards';
  await expect(send(project, ['{}'])).rejects.toThrow('cards, which is not of type events');
  env.MILLRACE_EVENT_SOURCE = 'clicks';
  expect(await send(project, ['{}'])).toBe('clicks: stored 1 event');
});
