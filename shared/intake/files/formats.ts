import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { createGunzip } from 'node:zlib';
import { chunkBytes, firstBytes, writeChunks } from './bytes.ts';
import { jsonForm } from './json/form.ts';
import { readEvents, readJson } from './json/json.ts';
import { enforceExpansion } from './limits.ts';
import { readParquet } from './parquet.ts';
import { FileRefusedError, type FileTable, type ReadContext, refusalIfUnpackingFailed } from './reading.ts';
import { readDelimited } from './text/delimited.ts';
import { asUtf8 } from './text/encoding.ts';

type Dropped = { path: string; name: string };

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

/** Hands the file to the reader for its format, which its content decides before its name does. */
export async function readTable(file: Dropped, context: ReadContext): Promise<FileTable> {
  if ((await firstBytes(file.path, 2)).toString('hex') !== '1f8b') return readUnpacked(file, context);
  const path = await writeChunks(context.scratch(), gunzipped(file.path, context));
  const table = await readUnpacked({ path, name: file.name.replace(/\.gz(ip)?$/i, '') }, context);
  return { ...table, readAs: table.readAs.toSpliced(1, 0, 'gzip') };
}

async function readUnpacked({ path, name }: Dropped, context: ReadContext): Promise<FileTable> {
  if (context.events) return readEvents({ path, name }, context);
  const head = await firstBytes(path, 512);
  const magic = head.toString('hex', 0, 4);
  const start = head.toString('latin1');
  if (start.startsWith('PAR1') && head.some((byte) => byte < 9)) return readParquet(path, context);
  if (magic === '504b0304') return (await import('./xlsx/xlsx.ts')).readXlsx(path, context);
  if (magic === 'd0cf11e0') {
    throw new FileRefusedError(
      /\.xls[xm]$/i.test(name)
        ? 'The workbook is encrypted with a password, or is an .xls file renamed. Save it as plain xlsx.'
        : 'The file is an .xls workbook, or an encrypted one. Save it as xlsx, with no password, or as CSV.',
    );
  }
  const [, kind] = unreadable.find(([pattern]) => pattern.test(start)) ?? [];
  if (kind)
    throw new FileRefusedError(`The file is ${kind}. Drop CSV, JSON, Parquet or xlsx, plain or gzipped.`);

  const text = await asUtf8(path, context);
  const form = await jsonForm(text, name);
  return form ? readJson(text, form, context) : readDelimited(text, context);
}

async function* gunzipped(path: string, { limits }: ReadContext): AsyncGenerator<Buffer> {
  const { size } = await stat(path);
  const source = createReadStream(path, { highWaterMark: chunkBytes });
  const gunzip = createGunzip({ chunkSize: Math.min(chunkBytes, 16 * size + 1024) });
  source.on('error', (error) => gunzip.destroy(error));
  let unpacked = 0;
  try {
    for await (const chunk of source.pipe(gunzip)) {
      unpacked += chunk.length;
      enforceExpansion(limits, size, unpacked);
      yield chunk;
    }
  } catch (error) {
    throw refusalIfUnpackingFailed('gzip file', error);
  } finally {
    source.destroy();
  }
}
