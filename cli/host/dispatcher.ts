import { setTimeout as sleep } from 'node:timers/promises';
import { MillraceError, messageOf } from '../../shared/base/errors.ts';
import { type AppFunction, invoke, type Log } from './worker.ts';

/** As in host.json. */
const BLOB_ATTEMPTS = 5;

function attemptsOf({ trigger, retryOptions }: AppFunction): number {
  if (trigger.type === 'blobTrigger') return BLOB_ATTEMPTS;
  const retries = retryOptions?.maxRetryCount ?? 0;
  return retries < 0 ? Infinity : 1 + retries;
}

/** Runs the functions that no caller waits for, as the host would: each one at a time on an instance, and again if it throws. */
export class Dispatcher {
  private readonly queues = new Map<AppFunction, Promise<void>[]>();
  private readonly stopping = new AbortController();
  private pending = 0;

  constructor(
    private readonly logFor: (fn: AppFunction) => Log,
    private readonly onDone: () => void,
    private readonly blobInstances: number,
  ) {}

  get isIdle(): boolean {
    return this.pending === 0;
  }

  fire(fn: AppFunction, data: object, metadata?: object): void {
    this.pending++;
    const instances = fn.trigger.type === 'blobTrigger' ? this.blobInstances : 1;
    const [next = Promise.resolve(), ...others] =
      this.queues.get(fn) ?? Array.from({ length: instances }, () => Promise.resolve());
    const queue = next.then(async () => {
      await this.withRetries(fn, data, metadata);
      this.pending--;
      this.onDone();
    });
    this.queues.set(fn, [...others, queue]);
  }

  /** Lets running invocations end, and drops the queued ones. The next start finds their blobs again. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await Promise.all([...this.queues.values()].flat());
  }

  private async withRetries(fn: AppFunction, data: object, metadata?: object): Promise<void> {
    const { signal } = this.stopping;
    const log = this.logFor(fn);
    const attempts = attemptsOf(fn);
    for (let attempt = 1; !signal.aborted; attempt++) {
      try {
        await invoke(fn, data, log, metadata);
        return;
      } catch (error) {
        const cause =
          error instanceof Error && !(error instanceof MillraceError) ? error.stack : messageOf(error);
        if (attempt === attempts)
          return log('error', `${cause}\nGave up. The timer will take this up again.`);
        log(
          'warning',
          `Attempt ${attempt}${attempts < Infinity ? ` of ${attempts}` : ''} failed: ${messageOf(error)}`,
        );
        // Azure's host makes a blob function's attempts back to back, whatever host.json says.
        if (fn.trigger.type !== 'blobTrigger')
          await sleep(Math.min(100 * 2 ** attempt, 60_000), undefined, { signal }).catch(() => {});
      }
    }
  }
}
