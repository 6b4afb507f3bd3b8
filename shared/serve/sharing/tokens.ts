import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { z } from 'zod';
import { DAY_MS } from '../../base/clock.ts';
import { type Lake, readRecord } from '../../lake/lake.ts';
import { encodeJson } from '../../storage/store.ts';
import { UnauthorizedError } from '../caller.ts';

const TOKENS = 'control/sharing/';

const tokenSchema = z.object({
  id: z.string(),
  recipient: z.string(),
  issuedAt: z.string(),
  expiresAt: z.string(),
  /** The bearer token is 256 random bits, so a fast hash keeps it safe. */
  hash: z.string(),
  /** Signs this token's file links, which therefore end when it does. The recipient never sees it. */
  linkKey: z.string(),
});

/** What the lake keeps of a token. To revoke the token is to delete this. */
export type Token = z.output<typeof tokenSchema>;

const pathOf = (id: string): string => `${TOKENS}${id}.json`;
const hashOf = (bearer: string): string => createHash('sha256').update(bearer).digest('hex');
const secret = (): string => randomBytes(32).toString('base64url');

/** Only the token's hash is stored, so it is shown this once. */
export async function issueToken(
  lake: Lake,
  recipient: string,
  days: number,
): Promise<{ token: Token; bearer: string }> {
  const id = randomBytes(8).toString('hex');
  const bearer = `${id}.${secret()}`;
  const now = lake.clock();
  const expiresAt = new Date(now.getTime() + days * DAY_MS).toISOString();
  const token = {
    id,
    recipient,
    issuedAt: now.toISOString(),
    expiresAt,
    hash: hashOf(bearer),
    linkKey: secret(),
  };
  await lake.recordFormat();
  await lake.store.put(pathOf(id), encodeJson(token));
  return { token, bearer };
}

/** Oldest first, the expired ones too. */
export async function listTokens(lake: Lake): Promise<Token[]> {
  const entries = await lake.store.list(TOKENS);
  const tokens = await Promise.all(entries.map(({ path }) => readRecord(lake.store, path, tokenSchema)));
  return tokens.filter((token) => token !== undefined).sort((a, b) => a.issuedAt.localeCompare(b.issuedAt));
}

export async function revokeToken(lake: Lake, { id }: Token): Promise<void> {
  await lake.store.delete(pathOf(id));
}

/** A token that has neither expired nor been revoked. */
export async function liveToken(lake: Lake, id: string): Promise<Token | undefined> {
  const token = /^[0-9a-f]{16}$/.test(id) ? await readRecord(lake.store, pathOf(id), tokenSchema) : undefined;
  return token && new Date(token.expiresAt) > lake.clock() ? token : undefined;
}

/** The token in a request's Authorization header. */
export async function bearerOf(lake: Lake, headers: Headers): Promise<Token> {
  const [, bearer = '', id = ''] = /^Bearer +((\w+)\.\S+)$/i.exec(headers.get('authorization') ?? '') ?? [];
  const token = await liveToken(lake, id);
  if (token && sameSecret(token.hash, hashOf(bearer))) return token;
  throw new UnauthorizedError('The token is missing, wrong, expired or revoked. Ask for a new profile.');
}

/** Takes as long wherever the two differ. */
export function sameSecret(a: string, b: string): boolean {
  const [left, right] = [Buffer.from(a), Buffer.from(b)];
  return left.length === right.length && timingSafeEqual(left, right);
}
