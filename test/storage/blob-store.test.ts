import { createServer, type RequestListener } from 'node:http';
import { inspect } from 'node:util';
import { BlobServiceClient } from '@azure/storage-blob';
import { expect, test } from 'vitest';
import { OutageError, StorageError } from '../../shared/base/errors.ts';
import { blobEntry } from '../../shared/storage/blob-entry.ts';
import { BlobStore } from '../../shared/storage/blob-store.ts';
import { openStore } from '../../shared/storage/open-store.ts';
import { listen } from '../support/listen.ts';

/** Stands in for the answers that Azurite cannot be made to give. */
async function serve(listener: RequestListener): Promise<string> {
  const port = await listen(createServer(listener));
  return `http://127.0.0.1:${port}/account?sv=1&sig=SECRET`;
}

async function expectFault(work: Promise<unknown>, cause: RegExp, isOutage = false) {
  const error = await work.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(StorageError);
  expect(error instanceof OutageError).toBe(isOutage);
  expect(inspect(error, { depth: 10 })).toMatch(cause);
  expect(inspect(error, { depth: 10 })).not.toContain('SECRET');
}

test('a listing goes on past an empty page, and skips directories and unfinished copies', async () => {
  const blob = (name: string, properties = '', metadata = '') =>
    `<Blob><Name>${name}</Name><Properties>${properties}</Properties><Metadata>${metadata}</Metadata></Blob>`;
  const blobs = [
    blob('o/z.csv', '<CopyStatus>success</CopyStatus>'),
    blob('o/a.csv'),
    blob('o/dir', '<ResourceType>directory</ResourceType>'),
    blob('o/marked', '', '<hdi_isfolder>true</hdi_isfolder>'),
    blob('o/slash/'),
    blob('o/copying.csv', '<CopyStatus>pending</CopyStatus>'),
  ];
  const url = await serve((request, response) => {
    const page = request.url?.includes('marker=next')
      ? `<Blobs>${blobs.join('')}</Blobs><NextMarker/>`
      : '<Blobs/><NextMarker>next</NextMarker>';
    response
      .setHeader('content-type', 'application/xml')
      .end(`<EnumerationResults>${page}</EnumerationResults>`);
  });
  const entries = await (await openStore(url, {})).list('landing/o/');
  expect(entries.map(({ path }) => path)).toEqual(['landing/o/a.csv', 'landing/o/z.csv']);
});

test.each([
  [403, 'AuthorizationPermissionMismatch', /Storage Blob Data Contributor/],
  [409, 'ContainerBeingDeleted', /409 ContainerBeingDeleted/],
  [412, 'LeaseIdMissing', /412 LeaseIdMissing/],
  [404, 'ResourceNotFound', /404 ResourceNotFound/],
])('%i %s is a fault, not a lost race or a missing file', async (status, code, cause) => {
  const url = await serve((_, response) => response.writeHead(status, { 'x-ms-error-code': code }).end());
  const store = await openStore(url, {});
  await expectFault(store.create('control/x', Buffer.from('x')), cause);
  await expectFault(store.stat('control/x'), cause);
});

test.each([
  [503, 'ServerBusy'],
  [500, 'OperationTimedOut'],
])('%i %s is an outage', async (status, code) => {
  const url = await serve((_, response) => response.writeHead(status, { 'x-ms-error-code': code }).end());
  const store = new BlobStore(new BlobServiceClient(url, undefined, { retryOptions: { maxTries: 1 } }));
  await expectFault(store.put('control/x', Buffer.from('x')), new RegExp(code), true);
});

test('dropped connections end in a fault that holds no secret', async () => {
  const store = await openStore(await serve((request) => request.socket.destroy()), {});
  expect(store.location).not.toContain('SECRET');
  await expectFault(store.get('control/x'), /Could not read control\/x in http/, true);
});

test.each<[string, RequestListener]>([
  ['before its answer', () => {}],
  [
    'in mid-answer',
    (_, response) => response.writeHead(200, { 'content-length': 9, etag: '"1"' }).write('a'),
  ],
])('storage that falls silent %s is given up on', async (_, listener) => {
  const store = new BlobStore(new BlobServiceClient(await serve(listener)), 150);
  await expectFault(store.get('control/x'), /did not answer in time/, true);
});

test.each([-300_000, -3, 0, 990, 300_000])(
  "a writer's clock %i ms off still orders a second's writes",
  (skew) => {
    const second = Date.UTC(2025, 0, 1);
    const [first = 0, next = 0] = [0, 1].map((ms) => {
      const metadata = { millrace_written: `${(second + skew + ms) * 1000}` };
      return blobEntry('landing/a', { lastModified: new Date(second), metadata })?.modifiedAt;
    });
    expect(first).toBeGreaterThanOrEqual(second);
    expect(next).toBeGreaterThan(first);
    expect(next).toBeLessThan(second + 1000);
  },
);
