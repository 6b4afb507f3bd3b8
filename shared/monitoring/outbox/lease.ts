import { z } from 'zod';
import { MINUTE_MS } from '../../base/clock.ts';
import type { Lake } from '../../lake/lake.ts';
import { decodeJson, encodeJson } from '../../storage/store.ts';
import type { Channel } from './outbox.ts';

/** Longer than any sender holds the lease, so it expires only after a crash. */
const LEASE_MS = 2 * MINUTE_MS;
const LONGEST_BACKOFF_MS = 60 * MINUTE_MS;

const leaseSchema = z.object({ notBefore: z.number(), failures: z.number() });

/** The right to send on a channel. Its record keeps other instances away, and after a failure everyone. */
export interface Lease {
  end(): Promise<void>;
  /** Waits twice as long after each failure in a row, and at least as long as the service asked. Gives the time. */
  backOff(askedMs?: number): Promise<Date>;
}

export async function acquireLease(lake: Lake, channel: Channel): Promise<Lease | undefined> {
  const { store } = lake;
  const path = `${channel.folder}turn.json`;
  const now = (): number => lake.clock().getTime();
  const found = await store.get(path);
  const { notBefore = 0, failures = 0 } = found ? leaseSchema.parse(decodeJson(found.bytes)) : {};
  if (notBefore > now()) return undefined;
  const lease = encodeJson({ notBefore: now() + LEASE_MS, failures });
  if (!(await (found ? store.replace(path, lease, found.etag) : store.create(path, lease)))) return undefined;
  return {
    end: async () => void (await store.delete(path)),
    async backOff(askedMs = 0): Promise<Date> {
      const own = Math.min(MINUTE_MS * 2 ** failures, LONGEST_BACKOFF_MS);
      const next = now() + Math.max(own, Math.min(askedMs, 24 * LONGEST_BACKOFF_MS));
      await store.put(path, encodeJson({ notBefore: next, failures: failures + 1 }));
      return new Date(next);
    },
  };
}
