import { z } from 'zod';
import type { RemoteContext } from '../remote.ts';
import { parseReply } from '../replies.ts';
import { RequestRejectedError, Service, type ServiceRequest } from '../service.ts';
import type { OAuthProfile, Profile } from './profile.ts';

const grant = z.object({ access_token: z.string().min(1) });

/** A Delta Sharing server, and the way to sign in to it. */
export class SharingServer {
  readonly service: Service;
  private token: string | undefined;

  constructor(
    private readonly profile: Profile,
    private readonly context: RemoteContext,
  ) {
    this.service = new Service(`The sharing server ${new URL(profile.endpoint).host}`, context);
  }

  /** `path` follows the profile's endpoint. */
  async call<T>(
    path: string,
    request: Omit<ServiceRequest, 'url'>,
    read: (reply: Response) => Promise<T>,
  ): Promise<T> {
    const { profile, service } = this;
    const isKept = this.token !== undefined;
    this.token ??= service.secret(
      'bearerToken' in profile ? profile.bearerToken : await this.signIn(profile),
    );
    const headers = { ...request.headers, authorization: `Bearer ${this.token}` };
    try {
      return await service.call({ ...request, url: profile.endpoint.replace(/\/*$/, path), headers }, read);
    } catch (error) {
      if (!(error instanceof RequestRejectedError) || error.status !== 401) throw error;
      if ('bearerToken' in profile || !isKept)
        throw new RequestRejectedError(
          `${error.message} The profile's credentials are wrong, expired or revoked.`,
          401,
        );
      // An access token may run out during a long read.
      this.token = undefined;
      return this.call(path, request, read);
    }
  }

  private signIn({ tokenEndpoint, clientId, clientSecret, scope }: OAuthProfile): Promise<string> {
    const issuer = new Service(`The token service ${new URL(tokenEndpoint).host}`, this.context);
    const basic = issuer.secret(Buffer.from(`${clientId}:${issuer.secret(clientSecret)}`).toString('base64'));
    return issuer.call(
      {
        url: tokenEndpoint,
        method: 'POST',
        headers: {
          authorization: `Basic ${basic}`,
          accept: 'application/json',
          'content-type': 'application/x-www-form-urlencoded',
        },
        body: String(new URLSearchParams({ grant_type: 'client_credentials', ...(scope ? { scope } : {}) })),
      },
      async (reply) => parseReply(await reply.text(), grant, issuer).access_token,
    );
  }
}
