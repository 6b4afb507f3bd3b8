import { posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { DAY_MS } from '../../base/clock.ts';
import { MillraceError } from '../../base/errors.ts';
import type { Pipeline } from '../../catalog/project.ts';
import { type Lake, readRecord } from '../../lake/lake.ts';
import { encodeJson } from '../../storage/store.ts';
import type { Workspace } from '../../workspace.ts';
import { alertChannels } from '../alerts/channels.ts';
import { acquireLease } from './lease.ts';
import { type Channel, type Reply, receiptPath, waitingFolder } from './outbox.ts';
import { refreshChannels } from './power-bi.ts';

const GIVE_UP_DAYS = 7;
/** A backlog must not hold up a step. The timer sends the rest. */
const BUDGET_MS = 20_000;

const queuedSchema = z.object({ queuedAt: z.number(), message: z.unknown() });

/** Sends what waits for a pipeline's services, oldest first. What goes wrong comes back as warnings. */
export async function sendQueued(workspace: Workspace, pipeline: Pipeline): Promise<string[]> {
  const warnings: string[] = [];
  const channels = [...alertChannels(workspace, pipeline), ...refreshChannels(workspace, pipeline)];
  for (const channel of channels.filter(({ lack }) => !lack)) {
    try {
      await drain(workspace.lake, channel, (problem) => warnings.push(`${channel.title} ${problem}`));
    } catch (error) {
      if (!(error instanceof MillraceError)) throw error;
      warnings.push(`${channel.title} will be tried again. ${error.message}`);
    }
  }
  return warnings;
}

async function drain(lake: Lake, channel: Channel, warn: (problem: string) => void): Promise<void> {
  const deadline = performance.now() + BUDGET_MS;
  // Listed again after each lease: another instance may have queued a message while this one held it.
  while (performance.now() < deadline) {
    const waiting = await lake.store.list(waitingFolder(channel));
    const lease = waiting.length > 0 && (await acquireLease(lake, channel));
    if (!lease) return;
    const paths = waiting.sort((a, b) => a.modifiedAt - b.modifiedAt).map(({ path }) => path);
    for (const batch of channel.coalesces ? [paths] : paths.map((path) => [path])) {
      if (performance.now() > deadline) break;
      if (batch[0] !== paths[0]) await sleep(channel.pauseMs ?? 0);
      const reply = await deliver(lake, channel, batch);
      if (reply.kind === 'rejected') warn(`${reply.problem} The message is dropped.`);
      if (reply.kind !== 'later') continue;
      const next = await lease.backOff(reply.waitMs);
      return warn(`${reply.problem} It will be tried again after ${next.toISOString()}.`);
    }
    await lease.end();
  }
}

/** Sends the last of these messages, which stands for all of them. A crash before its receipt sends it again. */
async function deliver(lake: Lake, channel: Channel, paths: string[]): Promise<Reply> {
  const receipt = (path: string): string => receiptPath(channel, posix.basename(path));
  let queued: z.output<typeof queuedSchema> | undefined;
  for (const path of paths.toReversed()) {
    if (!queued && !(await lake.store.stat(receipt(path))))
      queued = await readRecord(lake.store, path, queuedSchema);
  }
  let reply: Reply = { kind: 'taken' };
  if (queued && lake.clock().getTime() - queued.queuedAt > GIVE_UP_DAYS * DAY_MS)
    reply = { kind: 'rejected', problem: `did not take a message in ${GIVE_UP_DAYS} days.` };
  else if (queued) reply = await channel.send(queued.message);
  for (const path of reply.kind === 'later' ? [] : paths) {
    await lake.store.create(receipt(path), encodeJson({ ...reply, at: lake.clock() }));
    await lake.store.delete(path);
  }
  return reply;
}
