import { WorkError } from '../../base/errors.ts';
import type { Batch, CsvExport } from '../../catalog/define-source.ts';
import { writeChunks } from '../files/bytes.ts';
import { defaultLimits, enforce } from '../files/limits.ts';

type Kind = 'records' | 'bytes' | 'an export';

/** Writes a read's batches to one file as they come: records as a JSON array. Gives the columns of an export. */
export async function spool(
  batches: AsyncIterable<Batch>,
  file: string,
  source: string,
): Promise<CsvExport['columns'] | undefined> {
  let columns: CsvExport['columns'] | undefined;
  let first: Kind | undefined;
  let [records, bytes] = [0, 0];
  const wrong = (what: string): WorkError => new WorkError(`Cannot read ${source}: its type ${what}.`);

  function chunkOf(batch: Batch): Uint8Array {
    const kind = kindOf(batch);
    if (!kind) throw wrong('yielded neither a list of records, nor bytes, nor { columns, csv }');
    first ??= kind;
    if (kind !== first) throw wrong(`yielded ${first}, and then ${kind}`);
    if (batch instanceof Uint8Array) return batch;
    if (!('csv' in batch))
      return Buffer.from(batch.map((record) => `${records++ === 0 ? '[' : ','}\n${toJson(record)}`).join(''));
    if (columns && JSON.stringify(columns) !== JSON.stringify(batch.columns))
      throw wrong('changed its columns in mid-read');
    columns = batch.columns;
    return batch.csv;
  }

  async function* chunks(): AsyncGenerator<Buffer | string> {
    for await (const batch of batches) {
      // Copied, since a type may fill the same buffer again while this waits to be written.
      const chunk = Buffer.from(chunkOf(batch));
      bytes += chunk.length;
      enforce(defaultLimits, 'fileBytes', bytes);
      yield chunk;
    }
    if ((first ?? 'records') === 'records') yield records === 0 ? '[]' : '\n]';
  }
  await writeChunks(file, chunks());
  return columns;
}

function kindOf(batch: unknown): Kind | undefined {
  if (Array.isArray(batch)) return 'records';
  if (batch instanceof Uint8Array) return 'bytes';
  const { columns, csv } = (batch ?? {}) as Partial<CsvExport>;
  return Array.isArray(columns) && csv instanceof Uint8Array ? 'an export' : undefined;
}

/** `JSON.stringify` throws on a bigint, and writes NaN, an invalid date and a Map as if they held nothing. */
function toJson(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number' && !Number.isFinite(value)) return `"${value}"`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'null';
  if (value instanceof Date) return `"${Number.isNaN(value.getTime()) ? value : value.toISOString()}"`;
  if (value instanceof Uint8Array) return `"${Buffer.from(value).toString('hex')}"`;
  if (Array.isArray(value) || value instanceof Set) return `[${[...value].map(toJson)}]`;
  if ('toJSON' in value && typeof value.toJSON === 'function') return toJson(value.toJSON());
  const members = value instanceof Map ? [...value] : Object.entries(value);
  return `{${members.map(([key, member]) => `${JSON.stringify(String(key))}:${toJson(member)}`)}}`;
}
