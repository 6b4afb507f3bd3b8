import { messageOf, StorageError, WorkError } from '../../base/errors.ts';
import { retryAfter } from '../../base/network.ts';
import type { RemoteContext } from './remote.ts';
import { withoutSecrets } from './secrets.ts';

const REDIRECTS = [301, 302, 303, 307, 308];
const attempts = 5;
const firstPauseMs = 250;
const longestPauseMs = 120_000;
const patienceMs = 120_000;

/** A final answer that is no success. */
export class RequestRejectedError extends WorkError {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

/** Thrown by the reader of a reply, to have the request made again. */
export class MalformedReplyError extends Error {}

export interface ServiceRequest {
  url: string;
  method?: 'GET' | 'POST';
  headers?: Record<string, string>;
  body?: string;
  /** The caller follows a redirect itself, and so decides what the next host is sent. */
  acceptsRedirect?: boolean;
}

/** Another party's HTTP service. Tries again what may pass, and keeps secrets out of every error. */
export class Service {
  private readonly secrets = new Set<string>();

  constructor(
    /** Begins a sentence. */
    readonly name: string,
    private readonly context: Pick<RemoteContext, 'pause' | 'clock'>,
  ) {}

  /** Notes a text that a server might repeat in a message. */
  secret(text: string): string {
    if (text) this.secrets.add(text);
    return text;
  }

  /** Makes another party's text fit for a message. A URL's query is where its signature is. */
  quote(text: string): string {
    return withoutSecrets(text, this.secrets)
      .replace(/\?\S*=\S*/g, '?…')
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim()
      .slice(0, 500);
  }

  async call<T>(request: ServiceRequest, read: (reply: Response) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      let problem: string;
      let askedMs: number | undefined;
      try {
        const reply = await send(request);
        if (reply.ok || (request.acceptsRedirect && REDIRECTS.includes(reply.status)))
          return await read(reply);
        problem = `answered ${reply.status}${await this.reason(reply)}`;
        if (!mayPass(reply.status)) throw new RequestRejectedError(`${this.name} ${problem}`, reply.status);
        askedMs = retryAfter(reply, this.context.clock);
      } catch (error) {
        problem = this.interruption(error);
      }
      if (askedMs && askedMs > longestPauseMs)
        throw new StorageError(
          `${this.name} asks for a wait of ${Math.round(askedMs / 1000)} seconds. It ${problem}`,
        );
      if (attempt === attempts)
        throw new StorageError(`${this.name} failed ${attempts} times. At last it ${problem}`);
      await this.context.pause(askedMs ?? firstPauseMs * 2 ** (attempt - 1));
    }
  }

  private interruption(error: unknown): string {
    if (error instanceof MalformedReplyError) return error.message;
    if (error instanceof DOMException) return `did not answer in ${patienceMs / 1000} seconds.`;
    // Fetch has one class of error for the network, and for a URL or header that it would repeat in full.
    if (!(error instanceof TypeError)) throw error;
    if (!error.cause) throw new WorkError(`${this.name} cannot be asked: a token or link is malformed.`);
    const { code } = error.cause as { code?: string };
    const cause = code ?? this.quote(messageOf(error.cause));
    return error.message === 'terminated'
      ? `sent a reply that was cut short (${cause}).`
      : `could not be reached (${cause}).`;
  }

  /** Only a JSON error is quoted: storage services repeat parts of the signature in their XML. */
  private async reason(reply: Response): Promise<string> {
    const body = (await reply.json().catch(() => undefined)) as Record<string, unknown> | undefined;
    const said = [body?.message, body?.detail, body?.error_description, body?.error].find(
      (each) => each && typeof each === 'string',
    );
    return said ? `: ${this.quote(String(said)).replace(/\.?$/, '.')}` : '.';
  }
}

function mayPass(status: number): boolean {
  return status === 408 || status === 429 || (status >= 500 && status !== 501);
}

/** No redirect is followed: it would lead past the check of the URL. */
async function send({ url, acceptsRedirect: _, ...init }: ServiceRequest): Promise<Response> {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), patienceMs);
  return fetch(url, { ...init, redirect: 'manual', signal: controller.signal }).finally(() =>
    clearTimeout(timer),
  );
}
