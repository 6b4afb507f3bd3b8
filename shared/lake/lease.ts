/**
 * A lease lets one of several processes do work that all of them would. Its holder renews it, so one that has
 * died delays the others for seconds. Correctness never rests on it: two holders only repeat work.
 */
import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { z } from 'zod';
import { decodeJson, encodeJson } from '../storage/store.ts';
import type { Lake } from './lake.ts';

const RENEW_MS = 3000;
/** No longer than the shortest outage that uses up the host's attempts, so the next tick finds it expired. */
const EXPIRY_MS = 10_000;

const leaseSchema = z.object({
  process: z.string(),
  token: z.string(),
  renewedAt: z.number(),
  host: z.string().optional(),
  pid: z.number().optional(),
});
type Lease = z.output<typeof leaseSchema>;

const thisProcess = randomUUID();
const heldHere = new Set<string>();

const pathOf = (name: string): string => `control/leases/${name}.json`;

export async function isLeaseHeld(lake: Lake, name: string): Promise<boolean> {
  const found = await lake.store.get(pathOf(name));
  return found !== undefined && unexpired(lake, found.bytes) !== undefined;
}

/** Gives the function that releases the lease, or nothing if another holds it. */
export async function takeLease(lake: Lake, name: string): Promise<(() => Promise<void>) | undefined> {
  const path = pathOf(name);
  const lease: Lease = {
    process: thisProcess,
    token: randomUUID(),
    renewedAt: lake.clock().getTime(),
    host: hostname(),
    pid: process.pid,
  };
  heldHere.add(lease.token);
  let isTaken = false;
  try {
    isTaken = await acquire(lake, path, lease);
  } finally {
    if (!isTaken) heldHere.delete(lease.token);
  }
  if (!isTaken) return undefined;
  const stopRenewing = keepRenewed(lake, path, lease);
  return async () => {
    await stopRenewing();
    // A lease that cannot be deleted expires.
    await lake.store.delete(path).catch(() => {});
    heldHere.delete(lease.token);
  };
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
    return Math.abs(lake.clock().getTime() - lease.renewedAt) < EXPIRY_MS && !hasEnded(lease)
      ? lease
      : undefined;
  } catch {
    return undefined;
  }
}

/** A holder on this machine that was killed need not be waited for at all. */
function hasEnded({ host, pid }: Lease): boolean {
  if (pid === undefined || host !== hostname()) return false;
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
