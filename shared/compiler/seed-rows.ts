import { rm, writeFile } from 'node:fs/promises';
import { posix } from 'node:path';
import type { Column } from '../base/columns.ts';
import { WorkError } from '../base/errors.ts';
import { literal, names, text } from '../base/quote.ts';
import { reject } from '../catalog/problems.ts';
import type { SeedInput } from '../catalog/seed.ts';
import { readSources, type Source } from '../catalog/source.ts';
import type { Locate } from '../catalog/yaml-file.ts';
import type { DuckDb } from '../engine/duckdb/connection.ts';
import { parquetOptions } from '../engine/duckdb/parquet-options.ts';
import { parquetRelation } from '../engine/duckdb/parquet-relation.ts';
import type { Relation } from '../engine/engine.ts';
import { readFile } from '../intake/files/read-file.ts';
import type { Delivery } from '../lake/ledger.ts';
import { settleConventions } from '../quality/typing/conventions.ts';
import { validateRowsSql } from '../quality/validate-rows.ts';

/**
 * Reads and types a seed as ingest and clean would a delivery. A seed has no quarantine: it is a part of the
 * definitions, so a row that cannot be read is a mistake in them. The rows are staged on this DuckDB.
 */
export async function seedRows(duckdb: DuckDb, seed: SeedInput, locate: Locate): Promise<Relation> {
  const path = duckdb.scratchPath('.csv');
  await writeFile(path, seed.csv);
  try {
    return await typeRows(duckdb, await sourceOf(duckdb, seed, path, locate), seed, path);
  } catch (error) {
    if (!(error instanceof WorkError)) throw error;
    const message = error.message.replaceAll(posix.basename(path), posix.basename(seed.file));
    reject({ file: seed.file, line: 1 }, `${message} ${yamlHint(seed)}`);
  } finally {
    await rm(path, { force: true });
  }
}

function yamlHint({ file }: SeedInput): string {
  return `A seed's fields and config go in ${posix.parse(file).name}.yaml.`;
}

async function sourceOf(duckdb: DuckDb, seed: SeedInput, path: string, locate: Locate): Promise<Source> {
  let written: { fields: object[]; config: object } = seed;
  if (seed.fields.length === 0) {
    const { draftSource } = await import('../quality/drafting/draft-source.ts');
    const draft = await draftSource(duckdb, path);
    const fields = draft.fields.map(({ note, ...field }) => field);
    written = { fields, config: { ...draft.config, ...seed.config } };
  }
  const data = { name: 'seed', version: 'v1', type: 'file', fields: written.fields, config: written.config };
  return readSources({ data, locate })[0] as Source;
}

async function typeRows(
  duckdb: DuckDb,
  source: Source,
  { file }: SeedInput,
  path: string,
): Promise<Relation> {
  const { fields, config } = source;
  const reading = await readFile(
    { path, name: posix.basename(file) },
    { fields, needed: [], config: { ...config, missing_columns: 'refuse' }, known: [] },
    { duckdb, constants: { _file: text(file), _delivery: literal('1', 'long') } },
  );
  if (reading.kind === 'refused') throw new WorkError(reading.reason);
  const cells = parquetRelation(reading.parquet);
  const texts = fields.flatMap((field) =>
    reading.columns.some(({ column }) => column === field.name) ? { column: field.name, field } : [],
  );
  const settlement = await settleConventions(duckdb, cells, texts, config);
  if (settlement.kind === 'ambiguous') throw new WorkError(settlement.reason);

  const delivery = { number: 1, columns: reading.columns, conventions: settlement.conventions } as Delivery;
  const typed = duckdb.scratchPath('.parquet');
  await duckdb.run(
    `COPY (${validateRowsSql(source, [delivery], cells)}) TO ${text(typed)} (${parquetOptions(fields.length)})`,
  );
  const [bad] = await duckdb.all(`
    SELECT _line, _reason FROM ${parquetRelation(typed)} WHERE _reason IS NOT NULL OR _rounded > 0 ORDER BY _line LIMIT 1`);
  if (bad)
    reject(
      { file, line: Number(bad._line) },
      String(bad._reason ?? 'a number has more places than its type holds'),
    );

  const columns: Column[] = fields.map(({ name, type }) => ({ name, type }));
  const rows = duckdb.scratchPath('.parquet');
  await duckdb.run(`
    COPY (SELECT ${names(columns)} FROM ${parquetRelation(typed)} ORDER BY _line) TO ${text(rows)} (${parquetOptions(fields.length)})`);
  await Promise.all([reading.parquet, typed].map((each) => rm(each, { force: true })));
  return { kind: 'staged', columns, ids: [rows] };
}
