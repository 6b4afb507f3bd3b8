import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { afterAll, beforeAll, describe, onTestFinished } from 'vitest';
import { StorageError } from '../../shared/base/errors.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import { openStore } from '../../shared/storage/open-store.ts';
import { checksumOf, type Store } from '../../shared/storage/store.ts';
import { type Azurite, startAzurite } from './azurite.ts';
import { HierarchicalAccount } from './hierarchical-account.ts';

/** A folder that goes when the running test ends. */
export function tempFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A lake in this Azurite, with whatever was there deleted. */
export async function emptyBlobStore({ connectionString }: Azurite): Promise<Store> {
  const { BlobServiceClient } = await import('@azure/storage-blob');
  const service = BlobServiceClient.fromConnectionString(connectionString);
  for await (const { name } of service.listContainers()) await service.deleteContainer(name);
  return openStore(connectionString, {});
}

/** Declares tests once for each kind of store. `emptyStore` gives a test a lake with nothing in it. */
export function onEveryStore(declare: (emptyStore: () => Promise<Store>) => void): void {
  describe('on a folder', () => declare(async () => new FolderStore(join(tempFolder(), 'lake'))));

  describe('on Blob Storage', () => {
    let azurite: Azurite;
    beforeAll(async () => {
      azurite = await startAzurite();
    });
    afterAll(() => azurite.stop());
    declare(() => emptyBlobStore(azurite));
  });
}

/** Declares tests for an account with a hierarchical namespace, which is what the deployment makes. */
export function onHierarchicalAccount(
  declare: (emptyStore: () => Promise<Store>, account: () => HierarchicalAccount) => void,
): void {
  describe('on a hierarchical account', () => {
    let account: HierarchicalAccount;
    beforeAll(async () => {
      account = await HierarchicalAccount.start();
    });
    afterAll(() => account.stop());
    declare(
      () => account.emptyStore(),
      () => account,
    );
  });
}

/** The same store with some operations swapped, to inject a fault. */
export function storeWith(store: Store, overrides: Partial<Store>): Store {
  return new Proxy(store, {
    get(target, key) {
      if (Object.hasOwn(overrides, key)) return Reflect.get(overrides, key);
      const value = Reflect.get(target, key);
      return typeof value === 'function' ? value.bind(target) : value;
    },
  });
}

/** A folder that lists checksums as a storage account does, so that runs on it cache logs and read ahead. */
export function asRemote(store: Store): Store {
  return storeWith(store, {
    async listChecksums(prefix) {
      const checksums = new Map();
      for (const { path } of await store.list(`${posix.dirname(prefix)}/`)) {
        const found = path.startsWith(prefix) && (await store.get(path));
        if (found) checksums.set(path, checksumOf(found.bytes));
      }
      return checksums;
    },
  });
}

/** The same store, but no file can be created below a path. The fault says `gone`. */
export function failingAt(store: Store, prefix: string): Store {
  return storeWith(store, {
    create: (path, content) =>
      path.startsWith(prefix) ? Promise.reject(new StorageError('gone')) : store.create(path, content),
  });
}

/** The same store, noting each request as `get tables/…`. */
export function recording(store: Store): { store: Store; requests: string[] } {
  const requests: string[] = [];
  const operations = ['get', 'getRange', 'stat', 'list', 'create', 'replace', 'put', 'delete', 'download'];
  const noting = operations.map((operation) => [
    operation,
    (...args: unknown[]) => {
      requests.push(`${operation} ${args[0]}`);
      return Reflect.get(store, operation).apply(store, args);
    },
  ]);
  return { store: storeWith(store, Object.fromEntries(noting)), requests };
}
