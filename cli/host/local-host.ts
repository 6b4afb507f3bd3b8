import { Cron } from 'croner';
import { messageOf } from '../../shared/base/errors.ts';
import { projectStamp } from '../../shared/catalog/current-project.ts';
import { openStore } from '../../shared/storage/open-store.ts';
import { BlobWatch } from './blob-watch.ts';
import { Dispatcher } from './dispatcher.ts';
import { listen } from './http-server.ts';
import { type SentBatch, toWorkerPayload } from './hub-batch.ts';
import { type AppFunction, invoke, type Log, loadFunctions } from './worker.ts';

export interface HostOptions {
  project: string;
  lake: string;
  /** 0 takes any free port. */
  port: number;
  log(functionName: string, level: string, text: string): void;
  /** Imports the app's entry. Default: the functions of this package. */
  entry?: () => Promise<unknown>;
  /** How many invocations of a blob function run at once, as Flex Consumption adds instances. Default: 1. */
  instances?: number;
  /**
   * Whether Event Grid announces a blob. It does not for a file that is still open, and it may lose an event.
   * By default a file that may still be open is left to the timer, since no listing shows a close.
   */
  isAnnounced?(path: string): boolean;
}

export interface LocalHost {
  url: string;
  /** Resolves when every blob written before the call has been seen, and no function is running or queued. */
  idle(): Promise<void>;
  /** From now on, fires the timers by the clock. Until then, what the host does is the same at any time of day. */
  followSchedules(): void;
  /** Fires the five-minute timer once. */
  tick(): void;
  /** Fires the Event Hubs function, if a hub was configured when the functions were loaded. */
  sendEvents(batch: SentBatch): void;
  stop(): Promise<void>;
}

const POLL_MS = 100;

/** Plays Azure's host for the very functions that are deployed. They read this process's environment, so one runs at a time. */
export async function startHost(options: HostOptions): Promise<LocalHost> {
  const { project, lake, port, log, entry, instances = 1, isAnnounced } = options;
  Object.assign(process.env, { MILLRACE_PROJECT: project, MILLRACE_LAKE: lake, MILLRACE_LOCAL_HOST: 'true' });
  const functions = await loadFunctions(entry ?? (() => import('../../functions/index.ts')));
  const ofType = (type: string): AppFunction[] => functions.filter(({ trigger }) => trigger.type === type);
  const logFor =
    (fn: AppFunction): Log =>
    (level, text) =>
      log(fn.name, level, text);

  let wake = (): void => {};
  let activity = 0;
  const noteActivity = (): void => {
    activity++;
    wake();
  };
  const dispatcher = new Dispatcher(logFor, noteActivity, instances);
  const watch = new BlobWatch(await openStore(lake, process.env), ofType('blobTrigger'), (fn, data, blob) => {
    if (isAnnounced?.(blob.path) ?? blob.writer !== 'flushing') dispatcher.fire(fn, data);
  });
  await watch.skipLanded();
  const { server, url } = await listen(port, ofType('httpTrigger'), (fn, data) =>
    invoke(fn, data, logFor(fn)),
  );

  const fireTimer = (fn: AppFunction): void => dispatcher.fire(fn, { json: '{"IsPastDue":false}' });
  const tick = (): void => {
    for (const fn of ofType('timerTrigger').filter(({ name }) => name === 'timer')) fireTimer(fn);
  };
  const crons: Cron[] = [];

  let isStopping = false;
  let waiting: (() => void)[] = [];
  const polling = (async (): Promise<void> => {
    let stamp = '';
    let lastError = '';
    let isQuiet = true;
    let isTickOwed = false;
    while (!isStopping) {
      const [began, before, asking] = [performance.now(), activity, waiting];
      try {
        // At the start, and after each edit of a definition, the timer looks for what has become stale.
        const edited = projectStamp(project);
        if (edited !== stamp) {
          // The timer leaves a running pipeline alone, and that run may have read the earlier definitions.
          isTickOwed ||= !(isQuiet && dispatcher.isIdle);
          tick();
        }
        stamp = edited;
        isQuiet = (await watch.look()) && dispatcher.isIdle && activity === before;
        if (isQuiet && isTickOwed) {
          isTickOwed = false;
          tick();
        } else if (isQuiet) {
          waiting = waiting.slice(asking.length);
          for (const resolve of asking) resolve();
        }
        lastError = '';
      } catch (error) {
        if (messageOf(error) !== lastError) log('host', 'error', messageOf(error));
        lastError = messageOf(error);
      }
      if (activity !== before) continue;
      // A large landing folder is listed less often, so that looking takes a small share of the time.
      const now = performance.now();
      const usual = Math.min(POLL_MS, watch.settlesAt - now + 1);
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, Math.min(2000, Math.max(usual, 10 * (now - began))));
        wake = () => resolve(clearTimeout(timer));
      });
    }
  })();

  return {
    url,
    tick,
    idle: () =>
      new Promise((resolve) => {
        waiting = [...waiting, resolve];
        noteActivity();
      }),
    followSchedules(): void {
      for (const fn of ofType('timerTrigger'))
        crons.push(new Cron(fn.trigger.schedule ?? '', { timezone: 'UTC' }, () => fireTimer(fn)));
    },
    sendEvents(batch): void {
      for (const fn of ofType('eventHubTrigger')) {
        const { data, metadata } = toWorkerPayload(fn, batch);
        dispatcher.fire(fn, data, metadata);
      }
    },
    async stop(): Promise<void> {
      isStopping = true;
      noteActivity();
      for (const cron of crons) cron.stop();
      server.close();
      server.closeAllConnections();
      await polling;
      await dispatcher.stop();
    },
  };
}
