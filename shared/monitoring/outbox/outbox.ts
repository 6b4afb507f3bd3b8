/**
 * Messages to other services wait in the lake until some process has delivered them, so a service that
 * is down fails no run. Each is named after its cause, and a receipt keeps a cause from being told twice.
 */
import type { Pipeline } from '../../catalog/project.ts';
import { encodeJson } from '../../storage/store.ts';
import type { Workspace } from '../../workspace.ts';

export const OUTBOX = 'control/outbox/';

/** One service that a pipeline sends to. */
export interface Channel {
  /** Its folder below the outbox: `<pipeline>/<name>`. */
  folder: string;
  /** Begins a sentence. Holds no secret. */
  title: string;
  /** Why this process cannot send, if it cannot. Another, with other settings, may. */
  lack: string | undefined;
  /** One request answers all that wait. */
  coalesces?: boolean;
  /** The pause that the service wants between two requests. */
  pauseMs?: number;
  send(message: unknown): Promise<Reply>;
}

export type Reply =
  | { kind: 'taken' }
  /** The service will never take this message, though it may take others. */
  | { kind: 'rejected'; problem: string }
  | { kind: 'later'; problem: string; waitMs?: number };

export function channelFolder(pipeline: Pipeline, name: string): string {
  return `${OUTBOX}${pipeline.name}/${name}/`;
}

export const waitingFolder = ({ folder }: Channel): string => `${folder}waiting/`;

export const receiptPath = ({ folder }: Channel, file: string): string => `${folder}sent/${file}`;

/** False if this cause is already waiting, or has been sent. */
export async function enqueue(
  { lake }: Workspace,
  channel: Channel,
  id: string,
  message: unknown,
): Promise<boolean> {
  // No deployed timer would ever send it from a local folder, so it is not queued.
  if (channel.lack && lake.store.localPath) return false;
  if (await lake.store.stat(receiptPath(channel, `${id}.json`))) return false;
  await lake.recordFormat();
  const queued = { queuedAt: lake.clock().getTime(), message };
  return lake.store.create(`${waitingFolder(channel)}${id}.json`, encodeJson(queued));
}
