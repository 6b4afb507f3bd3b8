import { type ServiceError, status } from '@grpc/grpc-js';
import { OutageError, StorageError } from '../../base/errors.ts';
import { QueryError } from '../engine.ts';
import type { Endpoint } from './endpoint.ts';
import { errorInfo } from './protocol.ts';

/** A failed call as one of Millrace's errors, which never holds the token. */
export function toMillraceError(error: unknown, { address, token }: Endpoint): unknown {
  if (!isServiceError(error)) return error;
  const { code, details, metadata } = error;
  const said = token ? details.replaceAll(token, '(token)') : details;
  const [encoded] = metadata.get('grpc-status-details-bin');
  const info = encoded instanceof Buffer ? errorInfo(encoded) : undefined;
  const reason =
    said
      .trim()
      .split(/ ?SQLSTATE: |\n/)[0]
      ?.slice(0, 500) || info?.reason;
  if (code === status.UNAUTHENTICATED || code === status.PERMISSION_DENIED)
    return new StorageError(`Spark at ${address} refused the token: ${reason}`);
  const state = info?.metadata?.sqlState ?? '';
  const blamesQuery =
    /^(0A|2[12]|P0|42)/.test(state) || /(Parse|Analysis)Exception$/.test(info?.reason ?? '');
  // A missing file or a missing right is no fault of the query, and may pass.
  if (blamesQuery && state !== '42K03' && state !== '42501') return new QueryError(`Spark says: ${reason}`);
  if (info) return new StorageError(`Spark at ${address} failed: ${reason}`);
  const Fault = code === status.UNAVAILABLE ? OutageError : StorageError;
  return new Fault(`Spark at ${address} did not answer: ${reason}`);
}

function isServiceError(error: unknown): error is ServiceError {
  return error instanceof Error && 'details' in error && 'metadata' in error;
}
