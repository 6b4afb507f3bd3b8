import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE_MS } from '../../base/clock.ts';
import { counted, listed } from '../../base/wording.ts';
import { steps } from '../../catalog/table-name.ts';
import type { Lake } from '../../lake/lake.ts';
import { LANDING } from '../../lake/landing.ts';
import { readAttempt } from '../attempts.ts';
import { keepsHeartbeat, LONG_OUTAGE_MS, lastTick } from '../heartbeat.ts';
import { timesResent } from '../resend.ts';
import { parseSignalPath, SIGNALS, signalFolder } from '../signal.ts';
import { isLeased } from '../step-lease.ts';
import { newCanaryPath } from './canary.ts';
import type { Finding } from './finding.ts';

const POLL_MS = 200;
/** Two ticks of the timer. */
const STUCK_MS = 10 * MINUTE_MS;

const APP_ADVICE =
  "Check that the function app is deployed and started (azd deploy), that its MILLRACE_LAKE is this lake, and that its identity has the role Storage Blob Data Owner here. The app's log in Application Insights has any error.";

/** Each blob function, and the folder that its Event Grid subscription watches. */
const TRIGGERS = [
  { name: 'ingest', folder: LANDING },
  ...steps.map((step) => ({ name: step === 'ingest' ? 'ingestSignal' : step, folder: signalFolder(step) })),
];

export async function checkTimer(lake: Lake): Promise<Finding> {
  const check = 'timer';
  if (!keepsHeartbeat(lake))
    return { check, result: 'skipped', found: 'the timer leaves no heartbeat in a folder' };
  const at = await lastTick(lake);
  if (at === undefined) {
    const advice = `If the app was deployed in the last five minutes, wait. Otherwise: ${APP_ADVICE}`;
    return { check, result: 'failed', found: 'The timer has never finished a tick on this lake.', advice };
  }
  const age = Math.max(0, lake.clock().getTime() - at);
  const ago = `${counted(Math.floor(age / MINUTE_MS), 'minute')} ago`;
  if (age < LONG_OUTAGE_MS) return { check, result: 'ok', found: `its last tick was ${ago}` };
  const found = `The timer has stopped: it should tick every 5 minutes, and last finished a tick ${ago}.`;
  return { check, result: 'failed', found, advice: APP_ADVICE };
}

export async function checkSignals(lake: Lake): Promise<Finding> {
  const check = 'signals';
  const stuck: string[] = [];
  const advice = new Set<string>();
  for (const { path, modifiedAt } of await lake.store.list(SIGNALS)) {
    const signal = parseSignalPath(path);
    if (!signal || (await isLeased(lake, signal))) continue;
    const { id, step, pipeline } = signal;
    // The timer writes a waiting signal again, so only with a stopped timer does its age tell.
    if (lake.clock().getTime() - modifiedAt < STUCK_MS && (await timesResent(lake, id, step)) < 2) continue;
    const attempt = await readAttempt(lake, id, step);
    const cause = attempt ? (attempt.fault ?? 'its function died') : 'no function has taken it up';
    stuck.push(`Run ${id} of ${pipeline} is stuck at ${step}: ${cause.replace(/\.$/, '')}`);
    advice.add(
      attempt
        ? "Look in the function's log for the cause. One that dies may need a larger instanceMemoryMB."
        : 'Run azd deploy, which starts the functions and makes their Event Grid subscriptions.',
    );
  }
  if (stuck.length === 0) return { check, result: 'ok', found: 'none is stuck' };
  advice.add('The timer then resumes the run.');
  const more = stuck.length > 3 ? ` So are ${stuck.length - 3} more.` : '';
  return {
    check,
    result: 'failed',
    found: `${stuck.slice(0, 3).join('. ')}.${more}`,
    advice: [...advice].join(' '),
  };
}

/** Writes a canary for each blob function, which deletes it. That takes an event, a started app, and the app's role. */
export async function checkEvents(lake: Lake, waitMs: number, isTimerAlive: boolean): Promise<Finding> {
  const { store } = lake;
  const check = 'events';
  const unanswered = new Map(TRIGGERS.map(({ name, folder }) => [name, newCanaryPath(folder)]));
  const start = performance.now();
  const elapsed = (): number => performance.now() - start;
  try {
    await Promise.all([...unanswered.values()].map((path) => store.put(path, Buffer.from('canary'))));
    do {
      await sleep(Math.max(POLL_MS, elapsed() / 20));
      for (const [name, path] of unanswered) if (!(await store.stat(path))) unanswered.delete(name);
    } while (unanswered.size > 0 && elapsed() < waitMs);
  } finally {
    await Promise.allSettled([...unanswered.values()].map((path) => store.delete(path)));
  }
  if (unanswered.size === 0) {
    const found = `a canary file reached each of the ${TRIGGERS.length} blob functions within ${(elapsed() / 1000).toFixed(1)} s`;
    return { check, result: 'ok', found };
  }

  const missed = `no canary file reached ${listed([...unanswered.keys()], TRIGGERS.length)} in ${counted(waitMs / 1000, 'second')}.`;
  if (isTimerAlive || unanswered.size < TRIGGERS.length) {
    const advice =
      "Run azd deploy, which makes the Event Grid subscriptions again with the app's present key, and look in the host account's container dead-letters. After a cold start, try a longer --wait.";
    return { check, result: 'failed', found: `The app runs, but events are lost: ${missed}`, advice };
  }
  const advice = store.localPath ? 'Start millrace dev, which runs the functions on a folder.' : APP_ADVICE;
  return { check, result: 'failed', found: `The app does not answer: ${missed}`, advice };
}
