import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { text } from '../../../shared/base/quote.ts';
import { duckdb } from '../../support/duckdb.ts';
import { tempFolder } from '../../support/stores.ts';

export async function parquetOf(sql: string, options = ''): Promise<Buffer> {
  const file = duckdb.scratchPath();
  await duckdb.run(`COPY (${sql}) TO ${text(file)} (FORMAT parquet${options})`);
  return readFileSync(file);
}

/** A Delta struct from `{ name: type }`, or `{ name: [type, metadata] }`. */
export const struct = (fields) => ({
  type: 'struct',
  fields: Object.entries(fields).map(([name, given]) => {
    const [type, metadata = {}] = [given].flat();
    return { name, type, nullable: true, metadata };
  }),
});

export const metaData = (fields, rest = {}) => ({
  metaData: {
    id: 'table-id',
    format: { provider: 'parquet' },
    schemaString: JSON.stringify(struct(fields)),
    partitionColumns: [],
    ...rest,
  },
});

export const protocol = (...readerFeatures) => ({
  protocol:
    readerFeatures.length > 0
      ? { minReaderVersion: 3, minWriterVersion: 7, readerFeatures }
      : { minReaderVersion: 1, minWriterVersion: 2 },
});

export const add = (path, rest = {}) => ({
  add: { path, partitionValues: {}, size: 1, modificationTime: 0, dataChange: true, ...rest },
});

export const remove = (path, rest = {}) => ({ remove: { path, dataChange: true, ...rest } });

export const logName = (version, ending = 'json') =>
  `_delta_log/${String(version).padStart(20, '0')}.${ending}`;

export const asLines = (lines) => lines.map((line) => `${JSON.stringify(line)}\n`).join('');

/** A table as another system would write it, file by file. */
export function foreignTable(dir = tempFolder()) {
  function put(path, bytes) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), bytes);
  }
  return {
    dir,
    put,
    commit: (version, ...actions) => put(logName(version), asLines(actions)),
    /** Writes a data file, and gives the action that adds it. */
    async data(path, sql, rest = {}, options = '') {
      put(path, await parquetOf(sql, options));
      return add(encodeURI(path), rest);
    },
    async checkpoint(path, ...actions) {
      const json = duckdb.scratchPath();
      writeFileSync(json, asLines(actions));
      put(path, await parquetOf(`FROM read_json(${text(json)})`, ', COMPRESSION zstd'));
    },
  };
}

export const uint16s = (...values) => Buffer.from(Uint16Array.from(values).buffer);
export const uint32s = (...values) => Buffer.from(Uint32Array.from(values).buffer);

/** A deletion vector that holds one 32-bit Roaring bitmap. */
export const vectorOf = (...bitmap) => Buffer.concat([uint32s(1681511377, 1, 0, 0), ...bitmap]);

/** A deletion vector of a few rows below 65,536. */
export const smallVector = (...rows) =>
  vectorOf(uint32s(12346, 1), uint16s(0, rows.length - 1), uint32s(16), uint16s(...rows));

/** A file of deletion vectors, and where each is in it. */
export function vectorFile(...vectors) {
  const parts = [Buffer.of(1)];
  const places = vectors.map((vector) => {
    const offset = Buffer.concat(parts).length;
    parts.push(uint32s(vector.length).reverse(), vector, uint32s(crc32(vector)).reverse());
    return { offset, sizeInBytes: vector.length };
  });
  return { bytes: Buffer.concat(parts), places };
}
