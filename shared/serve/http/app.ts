import { Hono } from 'hono';
import type { Environment } from '../../base/settings.ts';
import type { Workspace } from '../../workspace.ts';
import { type Caller, callerOf, ForbiddenError, OPERATOR_ROLE } from '../caller.ts';
import { describeError, problem } from './problem.ts';
import { readRequest } from './request.ts';
import type { Route } from './route.ts';
import { routes } from './routes/index.ts';

/** What the function that took a request supplies. */
export interface Host {
  env: Environment;
  /** The request came through a function that asks for neither key nor sign-in. */
  isOpen: boolean;
  withWorkspace<T>(work: (workspace: Workspace) => Promise<T>): Promise<T>;
  logError(error: unknown): void;
}

const outsider: Caller = { role: 'reader', viewer: { kind: 'service' } };

// An open function has a router of its own, so that no spelling of a path leads from it to a guarded route.
const open = routerOf(routes.filter(({ role }) => role === 'recipient'));
const guarded = routerOf(routes.filter(({ role }) => role !== 'recipient'));

/** Answers any request. Nothing is thrown, and nothing is cached unless its route says so. */
export async function respond(request: Request, host: Host): Promise<Response> {
  const response = await (host.isOpen ? open : guarded).fetch(request, host);
  if (!response.headers.has('cache-control')) response.headers.set('cache-control', 'no-store');
  response.headers.set('x-content-type-options', 'nosniff');
  return response;
}

function routerOf(served: Route[]): Hono<{ Bindings: Host }> {
  const router = new Hono<{ Bindings: Host }>({ strict: false });
  for (const route of served) {
    router.on(route.method, `/api${route.path.replace(/\{(\w+)\}/g, ':$1')}`, ({ req, env }) =>
      answer(route, req.raw, req.param(), env),
    );
  }
  return router.notFound(({ req }) => problem(404, `There is no route ${req.method} ${req.path}.`));
}

async function answer(
  route: Route,
  request: Request,
  params: Record<string, string>,
  host: Host,
): Promise<Response> {
  let caller = outsider;
  try {
    if (!host.isOpen) {
      caller = callerOf(request.headers, host.env);
      admit(route, caller, request.headers);
    }
    const call = { ...(await readRequest(route, request)), caller, params };
    return await host.withWorkspace(async (workspace) => route.handle({ ...call, workspace }));
  } catch (error) {
    const { status, detail } = describeError(error, caller.role === 'operator');
    if (status >= 500) host.logError(error);
    // Delta Sharing's clients look for these two members.
    return problem(status, detail, host.isOpen ? { errorCode: String(status), message: detail } : {});
  }
}

function admit(route: Route, caller: Caller, headers: Headers): void {
  if (route.role === 'operator' && caller.role !== 'operator')
    throw new ForbiddenError(`This needs the role ${OPERATOR_ROLE}. Without it you can read views only.`);
  // A browser sends the sign-in cookie along with a form that another site submits.
  if (route.method !== 'GET' && ['cross-site', 'same-site'].includes(headers.get('sec-fetch-site') ?? ''))
    throw new ForbiddenError('A page of another site cannot make changes here.');
}
