import type { Clock } from '../../base/clock.ts';
import { UsageError } from '../../base/errors.ts';
import { retryAfter, secureUrl } from '../../base/network.ts';
import type { Reply } from './outbox.ts';

const TIMEOUT_MS = 10_000;

export interface Post {
  url: string;
  /** The setting that the URL came from. */
  setting: string;
  headers?: Record<string, string>;
  body: unknown;
  /** Statuses that mean the message will never be accepted. Any other failure may pass, or be fixed by a new setting. */
  rejections: number[];
}

/** One attempt. Nothing of the URL, the reply or fetch's own errors is repeated: each may hold the secret. */
export async function postJson(
  { url, setting, headers, body, rejections }: Post,
  clock: Clock,
): Promise<Reply> {
  let reply: Response;
  try {
    reply = await fetch(secureUrl(url, setting), {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
      // A redirect would lead past the check of the URL.
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
  } catch (error) {
    return { kind: 'later', problem: describeFault(error) };
  }
  await reply.body?.cancel().catch(() => {});
  if (reply.ok) return { kind: 'taken' };
  const problem = `answered ${reply.status}.`;
  return rejections.includes(reply.status)
    ? { kind: 'rejected', problem }
    : { kind: 'later', problem, waitMs: retryAfter(reply, clock) };
}

function describeFault(error: unknown): string {
  if (error instanceof UsageError) return `cannot be asked: ${error.message}`;
  if (error instanceof DOMException) return `did not answer in ${TIMEOUT_MS / 1000} seconds.`;
  const { code } = ((error as Error).cause ?? {}) as { code?: string };
  return `could not be reached${code ? ` (${code})` : ''}.`;
}
