import { open } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { messageOf, WorkError } from '../../base/errors.ts';
import { type DeletionVector, encodePath } from '../../delta/actions.ts';
import { decodeRoaring, type RowRange } from './roaring.ts';

const z85 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#';
const uuidLength = 20;

/** The rows of a data file that no longer count. `localFile` fetches the vector's file, if it has one. */
export async function deletedRows(
  vector: DeletionVector,
  localFile: (uri: string) => Promise<string>,
  table: string,
): Promise<RowRange[]> {
  const { storageType, pathOrInlineDv: written, sizeInBytes, cardinality } = vector;
  if (!['i', 'u', 'p'].includes(storageType)) {
    throw new WorkError(
      `Cannot read ${table}: it keeps deletion vectors in the storage type "${storageType}", which Millrace does not support.`,
    );
  }
  const file =
    storageType === 'i' ? undefined : await localFile(storageType === 'p' ? written : uuidPath(written));
  try {
    const ranges = decodeRoaring(
      file ? await readStored(file, vector) : decodeZ85(written).subarray(0, sizeInBytes),
    );
    const rows = ranges.reduce((sum, [start, end]) => sum + end - start, 0);
    if (rows !== cardinality) throw new Error(`it has ${rows} rows, and the log says ${cardinality}`);
    return ranges;
  } catch (error) {
    throw new WorkError(`A deletion vector of ${table} is damaged: ${messageOf(error)}.`);
  }
}

/** An optional folder, then the file's UUID in Z85. */
function uuidPath(written: string): string {
  const hex = decodeZ85(written.slice(-uuidLength)).toString('hex');
  const file = `deletion_vector_${hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')}.bin`;
  const folder = written.slice(0, -uuidLength);
  return folder ? `${encodePath(folder)}/${file}` : file;
}

/** A file holds several vectors, each between its length and its checksum. */
async function readStored(file: string, { offset, sizeInBytes }: DeletionVector): Promise<Buffer> {
  const stored = Buffer.alloc(4 + sizeInBytes + 4);
  const handle = await open(file);
  await handle.read(stored, 0, stored.length, offset ?? 1).finally(() => handle.close());
  const bitmap = stored.subarray(4, -4);
  const isWhole =
    stored.readUInt32BE() === sizeInBytes && stored.readUInt32BE(4 + sizeInBytes) === crc32(bitmap);
  if (!isWhole) throw new Error('its length or checksum is wrong');
  return bitmap;
}

function decodeZ85(encoded: string): Buffer {
  const groups = encoded.match(/.{5}/g) ?? [];
  const bytes = Buffer.alloc(4 * groups.length);
  for (const [index, group] of groups.entries()) {
    const value = [...group].reduce((sum, digit) => sum * 85 + z85.indexOf(digit), 0);
    bytes.writeUInt32BE(value >>> 0, 4 * index);
  }
  return bytes;
}
