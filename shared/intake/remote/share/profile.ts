import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { z } from 'zod';
import { decodeText } from '../../../base/decode-text.ts';
import { UsageError } from '../../../base/errors.ts';
import { secureUrl } from '../../../base/network.ts';
import { connectionOf } from '../connection.ts';
import type { RemoteContext } from '../remote.ts';

const filled = z.string().trim().min(1);

const bearer = z.object({ endpoint: filled, bearerToken: filled, expirationTime: z.string().nullish() });
const oauth = z.object({
  endpoint: filled,
  tokenEndpoint: filled,
  clientId: filled,
  clientSecret: filled,
  scope: z.string().nullish(),
});
const kind = z.object({
  shareCredentialsVersion: z.coerce.number(),
  type: z.string().default('bearer_token'),
});

export type OAuthProfile = z.output<typeof oauth>;
export type Profile = z.output<typeof bearer> | OAuthProfile;

/** Reads a share's profile. No error repeats any of it: JSON's own would. */
export async function readProfile(context: RemoteContext): Promise<Profile> {
  const { source, projectDir, clock } = context;
  const { profile: path, connection } = source.config;
  const name = path ? `The profile ${path}` : `The profile in ${connection}`;
  const refuse = (reason: string): never => {
    throw new UsageError(`${name} ${reason}.`);
  };
  const text = path
    ? await readFile(resolve(projectDir, path)).then(decodeText, ({ code }) =>
        refuse(code === 'ENOENT' ? 'does not exist' : `cannot be read (${code})`),
      )
    : connectionOf(context);

  let json: unknown;
  try {
    json = JSON.parse(text?.trim() ?? '');
  } catch {
    refuse('is not JSON');
  }
  const parse = <Schema extends z.ZodType>(schema: Schema): z.output<Schema> => {
    const parsed = schema.safeParse(json);
    return parsed.success
      ? parsed.data
      : refuse(`has no ${String(parsed.error.issues[0]?.path[0] ?? 'endpoint')}`);
  };
  const { shareCredentialsVersion: version, type } = parse(kind);
  if (version > 2) refuse(`has shareCredentialsVersion ${version}, and Millrace reads 1 and 2`);
  if (type !== 'bearer_token' && type !== 'oauth_client_credentials')
    refuse(
      `is of the type ${type}, which Millrace does not support. Ask for a bearer token or OAuth client credentials`,
    );

  const profile = parse(type === 'bearer_token' ? bearer : oauth);
  secureUrl(profile.endpoint, `${name}'s endpoint`);
  if ('tokenEndpoint' in profile) secureUrl(profile.tokenEndpoint, `${name}'s tokenEndpoint`);
  else if (Date.parse(profile.expirationTime ?? '') < clock().getTime())
    refuse(`expired at ${profile.expirationTime}. Ask the share's provider for a new one`);
  return profile;
}
