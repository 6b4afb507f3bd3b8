import { basename } from 'node:path';
import { WorkError } from '../../base/errors.ts';
import type { Field } from '../../catalog/field.ts';
import { type FileConfig, fileConfigSchema } from '../../catalog/file-config.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { parquetRelation } from '../../engine/duckdb/parquet-relation.ts';
import { positionsOf } from '../../intake/files/headers.ts';
import { type Reading, readFile } from '../../intake/files/read-file.ts';
import { withNumberTexts } from '../../intake/files/stored-numbers.ts';

/** A file as ingest would read it for a source that declares no fields. */
export interface Sample extends Extract<Reading, { kind: 'read' }> {
  name: string;
  /** SQL for its rows. */
  from: string;
}

export interface Samples {
  samples: Sample[];
  /** The keys that were given, and those that the files turned out to need. */
  keys: Partial<FileConfig>;
  /** Why those were chosen, and what else the readers saw. */
  warnings: string[];
}

/** Reads one source's files. They will share its config, so a key that one needs is applied to all. */
export async function readSamples(
  duckdb: DuckDb,
  paths: string[],
  given: Partial<FileConfig>,
): Promise<Samples> {
  const keys = { ...given };
  const warnings = new Set<string>();
  const read = async (path: string): Promise<Sample> => {
    const sample = await readSample(duckdb, path, keys);
    for (const warning of sample.warnings)
      warnings.add(paths.length > 1 ? `${sample.name}: ${warning}` : warning);
    return sample;
  };
  const firstReadings: { sample: Sample; keyCount: number }[] = [];
  for (const path of paths)
    firstReadings.push({ sample: await read(path), keyCount: Object.keys(keys).length });
  const samples: Sample[] = [];
  for (const [at, { sample, keyCount }] of firstReadings.entries())
    samples.push(keyCount === Object.keys(keys).length ? sample : await read(paths[at] as string));
  return { samples, keys, warnings: [...warnings] };
}

/** Adds to `keys` what the reader detects. */
async function readSample(duckdb: DuckDb, path: string, keys: Partial<FileConfig>): Promise<Sample> {
  const { header: _, ...others } = keys;
  let sample = await readWith(duckdb, path, [], others, keys);
  if (keys.header !== false) return sample;
  // A nameless column with no values is not reported, so the first count may be short.
  for (let width = 0; widthOf(sample) > width; ) {
    width = widthOf(sample);
    const fields = Array.from(
      { length: width },
      (_, at): Field => ({ name: `column_${at + 1}`, type: 'string', required: false, aliases: [] }),
    );
    const { warnings } = sample;
    sample = await readWith(duckdb, path, fields, keys, keys);
    sample.warnings.push(...warnings.filter((warning) => warning.includes('`encoding`')));
  }
  return sample;
}

function widthOf(sample: Sample): number {
  return positionsOf(sample)?.at(-1) ?? sample.columns.length;
}

async function readWith(
  duckdb: DuckDb,
  path: string,
  fields: Field[],
  keys: Partial<FileConfig>,
  detected: Partial<FileConfig>,
): Promise<Sample> {
  const name = basename(path);
  const onDetect = (found: Partial<FileConfig>): void => void Object.assign(detected, found);
  const reading = await readFile(
    { path, name },
    { fields, needed: [], config: fileConfigSchema.parse(keys), known: [], onDetect },
    { duckdb, constants: {} },
  );
  if (reading.kind === 'refused')
    throw new WorkError(`No source can be drafted from ${name}. ${reading.reason}`);
  return { ...reading, name, from: withNumberTexts(parquetRelation(reading.parquet), reading.columns) };
}
