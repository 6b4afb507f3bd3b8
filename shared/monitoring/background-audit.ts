/**
 * An audit commit is three requests in turn, and the next step needs none of them. So a run that goes on in this
 * process writes a step's rows on the engine, and lets them be stored and committed while the next step begins.
 */
import { rename } from 'node:fs/promises';
import type { DataFile } from '../delta/data-file.ts';
import { DuckDbEngine } from '../engine/duckdb/duckdb-engine.ts';
import type { Run } from '../lake/run.ts';
import type { LocalFiles } from '../storage/local-files.ts';
import type { Workspace } from '../workspace.ts';

/** Stores the rows of a query as files below a table's root. */
export type WriteRows = (sql: string, root: string) => Promise<DataFile[]>;

const pending = new WeakMap<Run, () => Promise<void>>();

/** Waits for the run's audit commit that is under way, if any, and throws its fault. The engine must be idle. */
export async function finishAudit(run: Run): Promise<void> {
  const finish = pending.get(run);
  pending.delete(run);
  await finish?.();
}

/** Returns once `commit` has written its rows on the engine. Should it need the engine again, it waits for `finishAudit`. */
export async function startAudit(
  workspace: Workspace,
  run: Run,
  commit: (write: WriteRows) => Promise<void>,
): Promise<void> {
  const [written, awaited] = [latch(), latch()];
  const committed = commit(async (sql, root) => {
    if (written.isOpen) await awaited.opened;
    const { duckdb } = await workspace.embedded();
    const lakeFiles = workspace.lake.files;
    const uploads: [file: string, path: string][] = [];
    const deferring: LocalFiles = {
      ...lakeFiles,
      async adopt(file, path) {
        const kept = duckdb.scratchPath('.parquet');
        await rename(file, kept);
        uploads.push([kept, path]);
      },
    };
    const { files } = await new DuckDbEngine(duckdb, deferring).write({ sql }, { root });
    written.open();
    await Promise.all(uploads.map((upload) => lakeFiles.adopt(...upload)));
    return files;
  });
  await Promise.race([written.opened, committed]);
  pending.set(run, () => {
    awaited.open();
    return committed;
  });
}

function latch(): { isOpen: boolean; opened: Promise<void>; open(): void } {
  let resolve = (): void => {};
  return {
    isOpen: false,
    opened: new Promise((given) => {
      resolve = given;
    }),
    open() {
      this.isOpen = true;
      resolve();
    },
  };
}
