import { BlobServiceClient, type ContainerClient } from '@azure/storage-blob';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { blobLocation } from '../../../shared/intake/foreign-delta/table-location.ts';
import { type Azurite, startAzurite } from '../../support/azurite.ts';
import { add, asLines, logName, metaData, parquetOf, protocol } from './delta-log.ts';
import { idsOf, readDelta } from './reader.ts';

let azurite: Azurite;
let container: ContainerClient;
const put = (path, content) => container.getBlockBlobClient(path).uploadData(Buffer.from(content));
const create = (root, ...adds) =>
  put(`${root}/${logName(0)}`, asLines([protocol(), metaData({ id: 'integer' }), ...adds]));

beforeAll(async () => {
  azurite = await startAzurite();
  container = BlobServiceClient.fromConnectionString(azurite.connectionString).getContainerClient('theirs');
  await container.create();
  await put('sales/orders/a b.parquet', await parquetOf('SELECT 1 AS id'));
  await put('original/c.parquet', await parquetOf('SELECT 2 AS id'));
  await create('sales/orders', add('a%20b.parquet'), add(`${azurite.url}/theirs/original/c.parquet`));
});
afterAll(() => azurite.stop());

test('a table is read by its URL, or by its path and a connection', async () => {
  expect(idsOf(await readDelta(`${azurite.url}/theirs/sales/orders/`))).toEqual([1, 2]);
  const env = { THEIRS: azurite.connectionString };
  expect(idsOf(await readDelta('theirs/sales/orders', { connection: 'THEIRS' }, { env }))).toEqual([1, 2]);
});

test('a log in Blob Storage cannot name a file on this machine, or in another account', async () => {
  await create('local', add('file:///data/a.parquet'));
  await create('other', add(`${azurite.url}2/theirs/a.parquet`));
  for (const root of ['local', 'other'])
    await expect(readDelta(`${azurite.url}/theirs/${root}`)).rejects.toThrow('lies in other storage');
});

test('a connection that is unset, or is no connection, is named and not shown', async () => {
  const read = (env) => readDelta('theirs/sales/orders', { connection: 'THEIRS' }, { env });
  await expect(read({})).rejects.toThrow('needs the setting THEIRS');
  await expect(read({ THEIRS: 'hunter2' })).rejects.toThrow(/^The setting THEIRS must hold (?!.*hunter2)/);
});

test.each([
  'https://acct.blob.core.windows.net/box/a%20b/t',
  'https://acct.dfs.core.windows.net/box/a%20b/t/',
  'abfss://box@acct.dfs.core.windows.net/a b/t',
  'wasbs://box@acct.blob.core.windows.net/a%20b/t',
])('%s is one place', (uri) => {
  expect(blobLocation(uri)).toEqual({ account: 'https://acct.blob.core.windows.net', path: 'box/a b/t' });
});

test('other storage is refused by name', () => {
  expect(() => blobLocation('dbfs:/mnt/t')).toThrow('dbfs:/…: only folders and Azure Blob Storage');
});
