import { afterAll } from 'vitest';
import { stringify } from 'yaml';
import { literalRows } from '../../shared/base/quote.ts';
import { readJob } from '../../shared/catalog/job.ts';
import { parseYaml } from '../../shared/catalog/yaml-file.ts';
import { compileJob } from '../../shared/compiler/compile-job.ts';
import { QueryScope } from '../../shared/compiler/query-scope.ts';
import { builtIn } from '../../shared/transformers/registry.ts';
import { Workspace } from '../../shared/workspace.ts';

const project = { dir: '.', pipelines: [] };
const workspace = await Workspace.open({ project, lake: '.never-written' });
afterAll(() => workspace.close());

/** Applies one built-in transformer. Columns are written `id:string`. `of` gives a column in the order of the rows. */
export async function transform(
  name: string,
  params: object,
  columns: string,
  rows: unknown[][],
  asOf = '2025-06-15',
) {
  const { duckdb, engine } = await workspace.embedded();
  const typed = `${columns} at:integer`.split(' ').map((column) => {
    const [name, type] = column.split(':');
    return { name, type };
  });
  const cells = rows.map((row, at) => [...row, at].map((cell) => (cell === null ? null : String(cell))));
  const written = { feature_transformers: [{ name, params }], sql: literalRows(typed, cells) };
  const job = readJob({ yaml: parseYaml('job.yaml', stringify(written)) }, 'display');
  const scope = new QueryScope(duckdb, () => Promise.reject(new Error('There are no tables.')), asOf);
  const environment = {
    engine,
    scope,
    project,
    transformers: builtIn,
    previous: undefined,
    inputVersions: {},
  };
  const { query, columns: result } = await compileJob(job, { ...environment, warn() {} });
  const found = await engine.rows({ ...query, sql: `SELECT * FROM (${query.sql}) ORDER BY "at"` });
  return {
    types: Object.fromEntries(
      result.filter(({ name }) => name !== 'at').map(({ name, type }) => [name, type]),
    ),
    of: (column: string) => found.rows.map((row) => row[result.findIndex(({ name }) => name === column)]),
  };
}
