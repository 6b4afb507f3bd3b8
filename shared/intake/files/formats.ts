import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { type ByteSource, chunkBytes, chunksOf, decoded, firstBytes, sizeOf } from './bytes.ts';
import { Expansion } from './expansion-limit.ts';
import { jsonForm } from './json/form.ts';
import { readEvents, readJsonFile } from './json/json.ts';
import { enforce } from './limits.ts';
import { localCopy, requireRoomToUnpack } from './local-copy.ts';
import { readParquet } from './parquet/parquet.ts';
import { withPartitionColumns } from './partition-columns.ts';
import { type Part, readParts } from './parts.ts';
import {
  FileRefusedError,
  type FileTable,
  type ReadContext,
  refusalIfUnpackingFailed,
} from './reader-types.ts';
import { readDelimited } from './text/delimited.ts';
import { asUtf8 } from './text/encoding.ts';

/** What a file is, by how it begins. */
const unreadable: [RegExp, string][] = [
  [/^%PDF-/, 'a PDF'],
  [/^BZh\d1AY/, 'compressed with bzip2'],
  [/^\x28\xb5\x2f\xfd/, 'compressed with Zstandard'],
  [/^\xfd7zXZ/, 'compressed with xz'],
  [/^7z\xbc\xaf|^Rar!\W|^.{257}ustar\W/s, 'an archive'],
  [/^PARE\W/, 'encrypted Parquet'],
  [/^(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)[\s>]/i, 'XML or HTML'],
];

/** A file, or a folder with its parts. */
export interface InputFile<Source extends ByteSource = string> extends Part<Source> {
  parts?: Part<Source>[] | undefined;
}

/** How far unpacking has gone. */
interface Unpacking {
  expansion: Expansion;
  isInZip: boolean;
}

/** Hands the file to the reader for its format, which its content decides before its name does. */
export async function readTable(file: InputFile<ByteSource>, context: ReadContext): Promise<FileTable> {
  const { parts } = file;
  if (parts) return withPartitionColumns(file.name, context, (own) => readParts(parts, own, readTable));
  const size = await sizeOf(file.path);
  enforce(context.limits, 'fileBytes', size);
  const unpacking = { expansion: new Expansion(context.limits, size), isInZip: false };
  return context.events ? readPacked(file, context, unpacking) : readPart(file, context, unpacking);
}

function readPart(file: Part<ByteSource>, context: ReadContext, unpacking: Unpacking): Promise<FileTable> {
  return withPartitionColumns(file.name, context, (own) => readPacked(file, own, unpacking));
}

async function readPacked(
  file: Part<ByteSource>,
  context: ReadContext,
  unpacking: Unpacking,
): Promise<FileTable> {
  if ((await firstBytes(file.path, 2)).toString('hex') !== '1f8b')
    return readUnpacked(file, context, unpacking);
  // A streamed file is unpacked once for each pass, and only the first counts towards the limit.
  const counters = [unpacking.expansion];
  const path = await decoded(file.path, context.scratch, () => gunzipped(file.path, counters.pop(), context));
  const table = await readUnpacked({ path, name: file.name.replace(/\.gz(ip)?$/i, '') }, context, unpacking);
  return { ...table, readAs: table.readAs.toSpliced(1, 0, 'gzip') };
}

async function readUnpacked(
  { path, name }: Part<ByteSource>,
  context: ReadContext,
  unpacking: Unpacking,
): Promise<FileTable> {
  if (context.events)
    return readEvents({ path: await localCopy(path, 'a batch of events', context), name }, context);
  const head = await firstBytes(path, 512);
  const magic = head.toString('hex', 0, 4);
  const start = head.toString('latin1');
  if (start.startsWith('PAR1') && head.some((byte) => byte < 9))
    return readParquet(await localCopy(path, 'Parquet', context), context, unpacking.expansion);
  if (magic === '504b0304' || magic === '504b0506')
    return readZip(
      { path: await localCopy(path, 'a workbook or a zip archive', context), name },
      context,
      unpacking,
    );
  if (magic === 'd0cf11e0') {
    throw new FileRefusedError(
      /\.xls[xm]$/i.test(name)
        ? 'The workbook is encrypted with a password, or is an .xls file renamed. Save it as plain xlsx.'
        : 'The file is an .xls workbook, or an encrypted one. Save it as xlsx, with no password, or as CSV.',
    );
  }
  const [, kind] = unreadable.find(([pattern]) => pattern.test(start)) ?? [];
  if (kind)
    throw new FileRefusedError(
      `The file is ${kind}. Drop CSV, JSON, Parquet or xlsx, plain, gzipped or in a zip archive.`,
    );

  const text = await asUtf8(path, context);
  const form = await jsonForm(text, name);
  if (!form) return readDelimited(text, context);
  return readJsonFile({ ...text, path: await localCopy(text.path, 'JSON', context) }, form, context);
}

async function readZip(
  file: Part,
  context: ReadContext,
  { expansion, isInZip }: Unpacking,
): Promise<FileTable> {
  const members = await (await import('./zip.ts')).unzip(file, context, expansion);
  if (!members) return (await import('./xlsx/xlsx.ts')).readXlsx(file.path, context, expansion);
  if (isInZip) throw new FileRefusedError('The zip archive holds another. Drop the inner one.');
  const table = await readParts(members, context, (part, own) =>
    readPart(part, own, { expansion, isInZip: true }),
  );
  return { ...table, readAs: table.readAs.toSpliced(1, 0, 'zip') };
}

async function* gunzipped(
  path: ByteSource,
  expansion: Expansion | undefined,
  context: ReadContext,
): AsyncGenerator<Buffer> {
  const size = await sizeOf(path);
  const source = Readable.from(chunksOf(path), { highWaterMark: 1 });
  const gunzip = createGunzip({ chunkSize: Math.min(chunkBytes, 16 * size + 1024) });
  source.on('error', (error) => gunzip.destroy(error));
  let unpacked = 0;
  try {
    for await (const chunk of source.pipe(gunzip)) {
      expansion?.add(chunk.length);
      unpacked += chunk.length;
      if (typeof path === 'string') requireRoomToUnpack(unpacked, context);
      yield chunk;
    }
  } catch (error) {
    throw refusalIfUnpackingFailed('gzip file', error);
  } finally {
    source.destroy();
  }
}
