import type { Environment } from '../base/settings.ts';

/** A token of the app's own identity, for another service. Off Azure there is none, and nothing is asked. */
export async function managedIdentityToken(env: Environment, scope: string): Promise<string | undefined> {
  if (!env.IDENTITY_ENDPOINT) return undefined;
  const { ManagedIdentityCredential } = await import('@azure/identity');
  const credential = new ManagedIdentityCredential({ clientId: env.AZURE_CLIENT_ID || undefined });
  return (await credential.getToken(scope)).token;
}
