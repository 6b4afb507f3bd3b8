import { expect, test } from 'vitest';
import { StorageError } from '../../../shared/base/errors.ts';
import { TooLargeError } from '../../../shared/engine/engine.ts';
import { explainFullDisk } from '../../../shared/intake/remote/downloads.ts';
import { foreignTable, metaData, parquetOf, protocol } from './delta-log.ts';
import { idsOf, readDelta, readerOf, since } from './reader.ts';
import { serveShare } from './sharing-server.ts';

const GiB = 2 ** 30;
const diskOf = (bytes) => ({ freeBytesIn: async () => bytes });

/** A share whose files state these sizes, and each hold one row. */
async function shared(sizes) {
  const bytes = await parquetOf('SELECT 1 AS id');
  const files = sizes.map((size, at) => ({ id: `f${at}`, bytes, size }));
  const share = await serveShare({ orders: [{ fields: { id: 'integer' }, files }] });
  const definition = () => ({
    type: 'delta_share',
    config: { table: 'retail.sales.orders', connection: 'SHARE' },
  });
  return { ...share, bytes, ...readerOf(definition, share.env) };
}

test.each([
  ['the limit', [2 * GiB, 2 * GiB + 1], 100 * GiB, 'remote copy limit of 4 GiB'],
  ['the disk', [4e8, 4e8 + 1], 8e8, 'at least 801 MB of the temporary disk, which has 800 MB free'],
])('a table that states more than %s is not downloaded', async (_, sizes, freeBytes, message) => {
  const share = await shared(sizes);
  const error = await share.failure({}, diskOf(freeBytes));
  expect([error.message, error instanceof StorageError]).toEqual([expect.stringContaining(message), false]);
  expect(share.storage.requests).toEqual([]);
});

test('files are counted as they come, whatever they state, and a second attempt counts once', async () => {
  const share = await shared([1, 1, 1]);
  const total = 3 * share.bytes.length;
  share.storage.fault(/f0/, (usual) => ({ ...usual, cut: true }), 1);
  expect(idsOf(await share.read({}, { limits: { remoteBytes: total } }))).toEqual([1, 1, 1]);
  expect((await share.failure({}, { limits: { remoteBytes: total - 1 } })).message).toContain(
    'remote copy limit',
  );
  expect((await share.failure({}, diskOf(total - 1))).message).toContain('temporary disk');
});

test('an incremental read may look through more than the limit', async () => {
  const table = foreignTable();
  const file = await table.data('a.parquet', 'SELECT 1 AS id UNION ALL SELECT 2', { size: 5 * GiB });
  table.commit(0, protocol(), metaData({ id: 'integer' }), file);
  await expect(readDelta(table.dir)).rejects.toThrow('remote copy limit');
  expect(idsOf(await readDelta(table.dir, {}, since('id', 'integer', '2')))).toEqual([2]);
});

test("a table's rows are measured before they are copied", async () => {
  const table = foreignTable();
  const files = [
    await table.data('a.parquet', "SELECT 'x' AS a"),
    await table.data('b.parquet', "SELECT repeat('x', 3000) AS a FROM range(100)"),
  ];
  table.commit(0, protocol(), metaData({ a: 'string' }), ...files);
  await expect(readDelta(table.dir, {}, { limits: { rowBytes: 2999 } })).rejects.toThrow('row length limit');
  expect((await readDelta(table.dir, {}, { limits: { rowBytes: 3000 } })).rows).toHaveLength(101);
});

test.each(['ENOSPC: no space left on device, write', 'Could not write file "1": No space left on device'])(
  'a disk that fills up is no outage: %s',
  (message) => expect(explainFullDisk(new StorageError(message))).toBeInstanceOf(TooLargeError),
);
