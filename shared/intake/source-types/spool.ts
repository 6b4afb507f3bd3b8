import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';
import { WorkError } from '../../base/errors.ts';
import type { Batch, CsvExport } from '../../catalog/define-source.ts';
import { defaultLimits, enforce } from '../files/limits.ts';
import { CsvCutter } from './csv-parts.ts';

type Kind = 'records' | 'bytes' | 'an export';

export interface Spooled {
  /** One file, or the parts of an export. */
  files: string[];
  /** Set for an export. */
  columns: CsvExport['columns'] | undefined;
  sha256: string;
}

/** Writes a read's batches to scratch as they come: records as a JSON array. */
export async function spool(
  batches: AsyncIterable<Batch>,
  newFile: () => string,
  source: string,
): Promise<Spooled> {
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

  const [hash, cutter, files] = [createHash('sha256'), new CsvCutter(), [newFile()]];
  let file = await open(files[0] as string, 'w');
  try {
    for await (const batch of batches) {
      const { buffer, byteOffset, length } = chunkOf(batch);
      const chunk = Buffer.from(buffer, byteOffset, length);
      bytes += length;
      enforce(defaultLimits, 'remoteBytes', bytes);
      hash.update(chunk);
      const cut = columns && cutter.cutIn(chunk);
      await file.appendFile(chunk.subarray(0, cut));
      if (cut === undefined) continue;
      await file.close();
      files.push(newFile());
      file = await open(files.at(-1) as string, 'w');
      await file.appendFile(chunk.subarray(cut));
    }
    if ((first ?? 'records') === 'records') await file.appendFile(records === 0 ? '[]' : '\n]');
  } finally {
    await file.close();
  }
  return { files, columns, sha256: hash.digest('hex') };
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
