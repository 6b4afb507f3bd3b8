import { readFile } from 'node:fs/promises';
import { messageOf, WorkError } from '../../base/errors.ts';
import { name } from '../../base/quote.ts';
import { type Action, decodeEntry, parseAction } from '../../delta/actions.ts';
import { type LogState, replay } from '../../delta/replay.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { parquetRelation } from '../../engine/duckdb/parquet-relation.ts';
import type { LogSegment } from './log-segment.ts';
import type { TableFolder } from './table-folder.ts';

/** A reader does not need a checkpoint's tombstones. */
const checkpointColumns = ['protocol', 'metaData', 'add', 'sidecar'];

export async function readLog(folder: TableFolder, segment: LogSegment, duckdb: DuckDb): Promise<LogState> {
  async function read(uris: string[]): Promise<Action[][]> {
    const files = await Promise.all(uris.map((uri) => folder.localFile(uri)));
    const actions: Action[][] = [];
    for (const [index, file] of files.entries()) {
      const path = `${uris[index]} of ${folder.location}`;
      const isJson = uris[index]?.endsWith('.json');
      actions.push(isJson ? decodeEntry(await readFile(file), path) : await readParquet(file, path, duckdb));
    }
    return actions;
  }

  const inLog = (file: string): string => `_delta_log/${file}`;
  const checkpoint = (await read(segment.checkpoint.map(inLog))).flat();
  const sidecars = await read(
    checkpoint
      .flatMap(({ sidecar }) => sidecar?.path ?? [])
      .map((uri) => (uri.includes('/') ? uri : inLog(`_sidecars/${uri}`))),
  );
  const entries = await read(segment.entries.map(inLog));
  const actions = [[...checkpoint, ...sidecars.flat()], ...entries].flatMap(removesFirst);
  return replay(undefined, actions, segment.version, folder.location);
}

/** A commit that changes a deletion vector removes and adds the same path, in either order. */
function removesFirst(actions: Action[]): Action[] {
  return [...actions.filter(({ remove }) => remove), ...actions.filter(({ remove }) => !remove)];
}

/** By DuckDB, which knows every codec that another writer may have chosen. */
async function readParquet(file: string, path: string, duckdb: DuckDb): Promise<Action[]> {
  try {
    const relation = parquetRelation(file);
    const stored = (await duckdb.all(`DESCRIBE FROM ${relation}`)).map((column) => column.column_name);
    const actions: Action[][] = [];
    for (const column of checkpointColumns.filter((each) => stored.includes(each))) {
      // Parsed statistics may hold NaN, which is not JSON.
      const fields =
        column === 'add'
          ? 'struct_update("add", stats_parsed := NULL, "partitionValues_parsed" := NULL)'
          : name(column);
      const rows = await duckdb.all(
        `SELECT to_json(${fields}) AS json FROM ${relation} WHERE ${name(column)} IS NOT NULL`,
      );
      actions.push(rows.map(({ json }) => parseAction({ [column]: JSON.parse(String(json)) })));
    }
    return actions.flat();
  } catch (error) {
    throw new WorkError(`The checkpoint ${path} is damaged: ${messageOf(error).split('\n')[0]}`);
  }
}
