import type { Clock } from './clock.ts';
import { UsageError } from './errors.ts';

export function isLoopback(hostname: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/** A token goes over TLS, or stays on this machine. The error leaves the URL out, as it may be signed. */
export function secureUrl(written: string, what: string): URL {
  const url = URL.canParse(written) ? new URL(written) : undefined;
  const isSecure = url?.protocol === 'https:' || (url?.protocol === 'http:' && isLoopback(url.hostname));
  if (url && isSecure && !url.username && !url.password) return url;
  throw new UsageError(`${what} must be an https URL, with no user name in it.`);
}

/** How long a reply asks the caller to wait, in milliseconds. */
export function retryAfter({ headers }: Response, clock: Clock): number | undefined {
  const written = headers.get('retry-after') ?? '';
  const wait = /^\d+$/.test(written) ? Number(written) * 1000 : Date.parse(written) - clock().getTime();
  return Number.isNaN(wait) ? undefined : Math.max(wait, 0);
}
