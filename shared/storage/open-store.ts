import type { BlobServiceClient } from '@azure/storage-blob';
import { UsageError } from '../base/errors.ts';
import type { Environment } from '../base/settings.ts';
import { openBranch, parseBranchLocation } from './branches.ts';
import { FolderStore } from './folder-store.ts';
import { type LakeAddress, lakeAddress } from './lake-address.ts';
import type { Store } from './store.ts';

/** The SDK's own pauses begin at four seconds. */
const options = { retryOptions: { maxTries: 4, retryDelayInMs: 400, maxRetryDelayInMs: 2000 } };

/** Opens a folder, a connection string or an account URL. Sends no request, unless it makes a branch. */
export async function openStore(location: string, env: Environment): Promise<Store> {
  const branch = parseBranchLocation(location);
  if (branch) return openBranch(branch.dir, await openStore(branch.lake, env));
  const address = lakeAddress(location, env);
  if (address.kind === 'folder') return new FolderStore(address.dir);
  const { BlobStore } = await import('./blob-store.ts');
  return new BlobStore(await connect(address));
}

async function connect(address: Exclude<LakeAddress, { kind: 'folder' }>): Promise<BlobServiceClient> {
  const { BlobServiceClient } = await import('@azure/storage-blob');
  switch (address.kind) {
    case 'connection-string':
      try {
        return BlobServiceClient.fromConnectionString(address.connectionString, options);
      } catch {
        throw new UsageError(
          "The lake's connection string is incomplete. Copy all of it from the storage account, in quotes.",
        );
      }
    case 'sas':
      return new BlobServiceClient(address.url, undefined, options);
    case 'emulator': {
      const { credential } = BlobServiceClient.fromConnectionString('UseDevelopmentStorage=true');
      return new BlobServiceClient(address.url, credential, options);
    }
    case 'managed-identity': {
      const { ManagedIdentityCredential } = await import('@azure/identity');
      const credential = new ManagedIdentityCredential({ clientId: address.clientId });
      return new BlobServiceClient(address.url, credential, options);
    }
    case 'developer-login': {
      // Not DefaultAzureCredential: off Azure, that one probes the instance metadata address.
      const identity = await import('@azure/identity');
      const logins = [new identity.AzureCliCredential(), new identity.AzureDeveloperCliCredential()];
      return new BlobServiceClient(address.url, new identity.ChainedTokenCredential(...logins), options);
    }
  }
}
