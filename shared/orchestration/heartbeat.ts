import { z } from 'zod';
import { MINUTE_MS } from '../base/clock.ts';
import type { Lake } from '../lake/lake.ts';
import { decodeJson, encodeJson } from '../storage/store.ts';

const HEARTBEAT = 'control/heartbeat.json';

/** Three ticks. A silence or a fault that lasts so long is worth an alert. */
export const LONG_OUTAGE_MS = 15 * MINUTE_MS;

const heartbeatSchema = z.object({ at: z.number() });

/** No deployed timer sees a folder, and a laptop that was shut has had no outage. */
export function keepsHeartbeat({ store }: Lake): boolean {
  return !store.localPath;
}

/** Notes that a tick of the timer has finished. This is the only write of an idle tick. */
export async function recordTick(lake: Lake): Promise<void> {
  if (keepsHeartbeat(lake)) await lake.store.put(HEARTBEAT, encodeJson({ at: lake.clock().getTime() }));
}

/** When the timer last finished a tick, in milliseconds since 1970. */
export async function lastTick(lake: Lake): Promise<number | undefined> {
  const found = keepsHeartbeat(lake) ? await lake.store.get(HEARTBEAT) : undefined;
  try {
    return found && heartbeatSchema.parse(decodeJson(found.bytes)).at;
  } catch {
    // The next tick overwrites a damaged record, and must not be stopped by it.
    return undefined;
  }
}
