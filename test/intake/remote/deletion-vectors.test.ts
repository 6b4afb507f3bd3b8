import { expect, test } from 'vitest';
import { decodeRoaring } from '../../../shared/intake/foreign-delta/roaring.ts';
import {
  add,
  foreignTable,
  metaData,
  protocol,
  remove,
  smallVector,
  uint16s,
  uint32s,
  vectorFile,
  vectorOf,
} from './delta-log.ts';
import { idsOf, readDelta } from './reader.ts';

const start = [protocol('deletionVectors'), metaData({ id: 'long' })];
const range = (from, to) => `SELECT range AS id FROM range(${from}, ${to})`;

// The protocol's own example of a name in Z85, below the folder `ab`.
const named = { storageType: 'u', pathOrInlineDv: 'ab^-aqEH.-t@S}K{vb[*k^' };
const vectorPath = 'ab/deletion_vector_d2c639aa-8816-431a-aaf6-d3fe2512ff61.bin';

test('each file loses the rows of its newest vector, whichever action the commit has first', async () => {
  const table = foreignTable();
  const { bytes, places } = vectorFile(smallVector(0), smallVector(0, 2), smallVector(1));
  const vector = (at, cardinality) => ({ deletionVector: { ...named, ...places[at], cardinality } });
  table.put(vectorPath, bytes);
  table.commit(
    0,
    ...start,
    await table.data('a', range(0, 4), vector(0, 1)),
    await table.data('b', range(10, 13), vector(2, 1)),
    await table.data('c', range(20, 22)),
  );
  table.commit(1, add('a', vector(1, 2)), remove('a', vector(0, 1)));
  expect(idsOf(await readDelta(table.dir, { version: 0 }))).toEqual([1, 2, 3, 10, 12, 20, 21]);
  expect(idsOf(await readDelta(table.dir))).toEqual([10, 12, 20, 21, 1, 3]);
});

test('a vector may be inside the log', async () => {
  const table = foreignTable();
  const pathOrInlineDv = '^Bg9^0rr910000000000iXQKl0rr91000f55c8Xg0@@D72lkbi5=-{L';
  const deletionVector = { storageType: 'i', pathOrInlineDv, sizeInBytes: 44, cardinality: 6 };
  table.commit(0, ...start, await table.data('a', range(0, 30), { deletionVector }));
  const ids = idsOf(await readDelta(table.dir));
  expect([...Array(30).keys()].filter((id) => !ids.includes(id))).toEqual([3, 4, 7, 11, 18, 29]);
});

test('runs, bits and arrays are all read, across row groups', async () => {
  const table = foreignTable();
  const bitmap = vectorOf(
    uint16s(12347, 2),
    Buffer.of(0b001),
    uint16s(0, 65534, 1, 32767, 2, 0),
    uint16s(1, 1, 65534),
    Buffer.alloc(8192, 0b01010101),
    uint16s(5),
  );
  const { bytes, places } = vectorFile(bitmap);
  table.put(vectorPath, bytes);
  const deletionVector = { ...named, ...places[0], cardinality: 65535 + 32768 + 1 };
  table.commit(
    0,
    ...start,
    await table.data('a', range(0, 131080), { deletionVector }, ', ROW_GROUP_SIZE 20000'),
  );
  const isKept = (id) => (id < 65536 ? id === 0 : id < 131072 ? id % 2 === 1 : id !== 131077);
  expect(idsOf(await readDelta(table.dir)).join()).toBe([...Array(131080).keys()].filter(isKept).join());
});

test('rows past 32 bits keep their place', () => {
  const bitmap = smallVector(7).subarray(16);
  expect(decodeRoaring(Buffer.concat([uint32s(1681511377, 2, 0, 0), bitmap, uint32s(3), bitmap]))).toEqual([
    [7, 8],
    [3 * 2 ** 32 + 7, 3 * 2 ** 32 + 8],
  ]);
});

test.each([
  ['checksum is wrong', {}, (bytes) => bytes.fill(9, 37, 38)],
  ['checksum is wrong', {}, (bytes) => bytes.subarray(0, 20)],
  ['the log says 2', { cardinality: 2 }, (bytes) => bytes],
  ['storage type "z"', { storageType: 'z' }, (bytes) => bytes],
])('a vector is refused with "%s"', async (cause, change, spoil) => {
  const table = foreignTable();
  const { bytes, places } = vectorFile(smallVector(1));
  table.put(vectorPath, spoil(bytes));
  table.commit(
    0,
    ...start,
    await table.data('a', range(0, 3), {
      deletionVector: { ...named, ...places[0], cardinality: 1, ...change },
    }),
  );
  await expect(readDelta(table.dir)).rejects.toThrow(cause);
});
