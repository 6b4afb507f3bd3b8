import { readFile, stat, writeFile } from 'node:fs/promises';
import { StorageError, WorkError } from '../../../base/errors.ts';
import { name, text } from '../../../base/quote.ts';
import { parquetOptions } from '../../../engine/duckdb/parquet-options.ts';
import { parquetRelation } from '../../../engine/duckdb/parquet-relation.ts';
import { enforceSizeOfAll } from '../../files/parquet/size.ts';
import type { RemoteContext } from '../remote.ts';
import { downloadSigned, type SignedLink } from '../signed-link.ts';
import type { Chunk, Result } from './statement.ts';
import type { Warehouse } from './warehouse.ts';

const emptyTypes: Record<string, string> = {
  BOOLEAN: 'BOOLEAN',
  BYTE: 'TINYINT',
  SHORT: 'SMALLINT',
  INT: 'INTEGER',
  LONG: 'BIGINT',
  FLOAT: 'FLOAT',
  DOUBLE: 'DOUBLE',
  DATE: 'DATE',
  TIMESTAMP: 'TIMESTAMPTZ',
};

/** Writes every chunk of an Arrow result, in order, to one Parquet file. */
export async function copyResult(
  warehouse: Warehouse,
  result: Result,
  table: string,
  toFile: string,
  context: RemoteContext,
): Promise<void> {
  const fetchChunk = (index: number): Promise<string> =>
    context.downloads.once(`${result.id}/${index}`, async (file) => {
      const linkFor = async (expired?: SignedLink): Promise<SignedLink> => {
        const link =
          (!expired && linkIn(result.first, index)) || linkIn(await warehouse.chunk(result, index), index);
        if (link) return link;
        throw new WorkError(`Databricks gave no link to a part of ${table}.`);
      };
      await downloadSigned(linkFor, file, table, context);
      await arrowToParquet(file, table);
      context.downloads.count(file, (await stat(file)).size);
    });
  const chunks = result.total_row_count > 0 ? result.total_chunk_count : 0;
  // The size that Databricks states is that of uncompressed Arrow, which says little of the Parquet that is kept.
  await context.downloads.expect(0, { isWhole: true });
  const files = await Promise.all(Array.from({ length: chunks }, (_, index) => fetchChunk(index)));
  await enforceSizeOfAll(files, context);

  const rows = chunks > 0 ? `FROM ${parquetRelation(files)}` : noRows(result);
  const [written] = await context.duckdb.all(
    `COPY (${rows}) TO ${text(toFile)} (${parquetOptions(result.schema.columns.length)})`,
  );
  // An Arrow stream that ends between two batches looks whole.
  if (Number(written?.Count) !== result.total_row_count)
    throw new StorageError(
      `${table} has ${result.total_row_count} rows, and only ${written?.Count} arrived.`,
    );
}

function linkIn({ external_links }: Chunk, index: number): SignedLink | undefined {
  const link = external_links?.find(({ chunk_index }) => chunk_index === index);
  return link && { url: link.external_link, headers: link.http_headers };
}

/** In place. The embedded engine reads Arrow only with an extension that it would have to download. */
async function arrowToParquet(file: string, table: string): Promise<void> {
  const { Compression, Table, WriterPropertiesBuilder, writeParquet } = await import('parquet-wasm');
  const stream = await readFile(file);
  let parquet: Uint8Array;
  try {
    parquet = writeParquet(
      Table.fromIPCStream(stream),
      new WriterPropertiesBuilder().setCompression(Compression.SNAPPY).build(),
    );
  } catch (error) {
    throw new WorkError(
      `A part of ${table} is cut short, or has a type that Millrace cannot read: ${String(error).slice(0, 200)}`,
    );
  }
  await writeFile(file, parquet);
}

/** An empty result comes with no Arrow at all. */
function noRows({ schema }: Result): string {
  const columns = schema.columns.map((column) => {
    const type = /^decimal\(\d+,\d+\)$/i.test(column.type_text)
      ? column.type_text
      : (emptyTypes[column.type_name] ?? 'VARCHAR');
    return `CAST(NULL AS ${type}) AS ${name(column.name)}`;
  });
  return `SELECT ${columns.join(', ')} LIMIT 0`;
}
