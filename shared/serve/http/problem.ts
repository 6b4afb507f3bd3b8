import { STATUS_CODES } from 'node:http';
import { z } from 'zod';
import { MillraceError, NotFoundError, StorageError, UsageError } from '../../base/errors.ts';
import { ForbiddenError, UnauthorizedError } from '../caller.ts';

export const PROBLEM_TYPE = 'application/problem+json';

export const problemSchema = z.object({
  type: z.string(),
  title: z.string(),
  status: z.int(),
  detail: z.string().describe('The cause, for a person to read'),
  errorCode: z.string().optional().describe('For Delta Sharing clients: the status'),
  message: z.string().optional().describe('For Delta Sharing clients: the detail'),
});

export class TooLargeError extends UsageError {}

/** An RFC 9457 problem document. `more` are its extension members. */
export function problem(status: number, detail: string, more: object = {}): Response {
  const body = JSON.stringify({ type: 'about:blank', title: STATUS_CODES[status], status, detail, ...more });
  const challenge = status === 401 ? { 'www-authenticate': 'Bearer' } : undefined;
  return new Response(body, { status, headers: { 'content-type': PROBLEM_TYPE, ...challenge } });
}

const statuses = [
  [UnauthorizedError, 401],
  [ForbiddenError, 403],
  [NotFoundError, 404],
  [TooLargeError, 413],
  [UsageError, 400],
  [StorageError, 503],
] as const;

/** A fault's message names files and accounts, so only an operator gets it. An unexpected error's message is only logged. */
export function describeError(error: unknown, isOperator: boolean): { status: number; detail: string } {
  const status = statuses.find(([kind]) => error instanceof kind)?.[1] ?? 500;
  const isTold = error instanceof MillraceError && (status < 500 || isOperator);
  return { status, detail: isTold ? error.message : 'Something went wrong. The function log has the cause.' };
}
