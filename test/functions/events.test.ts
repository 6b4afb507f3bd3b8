import { expect, onTestFinished, test, vi } from 'vitest';
import { startHost } from '../../cli/host/local-host.ts';
import { loadFunctions } from '../../cli/host/worker.ts';
import { StorageError } from '../../shared/base/errors.ts';
import { currentRelease } from '../../shared/lake/releases.ts';
import { tap, taps } from '../intake/events/taps.ts';
import { TestProject } from '../support/project.ts';

test('with no hub configured there is no function', async () => {
  vi.stubEnv('MILLRACE_EVENT_HUB', '');
  const functions = await loadFunctions(() => import('../../functions/index.ts'));
  expect(functions.map(({ name }) => name)).toContain('ingest');
  expect(functions.map(({ name }) => name)).not.toContain('events');
});

test('a batch outlasts a storage fault, and is one file, one commit and one release', async () => {
  const project = new TestProject({
    'sources/taps.yaml': taps,
    'views/fares.sql': 'SELECT * FROM silver.taps',
  });
  const log: string[] = [];
  const entry = async () => {
    await import('../../functions/index.ts');
    vi.stubEnv('MILLRACE_EVENT_HUB', 'gates');
    vi.resetModules();
    await import('../../functions/events.ts');
  };
  const where = { project: project.dir, lake: project.lakeDir, port: 0 };
  const host = await startHost({
    ...where,
    entry,
    log: (name, _level, text) => log.push(`${name}: ${text}`),
  });
  onTestFinished(() => host.stop());
  await host.idle();

  const exact = tap('"card_id":9007199254740993,"fare":12345678901234567890.005');
  const bodies = [exact, '{"kind":', ...Array.from({ length: 1000 }, (_, id) => tap(`"card_id":${id}`))];
  const batch = { bodies, partition: '3', firstSequenceNumber: 40, enqueuedAt: new Date('2025-03-02') };
  const { FolderStore } = await import('../../shared/storage/folder-store.ts');
  const fault = new StorageError('The lake did not answer.');
  vi.spyOn(FolderStore.prototype, 'create').mockRejectedValueOnce(fault).mockRejectedValueOnce(fault);
  host.sendEvents(batch);
  await host.idle();
  host.sendEvents({ ...batch, bodies: bodies.slice(0, 500) });
  await host.idle();

  expect(log.filter((line) => line.startsWith('events:'))).toEqual([
    'events: Attempt 1 failed: The lake did not answer.',
    'events: Attempt 2 failed: The lake did not answer.',
    'events: taps: stored 1,002 events',
    'events: taps: stored 0 events, and had 500 already',
  ]);
  expect((await project.store.list('landing/')).map(({ path }) => path)).toEqual([
    expect.stringMatching(/^landing\/taps\/gates\/3\/40-1041-\w+\.jsonl$/),
  ]);
  expect((await project.snapshot('bronze.taps'))?.version).toBe(0);
  expect(await project.use(({ lake }) => currentRelease(lake, 'main'))).toMatchObject({ number: 1 });
  expect(await project.lines('SELECT count(*), max(card_id), max(fare) FROM views.fares')).toEqual([
    '1001|9007199254740993|12345678901234567890.01',
  ]);
  expect(await project.lines('SELECT _extra, _reason FROM quarantine.taps')).toEqual([
    '{"kind":|is not valid JSON',
  ]);
});
