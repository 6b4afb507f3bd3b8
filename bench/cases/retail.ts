// A small drop of events on a large retail lake, beside a full run and a rebuild from bronze.

import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { generate } from '../../samples/pipelines/retail.ts';
import { Random } from '../../samples/random.ts';
import { streamedEvents } from '../../samples/retail/events.ts';
import { visit } from '../../samples/retail/visit.ts';
import { dayFrom } from '../../samples/sample-files.ts';
import { filePaths } from '../../shared/delta/table.ts';
import { parquetRelation } from '../../shared/engine/duckdb/parquet-relation.ts';
import { currentRelease } from '../../shared/lake/releases.ts';
import { Workspace } from '../../shared/workspace.ts';
import { type InputFile, TODAY } from '../data.ts';
import type { Run } from '../measure.ts';
import type { Options } from '../options.ts';
import { Project } from '../project.ts';
import { sayRatio, sayRuns } from '../report.ts';

const DROP = 100;
const DAYS = 30;
/** Above the receipts of the batch files, which would otherwise count twice. */
const FIRST_VISIT = 1000;

export async function retail({ work, rows, repeat }: Options): Promise<void> {
  const history = [await eventsFile(work, FIRST_VISIT, rows, DAYS)];
  for (const { source, name, text } of generate({ today: TODAY })) {
    if (!name.endsWith('.csv')) continue;
    const path = join(work, `retail-${name}`);
    await writeFile(path, text);
    history.push({ source, name, path });
  }
  const drop = await eventsFile(work, FIRST_VISIT + rows, DROP, 1);

  const runs: Record<'full' | 'drop' | 'rebuild', Run[]> = { full: [], drop: [], rebuild: [] };
  for (let turn = 0; turn < repeat; turn++) {
    const project = new Project(work, 'retail');
    await project.land(history);
    runs.full.push(await project.millrace('run'));
    await project.land([drop]);
    runs.drop.push(await project.millrace('run'));
    const loaded = (await project.query('SELECT count(*) AS loaded FROM silver.retail_events'))[0]?.loaded;
    if (loaded !== rows + DROP) throw new Error(`Silver has ${loaded} of ${rows + DROP} events.`);
    const incremental = await latestFiles(project);
    runs.rebuild.push(await project.millrace('run', '--full'));
    await requireSameRows(incremental, await latestFiles(project));
    project.remove();
  }
  const full = sayRuns(`full run, ${rows} events`, runs.full);
  const rebuild = sayRuns('rebuild from bronze', runs.rebuild);
  const small = sayRuns(`drop of ${DROP} events`, runs.drop);
  sayRatio('drop / full run', small / full, { most: 0.15 });
  sayRatio('drop / rebuild from bronze', small / rebuild);
}

/** Events of every type in equal shares, spread in order over the days up to today. */
async function eventsFile(work: string, firstVisit: number, count: number, days: number): Promise<InputFile> {
  function* chunks(): Generator<string> {
    const random = new Random(firstVisit);
    for (let [id, written] = [firstVisit, 0]; written < count; id++) {
      const day = dayFrom(TODAY, 1 - days + Math.floor((days * written) / count));
      const events = streamedEvents(visit(random, id, day)).slice(0, count - written);
      written += events.length;
      yield events.map((event) => `${JSON.stringify(event)}\n`).join('');
    }
  }
  const name = `events-${firstVisit}-${count}.jsonl`;
  const path = join(work, name);
  if (!existsSync(path)) await writeFile(path, chunks());
  return { source: 'retail_events', name, path };
}

/** The local files of each table after bronze, which is what a rebuild starts from. */
function latestFiles({ dir, lake: folder }: Project): Promise<Map<string, string[]>> {
  return Workspace.use({ project: dir, lake: folder }, async ({ lake }) => {
    const files = new Map<string, string[]>();
    for (const table of Object.keys((await currentRelease(lake, 'retail'))?.tables ?? {})) {
      const snapshot = table.startsWith('bronze.') ? undefined : await lake.table(table).latest();
      const paths = snapshot ? filePaths(snapshot, snapshot.files) : [];
      if (paths.length > 0)
        files.set(
          table,
          paths.map((path) => join(folder, path)),
        );
    }
    return files;
  });
}

async function requireSameRows(
  incremental: Map<string, string[]>,
  rebuilt: Map<string, string[]>,
): Promise<void> {
  if (rebuilt.size === 0 || String([...incremental.keys()]) !== String([...rebuilt.keys()]))
    throw new Error('The drop and the rebuild leave rows in different tables.');
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  try {
    for (const [table, files] of rebuilt) {
      const before = incremental.get(table) ?? [];
      if (files.some((file) => before.includes(file)))
        throw new Error(`The rebuild kept a file of ${table}.`);
      const sql = `
        SELECT * EXCLUDE (side) FROM (
          SELECT *, 1 AS side FROM ${parquetRelation(before)} UNION ALL SELECT *, -1 FROM ${parquetRelation(files)}
        ) GROUP BY ALL HAVING sum(side) <> 0 LIMIT 1`;
      const [differing] = (await connection.runAndReadAll(sql)).getRowsJson();
      if (differing) throw new Error(`The drop and the rebuild differ in ${table}, as in ${differing}.`);
    }
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}
