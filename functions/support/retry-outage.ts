import { setTimeout as sleep } from 'node:timers/promises';
import { OutageError } from '../../shared/base/errors.ts';

/** The host's five attempts then last longer than a file takes to rest. */
const WINDOW_MS = 30_000;
const PAUSE_MS = 3000;

/**
 * Tries work again for half a minute while it meets an outage. This is for a file's close event, which
 * the timer cannot make up for until the file has rested.
 */
export async function retryOutage(work: () => Promise<void>): Promise<void> {
  const deadline = Date.now() + WINDOW_MS;
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof OutageError) || Date.now() >= deadline) throw error;
      await sleep(PAUSE_MS);
    }
  }
}
