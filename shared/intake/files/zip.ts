import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl';
import { writeChunks } from './bytes.ts';
import type { Expansion } from './expansion-limit.ts';
import { requireRoomToUnpack } from './local-copy.ts';
import type { Part } from './parts.ts';
import { FileRefusedError, type ReadContext, refusalIfUnpackingFailed } from './reader-types.ts';

/** What archivers and writers add, and what is there for people to read. */
const notData =
  /(^|\/)(\.|__MACOSX\/|_SUCCESS$|_(common_)?metadata$|_(started|committed)_\d|Thumbs\.db$)|(^|\/)(read_?me|licen[cs]e)(\.(txt|md|pdf|html?))?$/i;
const MOST_MEMBERS = 10_000;

/** Unpacks an archive's data files to scratch, in the order of their names. Gives nothing for an Office document. */
export async function unzip(
  file: Part,
  context: ReadContext,
  expansion: Expansion,
): Promise<Part[] | undefined> {
  let zip: ZipFile | undefined;
  try {
    // Left to list the entries by itself, yauzl would read on after a refusal has closed the file, and crash.
    const options = { autoClose: false, lazyEntries: true };
    zip = await promisify<string, Options, ZipFile>(yauzl.open)(file.path, options);
    if (zip.entryCount > MOST_MEMBERS)
      throw new FileRefusedError(
        `The zip archive has more than the archive limit of ${MOST_MEMBERS} files. Split it.`,
      );
    const entries: Entry[] = [];
    await new Promise((resolve, reject) => {
      zip
        ?.on('entry', (entry: Entry) => {
          entries.push(entry);
          zip?.readEntry();
        })
        .on('end', resolve)
        .on('error', reject)
        .readEntry();
    });
    if (entries.some(({ fileName }) => /^(_rels\/\.rels|\[content_types\]\.xml|mimetype)$/i.test(fileName)))
      return undefined;
    if (entries.some(({ fileName }) => /(^|\/)_delta_log\//.test(fileName)))
      throw new FileRefusedError(
        'The zip archive holds a Delta table. Unpack it, and read it with a source of `type: delta`.',
      );

    const members = entries
      .filter(({ fileName, uncompressedSize }) => uncompressedSize > 0 && !notData.test(fileName))
      .sort((a, b) => (a.fileName < b.fileName ? -1 : 1));
    if (members.length === 0) throw new FileRefusedError('The zip archive holds no data file.');
    // yauzl fails a member that outgrows the size that it declares.
    for (const { uncompressedSize } of members) expansion.add(uncompressedSize);
    requireRoomToUnpack(
      members.reduce((sum, { uncompressedSize }) => sum + uncompressedSize, 0),
      context,
    );
    const parts: Part[] = [];
    for (const entry of members)
      parts.push({ name: entry.fileName, path: await writeChunks(context.scratch(), contentOf(zip, entry)) });
    return parts;
  } catch (error) {
    throw refusalIfUnpackingFailed(
      /\.xls[xm]$/i.test(file.name) ? 'workbook' : 'zip archive or workbook',
      error,
    );
  } finally {
    zip?.close();
  }
}

async function* contentOf(zip: ZipFile, entry: Entry): AsyncGenerator<Buffer> {
  if (entry.isEncrypted())
    throw new FileRefusedError('The zip archive is encrypted. Save it with no password.');
  if (![0, 8].includes(entry.compressionMethod)) {
    throw new FileRefusedError(
      `${entry.fileName} is packed with zip method ${entry.compressionMethod}, which Millrace does not support. Use Deflate, or gzip.`,
    );
  }
  let checksum = 0;
  for await (const chunk of await promisify<Entry, NodeJS.ReadableStream>(zip.openReadStream).call(
    zip,
    entry,
  )) {
    checksum = crc32(chunk, checksum);
    yield chunk as Buffer;
  }
  if (checksum !== entry.crc32) throw new Error(`${entry.fileName} fails its checksum`);
}
