/**
 * Flex Consumption starts an instance for each waiting blob, and each would do all of its pipeline's due
 * work. A lease lets one do it. Its renewals also tell the timer a running step from one that has died.
 * Correctness never rests on it: two holders only repeat work.
 */
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { Step } from '../catalog/table-name.ts';
import type { Lake } from '../lake/lake.ts';
import { decodeJson, encodeJson } from '../storage/store.ts';

const RENEW_MS = 3000;
/** No longer than the shortest outage that uses up the host's attempts, so the next tick finds it expired. */
const EXPIRY_MS = 10_000;

const leaseSchema = z.object({ process: z.string(), token: z.string(), renewedAt: z.number() });
type Lease = z.output<typeof leaseSchema>;

const thisProcess = randomUUID();
const heldHere = new Set<string>();

export interface PipelineStep {
  pipeline: string;
  step: Step;
}

const pathOf = ({ pipeline, step }: PipelineStep): string => `control/leases/${pipeline}/${step}.json`;

/** Whether some function is working on this step now. */
export async function isLeased(lake: Lake, subject: PipelineStep): Promise<boolean> {
  const found = await lake.store.get(pathOf(subject));
  return found !== undefined && unexpired(lake, found.bytes) !== undefined;
}

/** Does the work while it holds the step's lease. Gives nothing if another function holds that. */
export async function withStepLease<T>(
  lake: Lake,
  subject: PipelineStep,
  work: () => Promise<T>,
): Promise<T | undefined> {
  const path = pathOf(subject);
  const lease: Lease = { process: thisProcess, token: randomUUID(), renewedAt: lake.clock().getTime() };
  heldHere.add(lease.token);
  try {
    if (!(await acquire(lake, path, lease))) return undefined;
    const stopRenewing = keepRenewed(lake, path, lease);
    try {
      return await work();
    } finally {
      await stopRenewing();
      // A lease that cannot be deleted expires.
      await lake.store.delete(path).catch(() => {});
    }
  } finally {
    heldHere.delete(lease.token);
  }
}

async function acquire(lake: Lake, path: string, lease: Lease): Promise<boolean> {
  const { store } = lake;
  if (await store.create(path, encodeJson(lease))) return true;
  const found = await store.get(path);
  if (!found) return acquire(lake, path, lease);
  const holder = unexpired(lake, found.bytes);
  // After a lost reply, the lease that is in the way is this very one.
  if (holder?.token === lease.token) return true;
  // The host retries at once, and must not be turned away by the lease that its last attempt could not delete.
  if (holder && (holder.process !== thisProcess || heldHere.has(holder.token))) return false;
  return (await store.replace(path, encodeJson(lease), found.etag)) || acquire(lake, path, lease);
}

/** Gives a function that stops the renewals, and waits for one that is under way. */
function keepRenewed(lake: Lake, path: string, lease: Lease): () => Promise<void> {
  let { renewedAt } = lease;
  let renewal: Promise<void> | undefined;
  const timer = setInterval(() => {
    const now = lake.clock().getTime();
    if (renewal || now - renewedAt < RENEW_MS) return;
    renewedAt = now;
    renewal = lake.store
      .put(path, encodeJson({ ...lease, renewedAt }))
      .catch(() => {})
      .finally(() => {
        renewal = undefined;
      });
  }, RENEW_MS / 6).unref();
  return async () => {
    clearInterval(timer);
    await renewal;
  };
}

/** A damaged lease, or one from a clock far ahead, would otherwise hold up its step for good. */
function unexpired(lake: Lake, bytes: Uint8Array): Lease | undefined {
  try {
    const lease = leaseSchema.parse(decodeJson(bytes));
    return Math.abs(lake.clock().getTime() - lease.renewedAt) < EXPIRY_MS ? lease : undefined;
  } catch {
    return undefined;
  }
}
