import { messageOf } from '../base/errors.ts';

interface ServiceError {
  statusCode?: number;
  code?: string;
  details?: { errorCode?: string };
}

/** The reply to a HEAD request has no body, so its code is only in a header. */
function codeOf(error: unknown): string {
  const { code, details } = (error ?? {}) as ServiceError;
  return details?.errorCode ?? code ?? '';
}

/** A status alone is not enough: 409 and 412 also stand for leases, and 404 for a wrong account. */
export function isBlobError(error: unknown, ...codes: string[]): boolean {
  return codes.includes(codeOf(error));
}

const networkCodes =
  /^(REQUEST_SEND_ERROR|ECONN(REFUSED|RESET|ABORTED)|ETIMEDOUT|EPIPE|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|ERR_STREAM_PREMATURE_CLOSE)$/;

/** The service was busy, broken or out of reach, whatever it was asked. */
export function isOutage(error: unknown): boolean {
  const { statusCode } = (error ?? {}) as ServiceError;
  if (statusCode === undefined) return networkCodes.test(codeOf(error));
  return statusCode >= 500 || statusCode === 408 || statusCode === 429;
}

/** Why a request failed. The SDK's own errors carry the request, and with it the key or the signature. */
export function reasonFor(error: unknown): string {
  const { statusCode } = (error ?? {}) as ServiceError;
  if (statusCode === undefined) {
    const [line] = messageOf(error).split('\n');
    return (line || codeOf(error)).replace(/\?\S+|\b(sig|AccountKey|SharedAccessSignature)=\S+/gi, '…');
  }
  const answer = `it answered ${statusCode} ${codeOf(error)}`.trim();
  return statusCode === 401 || statusCode === 403
    ? `${answer}. Check the key or SAS, or give this identity the role Storage Blob Data Contributor.`
    : answer;
}
