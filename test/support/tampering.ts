import { randomUUID } from 'node:crypto';
import { LogFiles } from '../../shared/delta/log-files.ts';
import { digestFiles, sumOfDigests } from '../../shared/lake/row-digest.ts';
import { commitTable, relationOf, stateOf } from '../../shared/lake/table-state.ts';
import type { TestProject } from './project.ts';

/** Commits the result of a query over `t` as another Delta writer would: new files, and the properties left alone. */
export function commitAsAnotherWriter(project: TestProject, table: string, sql: string, dataChange = true) {
  return project.use(async (workspace) => {
    const base = await workspace.lake.table(table).latest();
    const { engine } = await workspace.embedded();
    const { files } = await engine.write(
      { sql, tables: { t: relationOf(table, base) } },
      { root: base.root },
    );
    const added = files.map(({ path, size, rows }) => ({
      add: {
        path,
        size,
        partitionValues: {},
        modificationTime: 0,
        dataChange,
        stats: `{"numRecords":${rows}}`,
      },
    }));
    await new LogFiles(project.store, base.root).createEntry(base.version + 1, [
      ...base.files.map(({ path }) => ({ remove: { path, partitionValues: {}, dataChange } })),
      ...added,
      {
        commitInfo: {
          operation: dataChange ? 'DELETE' : 'OPTIMIZE',
          engineInfo: 'other',
          txnId: randomUUID(),
        },
      },
    ]);
  });
}

/** Puts the result of a query over `t` in the place of a table's first file, behind the log's back. */
export function swapFile(project: TestProject, table: string, sql: string) {
  return project.use(async (workspace) => {
    const base = await workspace.lake.table(table).latest();
    const { engine } = await workspace.embedded();
    const t = relationOf(table, { ...base, files: base.files.slice(0, 1) });
    const { files } = await engine.write({ sql, tables: { t } }, { root: 'tables/_swap' });
    await project.store.put(t.paths[0], (await project.store.get(`tables/_swap/${files[0].path}`)).bytes);
  });
}

/** Has Millrace itself commit other rows under an unchanged recipe, as a faulty increment would. */
export function plantRows(project: TestProject, table: string, sql: string) {
  return project.use(async (workspace) => {
    const { lake } = workspace;
    const base = await lake.table(table).latest();
    const { engine } = await workspace.embedded();
    const { files } = await engine.write({ sql, tables: { t: relationOf(table, base) } }, base);
    const contents = { ...base, files: await digestFiles(engine, table, { ...base, files }) };
    const state = { ...stateOf(base), dataVersion: undefined, rowsId: sumOfDigests(contents) };
    await commitTable(lake, table, base, { contents, state, operation: 'WRITE' });
  });
}
