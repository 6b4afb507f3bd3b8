import { join, resolve } from 'node:path';
import { UsageError } from '../base/errors.ts';
import { isLoopback } from '../base/network.ts';
import type { Environment } from '../base/settings.ts';

/** Where a lake is, and how to sign in there. */
export type LakeAddress =
  | { kind: 'folder'; dir: string }
  | { kind: 'connection-string'; connectionString: string }
  | { kind: 'sas' | 'emulator' | 'developer-login'; url: string }
  | { kind: 'managed-identity'; url: string; clientId: string | undefined };

const connectionKey =
  /(^|;)\s*(UseDevelopmentStorage|DefaultEndpointsProtocol|AccountName|AccountKey|BlobEndpoint|SharedAccessSignature)=/i;

/** The lake that was named, else MILLRACE_LAKE, else `.lake` in the project's folder. */
export function lakeOf({ project, lake }: { project: string; lake?: string }, env: Environment): string {
  return lake ?? (env.MILLRACE_LAKE || join(resolve(project), '.lake'));
}

/** No error repeats the location, which may hold a secret. */
export function lakeAddress(location: string, env: Environment): LakeAddress {
  if (location.trim() === '') throw new UsageError('The lake needs a location: a folder or an account URL.');
  if (connectionKey.test(location)) return { kind: 'connection-string', connectionString: location.trim() };
  if (!/^[a-z][a-z\d+.-]+:\/\//i.test(location)) return { kind: 'folder', dir: location };

  const url = URL.canParse(location) ? new URL(location) : undefined;
  const isLocal = isLoopback(url?.hostname ?? '');
  const isWeb = url?.protocol === 'https:' || (url?.protocol === 'http:' && isLocal);
  if (!url || !isWeb || url.pathname.split('/').filter(Boolean).length !== (isLocal ? 1 : 0)) {
    throw new UsageError(
      "A lake's URL names a storage account and no container: https://ACCOUNT.blob.core.windows.net, " +
        'or http://127.0.0.1:10000/devstoreaccount1 for the emulator.',
    );
  }

  const account = url.origin.replace('.dfs.core.', '.blob.core.') + url.pathname.replace(/\/+$/, '');
  if (url.searchParams.has('sig')) return { kind: 'sas', url: account + url.search };
  if (url.search) throw new UsageError("The SAS in the lake's URL has no sig. Put the whole URL in quotes.");
  if (isLocal) return { kind: 'emulator', url: account };
  return env.IDENTITY_ENDPOINT
    ? { kind: 'managed-identity', url: account, clientId: env.AZURE_CLIENT_ID || undefined }
    : { kind: 'developer-login', url: account };
}
