import type { Clock } from '../../base/clock.ts';
import { Lake } from '../../lake/lake.ts';
import type { Store } from '../../storage/store.ts';
import { checkEvents, checkSignals, checkTimer } from './check-functions.ts';
import { attempt, checkConditionalWrite, checkRead, checkWrite } from './check-storage.ts';
import type { Finding } from './finding.ts';

/**
 * Checks a deployment through its lake alone, and gives each finding as it is made. It needs no project,
 * starts no run, and deletes what it writes. `waitMs` is how long a canary file may take.
 */
export async function* diagnose(store: Store, clock: Clock, waitMs: number): AsyncGenerator<Finding> {
  const read = await checkRead(store);
  yield read;
  if (read.result === 'failed') return;

  const lake = await Lake.open(store, clock);
  const write = await checkWrite(store);
  yield write;
  const guarded = (check: string, work: () => Promise<Finding>): Promise<Finding> =>
    attempt(check, 'Run doctor again.', work);
  const ifWritable = async (check: string, work: () => Promise<Finding>): Promise<Finding> =>
    write.result === 'ok' ? guarded(check, work) : { check, result: 'skipped', found: 'it needs to write' };

  yield await ifWritable('conditional write', () => checkConditionalWrite(store));
  const timer = await guarded('timer', () => checkTimer(lake));
  yield timer;
  yield await guarded('signals', () => checkSignals(lake));
  yield await ifWritable('events', () => checkEvents(lake, waitMs, timer.result === 'ok'));
}
