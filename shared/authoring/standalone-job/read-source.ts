import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { findColumn } from '../../base/columns.ts';
import { WorkError } from '../../base/errors.ts';
import { names } from '../../base/quote.ts';
import { counted, listed } from '../../base/wording.ts';
import { type Feed, feedsOf } from '../../catalog/feed.ts';
import { isRemote } from '../../catalog/remote-config.ts';
import type { Source } from '../../catalog/source.ts';
import { bindChecks, bindDefaults } from '../../compiler/bind.ts';
import { bindExpressions } from '../../compiler/bind-expressions.ts';
import type { QueryScope } from '../../compiler/query-scope.ts';
import { parquetRelation } from '../../engine/duckdb/parquet-relation.ts';
import type { Relation } from '../../engine/engine.ts';
import { ONLY_IN_BRONZE } from '../../intake/files/name-columns.ts';
import type { Delivery } from '../../lake/ledger.ts';
import { bronzeColumns, lineageColumns } from '../../lake/platform-columns.ts';
import { checkQuarantineRate } from '../../quality/quarantine-rate.ts';
import { runChecks, tableChecks } from '../../quality/run-checks.ts';
import { withArrivedFields } from '../../quality/validate-rows.ts';
import { cleanOnce } from '../../steps/clean/clean-once.ts';
import { readDelivery } from '../../steps/ingest/read-delivery.ts';
import { enforceChecks, type StandaloneContext } from './context.ts';

/** Reads a source in place, without landing it, and gives the rows that a pipeline's silver table would hold, with every column. */
export async function readSource(
  context: StandaloneContext,
  scope: QueryScope,
  declared: Source,
  version?: number,
): Promise<Relation> {
  const { engine, scratch, warn } = context;
  const { delivery, parquet, clocks } = await deliver(context, declared, version);
  const extra = withArrivedFields({ ...declared, fields: [] }, [delivery])
    .fields.filter(({ name }) => !findColumn(declared.fields, name))
    .map((field) => (clocks.includes(field.name) ? { ...field, type: 'timestamp' as const } : field));
  const source = { ...declared, fields: [...declared.fields, ...extra] };
  // There is no bronze here, so undeclared columns get a warning of their own.
  for (const warning of delivery.warnings)
    if (!warning.endsWith(ONLY_IN_BRONZE)) warn(`${source.name}: ${warning}`);
  if (declared.fields.length > 0 && extra.length > 0)
    warn(`${source.name}: no field is declared for ${listed(extra.map(({ name }) => name))}.`);
  await bindDefaults({ engine, scope }, source);
  await bindExpressions({ engine, scope }, source);
  await bindChecks({ engine, scope }, source.checks, source.fields);

  const path = 'tables/bronze/source.parquet';
  await scratch.lake.files.adopt(parquet, path);
  const columns = bronzeColumns(delivery.columns.map(({ column }) => column));
  const bronze: Relation = { kind: 'files', columns, paths: [path] };
  const { judged, accepted } = await cleanOnce(engine, scope, {
    source,
    table: 'silver.source',
    delivery,
    bronze,
  });

  const typed = [...source.fields, ...lineageColumns];
  const rejected = `FROM ${scope.use(judged)} WHERE _reason IS NOT NULL`;
  const all = `SELECT ${names(typed)} FROM ${scope.use(accepted)} UNION ALL SELECT ${names(typed)} ${rejected} AND NOT _malformed`;
  const quarantine = { engine, query: (sql: string) => scope.query(sql), rows: `SELECT * ${rejected}` };
  enforceChecks(context, source.name, [
    ...(await checkQuarantineRate(source, [delivery], quarantine)),
    ...(await runChecks(engine, tableChecks(source.checks), scope.query(all), typed)),
  ]);
  const reasons = await engine.rows(
    scope.query(`SELECT _reason, count(*), min(_line) ${rejected} GROUP BY 1 ORDER BY 3`),
  );
  for (const [reason, count, line] of reasons.rows)
    warn(`${source.name}: left out ${counted(Number(count), 'row')}, the first at line ${line}: ${reason}`);
  return accepted;
}

/** `clocks` are a remote table's timestamps that have no zone, which a delivery gives as plain text. */
async function deliver(
  { scratch, duckdb }: StandaloneContext,
  source: Source,
  version: number | undefined,
): Promise<{ delivery: Delivery; parquet: string; clocks: string[] }> {
  const { project, env, lake } = scratch;
  const location = source.location ?? '';
  const { readRemote } = await import('../../intake/remote/read-remote.ts');
  const { file, name, isParquet } = isRemote(source)
    ? await readRemote(source, { duckdb, projectDir: project.dir, env, clock: lake.clock, version })
    : { file: resolve(project.dir, location), name: location, isParquet: false };
  const stats = await stat(file).catch(() => undefined);
  if (!stats?.isFile()) throw new WorkError(`${source.name}: there is no file ${file}.`);

  const config = isRemote(source) ? { ...source.config, missing_columns: 'refuse' as const } : source.config;
  const feed = feedsOf('', [{ ...source, config }])[0] as Feed;
  const slot = {
    number: 1,
    file: name,
    etag: '',
    size: stats.size,
    recordedAt: lake.clock().toISOString(),
    parser: '',
  };
  const { delivery, parquet } = await readDelivery({ duckdb, feed, ledger: [], known: [] }, slot, file);
  if (!parquet) throw new WorkError(`${source.name}: cannot use ${name}. ${delivery.reason}`);
  const stored = isParquet ? await duckdb.all(`DESCRIBE FROM ${parquetRelation(file)}`) : [];
  const clocks = stored
    .filter(({ column_type }) => column_type === 'TIMESTAMP')
    .map(({ column_name }) => String(column_name));
  return { delivery, parquet, clocks };
}
