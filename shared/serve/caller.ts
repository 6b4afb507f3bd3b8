import { z } from 'zod';
import { MillraceError } from '../base/errors.ts';
import { type Environment, readSettings } from '../base/settings.ts';

/** The app role, in Entra ID, that makes a signed-in user an operator. */
export const OPERATOR_ROLE = 'Millrace.Operator';

/** Whose rows a secured view gives: all of them, one user's, or none, because the caller is no person. */
export type Viewer = { kind: 'owner' } | { kind: 'user'; name: string } | { kind: 'service' };

export interface Caller {
  /** A reader reaches views and nothing else. */
  role: 'reader' | 'operator';
  viewer: Viewer;
}

/** The caller is unknown. */
export class UnauthorizedError extends MillraceError {}

/** The caller is known, and may not do this. */
export class ForbiddenError extends MillraceError {}

const flag = z.stringbool().default(false);

/** Neither is set by hand: Azure sets the first, and the local host the second. */
const hostSettings = z.object({ WEBSITE_AUTH_ENABLED: flag, MILLRACE_LOCAL_HOST: flag });

/** How callers are authenticated: the local host, Azure's sign-in, or the host's check of a key. */
export function authModeOf(env: Environment): 'local' | 'sign-in' | 'key' {
  const { WEBSITE_AUTH_ENABLED, MILLRACE_LOCAL_HOST } = readSettings(hostSettings, env);
  if (MILLRACE_LOCAL_HOST) return 'local';
  return WEBSITE_AUTH_ENABLED ? 'sign-in' : 'key';
}

/** Who made a request that has passed the gate. Anyone can send the principal header unless sign-in is on. */
export function callerOf(headers: Headers, env: Environment): Caller {
  const gate = authModeOf(env);
  if (gate !== 'sign-in')
    return { role: 'operator', viewer: { kind: gate === 'local' ? 'owner' : 'service' } };

  const { claims, role_typ } = principalOf(headers);
  const valuesOf = (...types: (string | null | undefined)[]): string[] =>
    types.flatMap((type) => claims.filter(({ typ }) => typ === type).map(({ val }) => val));
  const name =
    valuesOf('http://schemas.xmlsoap.org/ws/2005/05/identity/claims/upn', 'upn', 'preferred_username')[0] ??
    headers.get('x-ms-client-principal-name');
  return {
    role: valuesOf('roles', role_typ).includes(OPERATOR_ROLE) ? 'operator' : 'reader',
    viewer: name ? { kind: 'user', name } : { kind: 'service' },
  };
}

const principalSchema = z.object({
  claims: z.array(z.object({ typ: z.string(), val: z.string() })).min(1),
  role_typ: z.string().nullish(),
});

function principalOf(headers: Headers): z.output<typeof principalSchema> {
  try {
    const text = Buffer.from(headers.get('x-ms-client-principal') ?? '', 'base64').toString();
    return principalSchema.parse(JSON.parse(text));
  } catch {
    throw new UnauthorizedError('Sign in first, at /.auth/login/aad, or send an Entra ID access token.');
  }
}
