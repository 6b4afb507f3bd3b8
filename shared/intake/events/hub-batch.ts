import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { Feed } from '../../catalog/feed.ts';
import { type Lake, readRecord } from '../../lake/lake.ts';
import { landingFolder } from '../../lake/landing.ts';
import { encodeJson } from '../../storage/store.ts';

/** Events in their order within one partition of a hub. */
export interface HubBatch {
  hub: string;
  bodies: Uint8Array[];
  /** The events' position in the hub. Without it a replay is stored again, and deduplicated in silver. */
  position?: { partition: string; sequenceNumbers: number[]; enqueuedAt: number[] };
}

/** The latest unbroken stretch of a partition that is in landing. */
const storedSchema = z.object({ first: z.number(), last: z.number(), lastEnqueuedAt: z.number() });

/** Puts the events that are not there yet into landing, as one file of JSON Lines. Gives how many they were. */
export async function landBatch(
  lake: Lake,
  feed: Feed,
  { hub, bodies, position }: HubBatch,
): Promise<number> {
  if (!position) return land(lake, feed, folderName(hub), bodies);
  const { sequenceNumbers, enqueuedAt } = position;
  const partition = `${folderName(hub)}/${folderName(position.partition)}`;
  const record = `control/events/${feed.name}/${partition}.json`;
  const stored = await readRecord(lake.store, record, storedSchema);
  // A hub that is made again counts from zero, so a known number on a later event is no replay.
  const isReplayed = (index: number): boolean => {
    const [number = 0, time = 0] = [sequenceNumbers[index], enqueuedAt[index]];
    return Boolean(
      stored && number >= stored.first && number <= stored.last && time <= stored.lastEnqueuedAt,
    );
  };
  const fresh = [...bodies.keys()].filter((index) => !isReplayed(index));
  const [first, last] = [fresh[0], fresh.at(-1)].map((index) => sequenceNumbers[index ?? -1]);
  if (first === undefined || last === undefined) return 0;

  const events = bodies.filter((_, index) => !isReplayed(index));
  const count = await land(lake, feed, partition, events, `${first}-${last}-`);
  // Recorded second: a crash in between repeats events, where the other order would lose them.
  const stretch: z.output<typeof storedSchema> = {
    first: stored && first === stored.last + 1 ? stored.first : first,
    last,
    lastEnqueuedAt: enqueuedAt[fresh.at(-1) ?? 0] ?? 0,
  };
  await lake.store.put(record, encodeJson(stretch));
  return count;
}

async function land(
  lake: Lake,
  feed: Feed,
  folder: string,
  bodies: Uint8Array[],
  prefix = '',
): Promise<number> {
  if (bodies.length === 0) return 0;
  // The space keeps a first event that happens to be gzip or UTF-16 from making the whole file look so.
  const bytes = Buffer.concat([Buffer.from(' '), ...bodies.map(lineOf)]);
  const hash = createHash('sha256').update(bytes).digest('hex').slice(0, 16);
  await lake.recordFormat();
  const isNew = await lake.store.create(`${landingFolder(feed)}${folder}/${prefix}${hash}.jsonl`, bytes);
  return isNew ? bodies.length : 0;
}

/** Line breaks become tabs, which JSON allows and forbids in the same places. A blank line would be no row. */
function lineOf(body: Uint8Array): Buffer {
  const line = Buffer.from(body)
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '')
    .replace(/[\r\n]/g, '\t');
  return Buffer.from(`${line.trim() === '' ? 'null' : line}\n`, 'latin1');
}

/** A dot or underscore could make a name that landing skips, such as `orders.tmp`. */
function folderName(name: string): string {
  return name.replace(/[^a-z\d-]/gi, '-');
}
