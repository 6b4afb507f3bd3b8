import { OutageError } from './errors.ts';

/** Runs a few tasks at a time. After a failure the rest fail at once, rather than each waiting for its own. */
export function concurrencyLimit(width: number): (task: () => Promise<void>) => Promise<void> {
  const waiting: (() => void)[] = [];
  let running = 0;
  let failure: { error: unknown } | undefined;
  return async (task) => {
    if (running < width) running++;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      if (failure) throw failure.error;
      await task();
    } catch (error) {
      failure = { error };
      throw error;
    } finally {
      const next = waiting.shift();
      if (next) next();
      else running--;
    }
  };
}

const PARALLEL_REQUESTS = 32;

/** For reading ahead: does the work for many items at once, and skips any fault but an outage. */
export async function eachSettled<T>(
  items: readonly T[],
  work: (item: T) => Promise<unknown>,
): Promise<void> {
  const inTurn = concurrencyLimit(PARALLEL_REQUESTS);
  const attempt = async (item: T): Promise<void> => {
    await work(item).catch((error: unknown) => error instanceof OutageError && Promise.reject(error));
  };
  const results = await Promise.allSettled(items.map((item) => inTurn(() => attempt(item))));
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}

/** Starts each task when the one before it has ended, well or badly. */
export function oneAtATime(): <T>(task: () => Promise<T>) => Promise<T> {
  let last: Promise<unknown> = Promise.resolve();
  return (task) => {
    const result = last.then(task);
    last = result.catch(() => {});
    return result;
  };
}
