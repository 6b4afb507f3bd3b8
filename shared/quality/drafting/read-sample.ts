import { basename } from 'node:path';
import { WorkError } from '../../base/errors.ts';
import type { Field } from '../../catalog/field.ts';
import { type FileConfig, fileConfigSchema } from '../../catalog/file-config.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { parquetRelation } from '../../engine/duckdb/parquet-relation.ts';
import { type Reading, readFile } from '../../intake/files/read-file.ts';

/** A file as ingest would read it for a source that declares nothing. */
export interface Sample extends Extract<Reading, { kind: 'read' }> {
  /** SQL for its rows. */
  from: string;
  config: FileConfig;
}

export async function readSample(duckdb: DuckDb, path: string): Promise<Sample> {
  const sample = await readWith(duckdb, path, [], true);
  if (!/^(CSV|xlsx)/i.test(sample.readAs) || !(await headerIsData(duckdb, sample))) return sample;
  // A nameless column with no values is not reported, so the first count may be short.
  for (let width = sample.columns.length; ; width++) {
    const fields = Array.from(
      { length: width },
      (_, at): Field => ({ name: `column_${at + 1}`, type: 'string', required: false, aliases: [] }),
    );
    const numbered = await readWith(duckdb, path, fields, false);
    if (numbered.columns.length <= width) return numbered;
  }
}

async function readWith(duckdb: DuckDb, path: string, fields: Field[], header: boolean): Promise<Sample> {
  const config = fileConfigSchema.parse({ header });
  const name = basename(path);
  const reading = await readFile(
    { path, name },
    { fields, needed: [], config, known: [] },
    { duckdb, constants: {} },
  );
  if (reading.kind === 'refused')
    throw new WorkError(`No source can be drafted from ${name}. ${reading.reason}`);
  return { ...reading, config, from: parquetRelation(reading.parquet) };
}

/** True if the first row has numbers and dates just where the second has. Years are likelier headings. */
async function headerIsData(duckdb: DuckDb, { columns, from }: Sample): Promise<boolean> {
  const [next = {}] = await duckdb.all(`FROM ${from} WHERE _error IS NULL LIMIT 1`);
  const pairs = columns
    .filter(({ header, column }) => header.trim() !== '' && shapeOf(String(next[column] ?? '')))
    .map(({ header, column }) => ({ header, isAlike: shapeOf(header) === shapeOf(String(next[column])) }));
  return (
    pairs.every(({ isAlike }) => isAlike) && pairs.some(({ header }) => !/^(19|20)\d\d$/.test(header.trim()))
  );
}

function shapeOf(cell: string): 'date' | 'number' | undefined {
  if (/^\s*\d+([-/.])\d+\1\d+/.test(cell)) return 'date';
  return /^\s*-?[\d.,]*\d\s*$/.test(cell) ? 'number' : undefined;
}
