import { randomUUID } from 'node:crypto';
import type { Rows } from '../../base/columns.ts';
import { WorkError } from '../../base/errors.ts';
import { nested } from '../../base/quote.ts';
import { readSettings, resourceSettings } from '../../base/settings.ts';
import type { Job } from '../../catalog/job.ts';
import type { Query } from '../../engine/engine.ts';
import { KEY_PROPERTY, tableProperties } from '../../sinks/destination.ts';
import { commitToExternalSink } from '../../sinks/external/delta-folder.ts';
import { openExternalSink } from '../../sinks/external/external-sink.ts';
import { syncParquetFolder } from '../../sinks/external/parquet-folder.ts';
import { writeResult } from '../../sinks/write-result.ts';
import { localFiles } from '../../storage/local-files.ts';
import type { StandaloneContext } from './context.ts';

export type Written =
  | { kind: 'display'; first: Rows }
  | { kind: 'parquet'; location: string }
  | { kind: 'delta'; location: string; version: number };

export async function writeSink(
  { scratch, duckdb, engine, mounts }: StandaloneContext,
  job: Job,
  result: Query,
): Promise<Written> {
  const { sink } = job;
  if (sink.path === undefined) {
    const first = await engine.rows({
      ...result,
      sql: `SELECT * FROM ${nested(result.sql)} LIMIT ${sink.display.rows}`,
    });
    return { kind: 'display', first };
  }
  const externalSink = await openExternalSink(sink.path, scratch.project.dir, scratch.env);
  const { location } = externalSink;
  if (sink.type === 'parquet') {
    const root = 'tables/gold/result';
    const contents = await writeResult(engine, result, { root, base: undefined, sink });
    const originals = { ...contents, root, local: mounts, tag: `${randomUUID().slice(0, 8)}-` };
    await syncParquetFolder(duckdb, externalSink, originals, sink.mode === 'append' ? 'keep' : 'delete');
    return { kind: 'parquet', location };
  }

  const cacheBytes = readSettings(resourceSettings, scratch.env).MILLRACE_CACHE_MB * 2 ** 20;
  mounts.mount('sink', localFiles(externalSink.store, { cacheBytes }), externalSink.pathOf);
  const { version } = await commitToExternalSink(
    externalSink,
    scratch.lake.clock,
    async (base) => {
      const keepsRows = sink.mode !== 'overwrite';
      // Other writers leave a partition's value out of its files, so a rewritten row would lose it.
      if (sink.mode === 'merge' && base?.partitionBy.length && base.properties[KEY_PROPERTY] === undefined)
        throw new WorkError(`Cannot merge into ${location}: it is partitioned, and another tool wrote it.`);
      const partitionBy =
        keepsRows && base && sink.partitionBy.length === 0 ? base.partitionBy : sink.partitionBy;
      // The table may be someone else's, so as in Spark it gains a column only when the job says so.
      const changesSchema = sink.changesSchema ?? !keepsRows;
      return writeResult(engine, result, {
        root: 'sink',
        base,
        sink: { ...sink, partitionBy, changesSchema },
      });
    },
    { description: job.description, properties: sink.mode === 'append' ? undefined : tableProperties(job) },
  );
  return { kind: 'delta', location, version };
}
