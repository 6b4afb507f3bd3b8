import { BlobServiceClient, ContainerSASPermissions } from '@azure/storage-blob';
import { expect, onTestFinished, test } from 'vitest';
import { UsageError } from '../../shared/base/errors.ts';
import { lakeAddress } from '../../shared/storage/lake-address.ts';
import { openStore } from '../../shared/storage/open-store.ts';
import { startAzurite } from '../support/azurite.ts';

const url = 'https://acme.blob.core.windows.net';
const inAzure = { IDENTITY_ENDPOINT: 'set', AZURE_CLIENT_ID: 'client' };

test.each([
  ['.lake', {}, { kind: 'folder', dir: '.lake' }],
  ['C:\\lakes\\a=b', {}, { kind: 'folder' }],
  ['UseDevelopmentStorage=true', inAzure, { kind: 'connection-string' }],
  [`${url}/?sv=1&sig=a%2B`, inAzure, { kind: 'sas', url: `${url}?sv=1&sig=a%2B` }],
  ['http://localhost:1/devstoreaccount1/', inAzure, { kind: 'emulator' }],
  [url, inAzure, { kind: 'managed-identity', url, clientId: 'client' }],
  [url, { AZURE_CLIENT_ID: 'client' }, { kind: 'developer-login', url }],
  ['https://acme.dfs.core.windows.net/', {}, { kind: 'developer-login', url }],
])('%s with %j signs in as it should', (location, env, expected) => {
  expect(lakeAddress(location, env)).toMatchObject(expected);
});

test.each([
  '',
  `${url}/container?sig=SECRET`,
  `${url}?sv=SECRET`,
  'http://acme.blob.core.windows.net?sig=SECRET',
  's3://SECRET',
  'AccountKey=SECRET',
])('"%s" is refused without being repeated', async (location) => {
  const error = await openStore(location, {}).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).not.toContain('SECRET');
});

test('a connection string, a loopback URL and a SAS reach the same lake', async () => {
  const azurite = await startAzurite();
  onTestFinished(() => azurite.stop());
  await (await openStore(azurite.connectionString, {})).put('control/a b', Buffer.from('x'));
  const signed = await BlobServiceClient.fromConnectionString(azurite.connectionString)
    .getContainerClient('control')
    .generateSasUrl({
      permissions: ContainerSASPermissions.parse('r'),
      expiresOn: new Date(Date.now() + 600_000),
    });
  for (const location of [azurite.url, azurite.url + new URL(signed).search]) {
    const store = await openStore(location, {});
    expect(store.location).toBe(azurite.url);
    expect(String((await store.get('control/a b'))?.bytes)).toBe('x');
  }
});
