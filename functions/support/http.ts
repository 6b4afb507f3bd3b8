import type { HttpFunctionOptions, HttpHandler, HttpMethod } from '@azure/functions';
import { DefinitionError } from '../../shared/base/errors.ts';
import { authModeOf } from '../../shared/serve/caller.ts';
import { BytesResponse } from '../../shared/serve/http/bytes-response.ts';
import { withRecentWorkspace, withWorkspace, withWritableWorkspace } from './invoke.ts';

/**
 * A function for callers with a key or, where sign-in is on, for those who are signed in. The host would
 * demand a key of them too, so there it lets everyone through, and shared/serve/http turns strangers away.
 * Azure settles overlapping routes by the functions' names, so no two may overlap.
 */
export function httpTrigger(methods: HttpMethod[], route: string): HttpFunctionOptions {
  const authLevel = authModeOf(process.env) === 'sign-in' ? 'anonymous' : 'function';
  return { methods, route, authLevel, handler: handlerOf({ isOpen: false }) };
}

/**
 * For rows, which are asked for often. Under the local host the caller owns the lake and no access rule applies,
 * so there a request need not look for edited definitions itself.
 */
export function rowsTrigger(methods: HttpMethod[], route: string): HttpFunctionOptions {
  const forReading: typeof withWorkspace = (work) =>
    authModeOf(process.env) === 'local' ? withRecentWorkspace(work) : withWorkspace(work);
  return { ...httpTrigger(methods, route), handler: handlerOf({ isOpen: false, forReading }) };
}

/** A function that anyone can call. It reaches only the routes that check a sharing token. */
export function openHttpTrigger(methods: HttpMethod[], route: string): HttpFunctionOptions {
  return { methods, route, authLevel: 'anonymous', handler: handlerOf({ isOpen: true }) };
}

let routes: Promise<typeof import('../../shared/serve/http/app.ts')> | undefined;

function handlerOf({
  isOpen,
  forReading = withWorkspace,
}: {
  isOpen: boolean;
  forReading?: typeof withWorkspace;
}): HttpHandler {
  return async (request, context) => {
    const { url, method, headers } = request;
    routes ??= import('../../shared/serve/http/app.ts');
    const { respond } = await routes;
    const chunked =
      headers.has('transfer-encoding') && request.body ? await request.arrayBuffer() : undefined;
    // As a stream, so that a body which is too large is refused before it is copied.
    const body = chunked ?? request.body;
    // Azure's host drops a chunked body. Going on would start a rerun without its options.
    const isBodyLost = method === 'POST' && headers.has('transfer-encoding') && !chunked?.byteLength;
    // The routes read only a request's URL, method, headers and body, so one with no body needs no copy.
    const incoming = body
      ? new Request(url, { method, headers, body, duplex: 'half' })
      : (request as unknown as Request);
    const response = isBodyLost
      ? await lengthRequired()
      : await respond(incoming, {
          env: process.env,
          isOpen,
          // Delta Sharing, the only open function, reads by POST.
          withWorkspace: isOpen || method === 'GET' ? forReading : withWritableWorkspace,
          logError: (error) => context.error(error instanceof DefinitionError ? error.message : error),
        });
    return {
      status: response.status,
      headers: response.headers,
      // Azure's library collects the stream itself. To do it here as well would double the memory.
      body: response instanceof BytesResponse ? response.content : response.body,
    };
  };
}

async function lengthRequired(): Promise<Response> {
  const { problem } = await import('../../shared/serve/http/problem.ts');
  return problem(
    411,
    "The body was sent in chunks, which Azure's host does not pass on. Send it with a Content-Length: in .NET, as a StringContent.",
  );
}
