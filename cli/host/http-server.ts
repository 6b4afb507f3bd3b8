import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf, UsageError } from '../../shared/base/errors.ts';
import { problem } from '../../shared/serve/http/problem.ts';
import type { AppFunction, HttpReply } from './worker.ts';

/** Azure's host takes no more. */
const MOST_BODY_BYTES = 210 * 2 ** 20;

type Call = (fn: AppFunction, data: object) => Promise<HttpReply | undefined>;

interface Site {
  hosts: string[];
  routes: { fn: AppFunction; pattern: RegExp }[];
}

/** Serves the HTTP functions on loopback. It asks for no key. */
export async function listen(
  port: number,
  functions: AppFunction[],
  call: Call,
): Promise<{ server: Server; url: string }> {
  const site: Site = { hosts: [], routes: functions.map((fn) => ({ fn, pattern: routePattern(fn) })) };
  const server = createServer(async (request, response) => {
    const reply = await answer(request, site, call).catch((error) => replyOf(problem(500, messageOf(error))));
    // Not by writeHead, after which Node no longer adds the Content-Length, and sends the body in chunks.
    response.statusCode = Number(reply.statusCode);
    for (const [name, value] of Object.entries(reply.headers)) response.setHeader(name, value);
    response.end(reply.body?.bytes);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error) => {
    throw new UsageError(`Cannot listen on port ${port} (${error.code}). Choose another with --port.`);
  });
  const taken = (server.address() as AddressInfo).port;
  site.hosts = ['127.0.0.1', 'localhost'].map((name) => new URL(`http://${name}:${taken}`).host);
  return { server, url: `http://127.0.0.1:${taken}` };
}

async function answer(request: IncomingMessage, { hosts, routes }: Site, call: Call): Promise<HttpReply> {
  const { method = 'GET', headers } = request;
  // Any page that the developer visits can send requests here, or have its own name resolve to this address.
  const isOwn =
    hosts.includes(headers.host ?? '') &&
    (!headers.origin || hosts.some((host) => headers.origin === `http://${host}`));
  if (!isOwn)
    return replyOf(problem(403, 'The local host answers only requests made to, and from, its own address.'));

  // Azure's built-in authentication takes such a request for a forgery.
  if (method === 'POST' && headers.cookie && !headers.referer)
    return replyOf(problem(403, 'A POST that has a cookie needs a Referer too.'));

  const url = new URL(`http://${headers.host}${request.url}`);
  if (url.pathname === '/') return { statusCode: '302', headers: { location: '/api/console' } };
  const routed = routes.filter(({ pattern }) => pattern.test(url.pathname)).map(({ fn }) => fn);
  const fn = routed.find(({ trigger }) => trigger.methods?.includes(method));
  if (!fn) {
    const refusal = problem(routed.length > 0 ? 405 : 404, `There is no route ${method} ${url.pathname}.`);
    if (routed.length > 0)
      refusal.headers.set('allow', routed.flatMap(({ trigger }) => trigger.methods).join(', '));
    return replyOf(refusal);
  }

  // A body that is too large is read to its end but not kept, or the caller would see no reply.
  const declared = Number(headers['content-length'] ?? 0);
  const bytes = Buffer.alloc(declared > MOST_BODY_BYTES ? 0 : declared);
  let size = 0;
  for await (const chunk of declared > 0 || headers['transfer-encoding'] ? request : []) {
    if (size < bytes.length) bytes.set(chunk, size);
    size += chunk.length;
  }
  if (size > MOST_BODY_BYTES)
    return replyOf(problem(413, 'The body is too large. Copy the file into landing instead.'));
  // Azure's host passes a body on only if it has a Content-Length, so a chunked one is lost.
  const body = declared > 0 ? { bytes } : undefined;
  const reply = await call(fn, { http: { method, url: url.href, headers, body } });
  return reply ?? { statusCode: '204', headers: {} };
}

export function routePattern({ name, trigger }: AppFunction): RegExp {
  const parts = (trigger.route ?? name).split('/').map((part) => {
    if (part.startsWith('{*')) return '(/.*)?';
    return part.startsWith('{') ? '/[^/]+' : `/${part.replaceAll('.', '\\.')}`;
  });
  return new RegExp(`^/api${parts.join('')}/?$`, 'i');
}

async function replyOf(response: Response): Promise<HttpReply> {
  const bytes = new Uint8Array(await response.arrayBuffer());
  return {
    statusCode: String(response.status),
    headers: Object.fromEntries(response.headers),
    body: { bytes },
  };
}
