import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import {
  Float64,
  type RecordBatch,
  Table,
  tableFromIPC,
  tableToIPC,
  Utf8,
  type Vector,
  vectorFromArray,
} from 'apache-arrow';
import { readParquet, Table as WasmTable, writeParquet } from 'parquet-wasm';
import { type Column, findColumn } from '../base/columns.ts';
import { WorkError } from '../base/errors.ts';
import { name, sqlType } from '../base/quote.ts';
import { SCRATCH } from '../engine/engine.ts';
import type { Lake } from '../lake/lake.ts';
import type { BatchValues } from './custom.ts';
import { withColumns } from './select.ts';
import type { TransformerContext } from './transformer.ts';

const BATCH_ROWS = 16_384;

interface BatchWork {
  /** Names the transformer in messages. */
  title: string;
  added: Column[];
  compute(batch: RecordBatch): Promise<BatchValues>;
}

/** Passes the input through a function, one file in memory at a time, and gives a SELECT of the result. */
export async function mapBatches(context: TransformerContext, lake: Lake, work: BatchWork): Promise<string> {
  const { engine } = context;
  // The files go through the lake, which is all that a remote engine shares with this process.
  const root = `${SCRATCH}/${randomUUID()}`;
  const { files } = await engine.write(await context.query(`SELECT * FROM ${context.input}`), { root });
  const inputs = files.map(({ path }) => `${root}/${path}`);
  const outputs = inputs.map((path) => path.replace(/\.parquet$/, '-mapped.parquet'));
  try {
    for (const [index, path] of inputs.entries()) {
      const bytes = await lake.files.borrow([path], ([local = '']) => readFile(local));
      await lake.store.put(outputs[index] as string, await mapFile(bytes, work));
    }
    const carried = work.added.map(
      ({ type }, at): Column => ({ name: `_value_${at}`, type: type === 'double' ? type : 'string' }),
    );
    const typed = work.added.map((column, at) => [
      column.name,
      `CAST(${name(`_value_${at}`)} AS ${sqlType(column.type)})`,
    ]);
    const result = await engine.stage({
      sql: `SELECT ${withColumns(context.columns, Object.fromEntries(typed))} FROM mapped`,
      tables: { mapped: { kind: 'files', columns: [...context.columns, ...carried], paths: outputs } },
    });
    const kept = context.columns.map((column) => column.name).filter((each) => !findColumn(work.added, each));
    return `SELECT * FROM ${context.use(result, kept)}`;
  } finally {
    // Clean-up must not fail the work, or hide the error that did.
    await lake.store.deleteFolder(`${root}/`).catch(() => {});
  }
}

async function mapFile(parquet: Uint8Array, work: BatchWork): Promise<Uint8Array> {
  const input = tableFromIPC(readParquet(parquet, { batchSize: BATCH_ROWS }).intoIPCStream());
  const batches: RecordBatch[] = [];
  for (const batch of input.batches) {
    const values = await work.compute(batch);
    const stray = Object.keys(values ?? {}).find((key) => !work.added.some((column) => column.name === key));
    if (stray !== undefined)
      throw new WorkError(`${work.title} gave a column ${stray}, which is not in its adds.`);
    const vectors = work.added.map((column, at) => [
      `_value_${at}`,
      vectorOf(values?.[column.name], column, batch.numRows, work.title),
    ]);
    batches.push(
      ...new Table(batch).assign(new Table(Object.fromEntries(vectors) as Record<string, Vector>)).batches,
    );
  }
  return writeParquet(WasmTable.fromIPCStream(tableToIPC(new Table(batches), 'stream')));
}

/** All but doubles travel as text, so that longs and decimals keep every digit. */
function vectorOf(
  given: BatchValues[string] | undefined,
  { name, type }: Column,
  rows: number,
  title: string,
): Vector {
  const values = Array.from(given ?? []);
  if (values.length !== rows)
    throw new WorkError(`${title} gave ${values.length} values of ${name} for ${rows} rows.`);
  const refuse = (value: unknown): never => {
    throw new WorkError(`${title} gave ${String(value)} for ${name}, which is not a valid ${type}.`);
  };
  const cells = values.map((value) => {
    if (value === null || value === undefined) return null;
    if (type === 'double')
      return typeof value === 'number' || typeof value === 'bigint' ? Number(value) : refuse(value);
    // Arrow gives dates and timestamps as milliseconds, so they may come back that way.
    const isMoment =
      value instanceof Date || (typeof value === 'number' && (type === 'date' || type === 'timestamp'));
    if (isMoment) return new Date(value).toJSON() ?? refuse(value);
    // The engine's cast would round 2.5.
    return (type === 'integer' || type === 'long') && !/^-?\d+$/.test(String(value))
      ? refuse(value)
      : String(value);
  });
  return vectorFromArray(cells, type === 'double' ? new Float64() : new Utf8());
}
