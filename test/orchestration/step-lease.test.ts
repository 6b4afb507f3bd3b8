import { expect, onTestFinished, test, vi } from 'vitest';
import { OutageError } from '../../shared/base/errors.ts';
import { Lake } from '../../shared/lake/lake.ts';
import { isLeased, withStepLease } from '../../shared/orchestration/step-lease.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import { encodeJson } from '../../shared/storage/store.ts';
import { storeWith, tempFolder } from '../support/stores.ts';

const clean = { pipeline: 'main', step: 'clean' } as const;
const path = 'control/leases/main/clean.json';
const work = async () => 'done';

async function open(overrides = (_store) => ({})) {
  const time = { now: 0 };
  const store = new FolderStore(tempFolder());
  return { time, store, lake: await Lake.open(storeWith(store, overrides(store)), () => new Date(time.now)) };
}

test('long work keeps its lease, which holds up no other step', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const { time, lake } = await open();
  await withStepLease(lake, clean, async () => {
    time.now += 60_000;
    vi.advanceTimersByTime(3000);
    await expect.poll(() => isLeased(lake, clean)).toBe(true);
    expect(await withStepLease(lake, clean, work)).toBeUndefined();
    expect(await withStepLease(lake, { ...clean, step: 'publish' }, work)).toBe('done');
  });
  expect(await isLeased(lake, clean)).toBe(false);
});

test("a dead instance's lease expires, and a damaged one holds nothing up", async () => {
  const { time, store, lake } = await open();
  await store.put(path, encodeJson({ process: 'another', token: 'a', renewedAt: 0 }));
  expect(await withStepLease(lake, clean, work)).toBeUndefined();
  time.now += 10_000;
  expect(await withStepLease(lake, clean, work)).toBe('done');
  await store.put(path, Buffer.from('{'));
  expect(await withStepLease(lake, clean, work)).toBe('done');
});

test('neither a lost reply nor a lease that it could not delete keeps an instance out', async () => {
  const { lake } = await open((store) => ({
    create: (...args) => store.create(...args).then(() => false),
    delete: () => Promise.reject(new OutageError('busy')),
  }));
  for (const _ of [1, 2]) expect(await withStepLease(lake, clean, work)).toBe('done');
});
