import { randomUUID } from 'node:crypto';
import { type Engine, type Relation, SCRATCH } from '../../engine/engine.ts';
import type { Workspace } from '../../workspace.ts';

/** Where the embedded engine of a standalone job has the project's lake mounted. */
export const LAKE = 'lake';

/** The engine of a job's query, and how rows pass between it and the embedded one, which reads sources and writes sinks. */
export interface QueryEngine {
  engine: Engine;
  fromEmbedded(rows: Relation): Promise<Relation>;
  toEmbedded(rows: Relation): Relation;
  close(): Promise<void>;
}

export function onEmbedded(engine: Engine): QueryEngine {
  return { engine, fromEmbedded: async (rows) => rows, toEmbedded: (rows) => rows, close: async () => {} };
}

/** Spark sees only the lake, so a source's rows and the result pass through the lake's scratch folder. */
export async function onSpark(workspace: Workspace, embedded: Engine): Promise<QueryEngine> {
  const root = `${SCRATCH}/${randomUUID()}`;
  return {
    engine: await workspace.spark(),
    async fromEmbedded(rows) {
      if (rows.kind === 'files' && rows.paths.every((path) => path.startsWith(`${LAKE}/`)))
        return { ...rows, paths: rows.paths.map((path) => path.slice(LAKE.length + 1)) };
      const all = { sql: 'SELECT * FROM source_rows', tables: { source_rows: rows } };
      const { columns, files } = await embedded.write(all, { root: `${LAKE}/${root}` });
      return { kind: 'files', columns, paths: files.map(({ path }) => `${root}/${path}`) };
    },
    toEmbedded: (rows) =>
      rows.kind === 'files' ? { ...rows, paths: rows.paths.map((path) => `${LAKE}/${path}`) } : rows,
    close: () => workspace.lake.store.deleteFolder(`${root}/`).catch(() => {}),
  };
}
