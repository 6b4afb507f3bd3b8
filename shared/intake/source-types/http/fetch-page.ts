import { systemClock } from '../../../base/clock.ts';
import { secureUrl } from '../../../base/network.ts';
import type { ReadRequest } from '../../../catalog/define-source.ts';
import type { HttpConfig } from '../../../catalog/http-config.ts';
import { Service } from '../../remote/service.ts';
import { type Page, readPage } from './page.ts';

/** A page is held in memory, so that a reply which is cut short can be asked for again. */
const MOST_PAGE_MIB = 64;
const MOST_REDIRECTS = 5;

/** Fetches one page, through redirects. Only the configured origin is sent the secret and the headers. */
export async function fetchPage(first: URL, request: ReadRequest<HttpConfig>): Promise<Page> {
  const { config, secret, sleep } = request;
  const origin = new URL(config.url).origin;
  let url = first;
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const service = new Service(url.host, { pause: sleep, clock: systemClock });
    service.secret(secret ?? '');
    const asked = url;
    const sent =
      url.origin === origin
        ? withCredentials(url, request)
        : { url: secureUrl(url.href, 'A redirect to another host').href };
    const found = await service.call({ ...sent, acceptsRedirect: true }, async (reply) => {
      if (reply.ok) return readPage(asked, reply.headers, await bodyOf(reply));
      await reply.body?.cancel();
      const target = URL.parse(reply.headers.get('location') || 'http://', asked.href);
      if (target) return target;
      throw new Error(`${asked.host} answered ${reply.status}, with no URL to go to.`);
    });
    if (!(found instanceof URL)) return found;
    url = found;
  }
  throw new Error(`${first.host} redirected more than ${MOST_REDIRECTS} times.`);
}

function withCredentials(
  url: URL,
  { config, secret }: ReadRequest<HttpConfig>,
): { url: string; headers: Record<string, string> } {
  if (secret === undefined) return { url: url.href, headers: config.headers };
  const sent = secureUrl(url.href, 'A URL that is sent a secret');
  if (config.auth_parameter === undefined)
    return {
      url: sent.href,
      headers: { ...config.headers, [config.auth_header ?? 'Authorization']: secret },
    };
  sent.searchParams.set(config.auth_parameter, secret);
  return { url: sent.href, headers: config.headers };
}

async function bodyOf({ body }: Response): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of body ?? []) {
    bytes += chunk.length;
    if (bytes > MOST_PAGE_MIB * 2 ** 20)
      throw new Error(
        `a page is larger than the limit of ${MOST_PAGE_MIB} MiB. Ask for smaller pages, or drop it as a file.`,
      );
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
